package static

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"daphnis/internal/visit"
)

// Entry is something that a folder serves.
type Entry struct {
	Address string // a folder's ends in a slash
	Gemtext bool
	Index   string // a folder's other address: that of its index file

	mount Mount
	name  string // the file in the mount; "" for a listing
	stamp [2]int64
}

// AtRoot reports whether the entry's folder is mounted at "/".
func (e Entry) AtRoot() bool { return e.mount.Path == "/" }

// Entries returns all that the folders serve, each once.
func (s *Folders) Entries() (entries []Entry, err error) {
	for _, m := range s.mounts {
		meta := metaFiles{}
		err = errors.Join(err, m.walk(func(f folder) {
			index := indexOf(f.root, f.dir)
			if index == "" && m.lists(f.root, f.dir) {
				entries = append(entries, Entry{Address: m.address(f.dir), Gemtext: true, mount: m})
			}
			for _, name := range f.names {
				if e, ok := m.entry(f, meta, f.dir+name); ok {
					if e.name == index {
						e.Address, e.Index = m.address(f.dir), e.Address
					}
					entries = append(entries, e)
				}
			}
		}))
	}
	return entries, err
}

func (m Mount) entry(f folder, meta metaFiles, name string) (Entry, bool) {
	if strings.HasSuffix(name, "/") {
		return Entry{}, false
	}
	e := Entry{Address: m.address(name), Gemtext: TypeByName(name) == visit.Gemtext, mount: m, name: name}
	p, _ := meta.presetFor(f.root, name)
	if p.isType() {
		e.Gemtext = strings.HasPrefix(p.value, visit.Gemtext)
	}
	if info, err := f.root.Stat(name); err == nil {
		e.stamp = [2]int64{info.Size(), info.ModTime().UnixNano()}
	}
	return e, p.status == 0
}

// Survey names what a mount holds but does not serve, and why. Taken says
// whether something else, such as a space, answers at an address.
func (m Mount) Survey(taken func(address string) bool) (notes []string) {
	note := func(f folder, name, format string, args ...any) {
		notes = append(notes, fmt.Sprintf("%q ", filepath.Join(m.Dir, f.dir, name))+fmt.Sprintf(format, args...))
	}
	_ = m.walk(func(f folder) { // a folder that cannot be opened is reported as a problem
		presets, problems := readMeta(f.root, f.dir)
		for _, problem := range problems {
			note(f, metaFile, "is not honoured in full: %s", problem)
		}
		for _, p := range presets {
			if isHidden(p.pattern) && p.pattern != "." {
				note(f, metaFile, "names %q, but dot files are never served; rename it", p.pattern)
			}
		}
		for _, name := range f.names {
			if f.dir == "" && m.Path == "/" && taken(m.address(name)) {
				f.shadowed = append(f.shadowed, name)
			}
		}
		for _, name := range f.shadowed {
			if name != "robots.txt" { // which is merged with ours
				note(f, name, "is hidden, since the wiki answers at %s; serve it elsewhere, with { path = %q, dir = %q } in wiki.static",
					m.address(f.dir+name), "/old-"+path.Base(name), filepath.ToSlash(filepath.Join(m.Dir, f.dir, name)))
			}
		}
		for _, name := range f.left {
			switch {
			case !isHidden(name):
				note(f, name, "is not served: it is no regular file, or a link that leads out of the folder; mount its target in wiki.static")
			case name == ".molly":
				note(f, name, "holds Molly Brown's settings, which are not read; use wiki.redirects and .meta files")
			case name != metaFile && name != listingFile && !strings.HasPrefix(name, ".git") && name != ".DS_Store":
				note(f, name, "is not served, since its name starts with a dot or holds a backslash")
			}
		}
	})
	return notes
}
