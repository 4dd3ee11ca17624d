package store

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"
	"sync"
	"time"

	"daphnis/internal/find"
)

// ErrNotFound reports that a page, revision or file does not exist.
var ErrNotFound = errors.New("not found")

// Space is a set of pages and files with one change log. It is safe for
// concurrent use.
type Space struct {
	wiki *Wiki
	dir  string

	stopIndexing context.CancelFunc
	indexing     sync.WaitGroup
	index        *find.Index[Page]
	indexed      chan struct{}

	// write is held by whoever changes the disk or catches up with it. It guards
	// the next fields, and makes it safe to read those below mu without that.
	write    sync.Mutex
	seen     *seen                   // nil if the history must be read anew
	oddFiles map[string][]string     // by page, the files in page/ that spell its name another way
	overdue  map[string]bool         // pages whose change on disk could not be recorded
	listed   fs.FileInfo             // Phoebe's list, as it was last checked or written
	fault    func(step string) error // lets tests fail a step of a save

	// moving is held during a renaming, when the files and the catalog disagree.
	moving sync.RWMutex

	mu       sync.RWMutex
	pages    catalog
	history  *history
	modified time.Time
	problems []string
}

func (s *Space) path(parts ...string) string {
	return path.Join(s.dir, path.Join(parts...))
}

func (s *Space) close() {
	s.stopIndexing()
	s.indexing.Wait()
	s.mendNameList()
}

// Page returns the page of that name, or nil.
func (s *Space) Page(name string) *Page {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.pages.byName[name]
}

// Pages returns all pages, in order of name. The caller must not change the slice.
func (s *Space) Pages() []*Page {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.pages.sorted
}

// Blog is Pages for those whose names start with a date: oldest first.
func (s *Space) Blog() []*Page {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.pages.blog
}

// Listing returns all pages, in the order of lists.
func (s *Space) Listing() Listing {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.pages.Listing
}

// Modified returns when anything in the space last changed, or when it was opened.
func (s *Space) Modified() time.Time {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.modified
}

// Problems lists what had to be skipped when the space was read.
func (s *Space) Problems() []string {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return slices.Clone(s.problems)
}

// publish makes changes that are on disk visible. The caller holds s.write.
func (s *Space) publish(updates map[string]*Page, changes ...Change) {
	var replaced []*Page
	namesChange := false
	for name, p := range updates {
		old := s.pages.byName[name]
		namesChange = namesChange || (old == nil) != (p == nil)
		if old != nil {
			replaced = append(replaced, old)
		}
		// The new pages go into the index first, and the old ones out last, so that no search misses both.
		if p != nil && s.index != nil {
			s.learn(p)
		}
	}

	s.mu.Lock()
	s.pages.apply(updates)
	for _, c := range changes {
		s.history.add(c)
	}
	s.modified = time.Now()
	s.mu.Unlock()

	if s.index == nil { // the space is still being opened
		return
	}
	for _, old := range replaced {
		s.index.Remove(find.ID(old.id.Load()))
	}
	if namesChange {
		s.writeNameList()
	}
}
