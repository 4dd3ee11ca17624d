package store

import (
	"slices"
	"strings"
)

// Phoebe trusts its list of names, and garbles those beyond ASCII when it has to
// make a new one. So there always is one, and it is true.

// checkNameList writes the list unless it is right already.
func (s *Space) checkNameList() {
	s.listed, _ = s.wiki.root.Stat(s.path(nameListFile)) // nil if there is none
	data, err := s.wiki.root.ReadFile(s.path(nameListFile))
	pages := s.Pages()
	if absent(err) && len(pages) == 0 {
		return
	}
	listed := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' })
	slices.SortFunc(listed, compareNames)
	if !slices.EqualFunc(listed, pages, func(name string, p *Page) bool { return name == p.Name }) {
		s.writeNameList()
	}
}

// mendNameList checks the list if another program has changed or removed it.
func (s *Space) mendNameList() {
	s.write.Lock()
	changed := s.fileChanged(nameListFile, s.listed)
	s.write.Unlock()
	if changed {
		_ = s.locked(func(unwritable error) error { // the watcher reports what is wrong
			err := s.refreshLocked(nil, true, unwritable)
			s.checkNameList()
			return err
		})
	}
}

// writeNameList does not flush, since the next start checks the list.
func (s *Space) writeNameList() {
	pages := s.Pages()
	size := 0
	for _, p := range pages {
		size += len(p.Name) + 1
	}
	list := make([]byte, 0, size)
	for _, p := range pages {
		list = append(append(list, p.Name...), '\n')
	}

	name := s.path(nameListFile)
	err := s.writeUnflushed(name, list)
	if isPinned(err) {
		err = s.overwrite(name, list)
	}
	if err != nil {
		_ = s.remove(name) // none is better than a wrong one; on a read-only wiki it stays
	}
	s.listed, _ = s.wiki.root.Stat(name)
}
