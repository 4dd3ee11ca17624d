package store

import (
	"maps"
	"slices"
	"time"
)

// refresh catches up with what others did to the given files in page/, or to
// all of them, and to the log.
func (s *Space) refresh(files []string, all bool) {
	err := s.locked(func(unwritable error) error { return s.refreshLocked(files, all, unwritable) })
	if err != nil {
		s.wiki.log.Warn("cannot follow a change on disk", "space", s.dir, "error", err)
	}
}

func (s *Space) refreshLocked(files []string, all bool, unwritable error) error {
	before := s.history
	relogged := s.historyChanged()
	found := s.look(files)
	if all || relogged {
		pages, err := s.scan()
		if err != nil {
			return err
		}
		s.oddFiles = pages.oddFiles
		for name, old := range s.pages.byName {
			if p := pages.byName[name]; p == nil {
				found[name] = nil
			} else if p.sameStat(old) {
				delete(pages.byName, name)
			}
		}
		maps.Copy(found, pages.byName)
	}
	if relogged {
		if err := s.reloadHistory(found); err != nil {
			return err
		}
	}
	a := &accounting{Space: s, before: before, unwritable: unwritable}
	return a.account(found)
}

// look returns the pages that the given files concern; nil for one that is gone.
func (s *Space) look(files []string) map[string]*Page {
	found := map[string]*Page{}
	for _, file := range files {
		name, ok := pageName(file)
		if !ok || checkName(name) != nil {
			continue
		}
		s.noteOddFile(name, file)
		found[name] = nil
		for _, file := range s.filesFor(name) {
			if info, err := s.statPage(name, file); err == nil {
				found[name] = newPage(name, file, info)
				break
			}
		}
	}
	return found
}

// reloadHistory reads the log anew, given the pages that differ from the catalog.
func (s *Space) reloadHistory(found map[string]*Page) error {
	h, damage, err := s.readHistory()
	if err != nil {
		return err
	}
	pages := maps.Clone(s.pages.byName)
	maps.Copy(pages, found)
	maps.DeleteFunc(pages, func(_ string, p *Page) bool { return p == nil })
	h.insert(s.unlogged(h, pages, s.scanCopies()))
	for _, problem := range damage {
		if !slices.Contains(s.problems, problem) {
			s.wiki.log.Warn(problem)
		}
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	s.history = h
	s.problems = damage
	s.modified = time.Now()
	return nil
}

// retryOverdue records the changes on disk that a full disk or the like held up.
// They have shown meanwhile, under numbers that only reading the log anew corrects.
func (s *Space) retryOverdue() {
	s.write.Lock()
	names := slices.Collect(maps.Keys(s.overdue))
	s.write.Unlock()
	if len(names) == 0 {
		return
	}
	_ = s.locked(func(unwritable error) error { // it was reported the first time
		if unwritable != nil {
			return unwritable
		}
		clear(s.overdue)
		if err := s.catchUpWith(names...); err != nil {
			return err
		}
		s.seen = nil
		return s.catchUpWith(names...)
	})
}
