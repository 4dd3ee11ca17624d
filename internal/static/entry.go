package static

import (
	"errors"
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
	stamp stamp
}

// AtRoot reports whether the entry's folder is mounted at "/".
func (e Entry) AtRoot() bool { return e.mount.Path == "/" }

// IsPrivate reports whether the entry's folder is.
func (e Entry) IsPrivate() bool { return e.mount.Private }

// Entries returns all that the folders serve, each once.
func (s *Folders) Entries() ([]Entry, error) { return s.entries(false) }

func (s *Folders) entries(onlyGemtext bool) (entries []Entry, err error) {
	for _, m := range s.mounts {
		t, openErr := m.open(s.verdicts)
		if openErr != nil {
			err = errors.Join(err, openErr)
			continue
		}
		for f := range t.walk() {
			err = errors.Join(err, f.err)
			entries = append(entries, t.entriesIn(f, onlyGemtext)...)
		}
		t.close()
	}
	return entries, err
}

func (t *tree) entriesIn(f folder, onlyGemtext bool) (entries []Entry) {
	if t.showsListing(f.dir) {
		entries = append(entries, Entry{Address: t.address(f.dir), Gemtext: true, mount: t.Mount})
	}
	index := t.indexOf(f.dir)
	for _, name := range f.names {
		if isFolder(name) {
			continue
		}
		name = f.dir + name
		e := Entry{Address: t.address(name), Gemtext: TypeByName(name) == visit.Gemtext, mount: t.Mount, name: name}
		p, _ := t.presetFor(name)
		if p.isType() {
			e.Gemtext = strings.HasPrefix(p.value, visit.Gemtext)
		}
		isWanted := e.Gemtext || !onlyGemtext
		if !isWanted || p.status != 0 || t.whyNot(name) != "" {
			continue
		}
		if info, err := t.root.Stat(name); err == nil {
			e.stamp = stampOf(info)
		}
		if name == index {
			e.Index = e.Address
			e.Address = t.address(f.dir)
		}
		entries = append(entries, e)
	}
	return entries
}

// hasIndex reports whether an index file, or a .meta line for one, answers at a folder's address.
func (t *tree) hasIndex(dir string) bool {
	if index := t.indexOf(dir); index != "" && t.whyNot(index) == "" {
		return true
	}
	p, _ := t.presetFor(dir + "index.gmi")
	return p.status != 0
}

func (t *tree) showsListing(dir string) bool { return t.lists(dir) && !t.hasIndex(dir) }
