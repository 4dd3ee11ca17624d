package store

import (
	"io/fs"
	"maps"
	"slices"
	"sync/atomic"
	"time"
)

// Page is the current version of a page. A change makes a new Page.
type Page struct {
	Name string

	file     string // in page/; may be decomposed, or end in .GMI
	size     int64
	modified int64                  // Unix nanoseconds
	sum      atomic.Uint64          // of its bytes; 0 until they have been read
	id       atomic.Uint32          // in the index; 0 until it is there
	title    atomic.Pointer[string] // nil until it is asked for
	dated    bool
	copied   bool // the server's own copy is known to be of this text; guarded by Space.write
}

func newPage(name, file string, info fs.FileInfo) *Page {
	_, dated := BlogDate(name)
	return &Page{Name: name, file: file, size: info.Size(), modified: info.ModTime().UnixNano(), dated: dated}
}

// renamed returns the page as it is once its file has been given another name.
func (p *Page) renamed(name string) *Page {
	_, dated := BlogDate(name)
	q := &Page{Name: name, file: name + pageSuffix, size: p.size, modified: p.modified, dated: dated, copied: p.copied}
	q.sum.Store(p.sum.Load())
	return q
}

// Modified returns the time of the page's file.
func (p *Page) Modified() time.Time { return time.Unix(0, p.modified) }

// Size returns the size of the page's file.
func (p *Page) Size() int64 { return p.size }

func (p *Page) sameStat(q *Page) bool {
	return p.file == q.file && p.size == q.size && p.modified == q.modified
}

// holds reports whether text is the page's, as far as its checksum is known.
func (p *Page) holds(text []byte) bool {
	sum := p.sum.Load()
	return sum == 0 || sum == sumOf(text)
}

// sameText reports whether both pages are known to hold the same bytes.
func (p *Page) sameText(q *Page) bool {
	a := p.sum.Load()
	b := q.sum.Load()
	if a == 0 || b == 0 {
		return p.sameStat(q)
	}
	return a == b
}

// Listing is the pages as lists show them: dated ones first, newest first, and
// then the others by name.
type Listing struct{ blog, undated []*Page }

// Len returns the number of pages.
func (l Listing) Len() int { return len(l.blog) + len(l.undated) }

// At returns a page, counting from 0.
func (l Listing) At(i int) *Page {
	if i < len(l.blog) {
		return l.blog[len(l.blog)-1-i]
	}
	return l.undated[i-len(l.blog)]
}

// catalog lists the pages. Its slices are replaced, never changed, so that
// readers can go through them without a lock.
type catalog struct {
	byName map[string]*Page
	sorted []*Page
	Listing
}

// apply sets the given pages, and removes those that map to nil.
func (c *catalog) apply(updates map[string]*Page) {
	if c.byName == nil {
		c.byName = make(map[string]*Page, len(updates))
	}
	names := slices.SortedFunc(maps.Keys(updates), compareNames)
	var dated, undated []string
	for _, name := range names {
		if p := updates[name]; p != nil {
			c.byName[name] = p
		} else {
			delete(c.byName, name)
		}
		if _, ok := BlogDate(name); ok {
			dated = append(dated, name)
		} else {
			undated = append(undated, name)
		}
	}
	c.sorted = merge(c.sorted, names, updates)
	c.blog = merge(c.blog, dated, updates)
	c.undated = merge(c.undated, undated, updates)
}

func comparePage(p *Page, name string) int { return compareNames(p.Name, name) }

func merge(old []*Page, names []string, updates map[string]*Page) []*Page {
	if len(names) == 0 {
		return old
	}
	merged := make([]*Page, 0, len(old)+len(names))
	for _, name := range names {
		i, found := slices.BinarySearchFunc(old, name, comparePage)
		merged = append(merged, old[:i]...)
		old = old[i:]
		if found {
			old = old[1:]
		}
		if p := updates[name]; p != nil {
			merged = append(merged, p)
		}
	}
	return append(merged, old...)
}
