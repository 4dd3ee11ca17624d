package store

import (
	"maps"
	"slices"
	"time"
)

// settleTime is how many seconds after its last change on disk a page's next one
// counts as part of it: editors save in several steps.
const settleTime = 2

// refresh catches up with what others did to the given files in page/, or to
// all of them, and to the log.
func (s *Space) refresh(files []string, all bool) {
	err := s.locked(func(writable error) error { return s.refreshLocked(files, all, writable) })
	if err != nil {
		s.wiki.log.Warn("cannot follow a change on disk", "space", s.dir, "error", err)
	}
}

func (s *Space) refreshLocked(files []string, all bool, writable error) error {
	before, relogged := s.history, s.logChanged()
	found := s.look(files)
	if all || relogged {
		pages, _, err := s.scan()
		if err != nil {
			return err
		}
		for name, old := range s.pages.byName {
			if p := pages[name]; p == nil {
				found[name] = nil
			} else if p.sameStat(old) {
				delete(pages, name)
			}
		}
		maps.Copy(found, pages)
	}
	if relogged {
		if err := s.reloadLog(found); err != nil {
			return err
		}
	}
	var changes []Change
	for _, name := range slices.SortedFunc(maps.Keys(found), compareNames) {
		// Whoever wrote the log, be it git or `daphnis erase`, may have told of this already.
		if c, changed := s.compare(name, found); changed && sameEvent(before.last(name), s.history.last(name)) {
			changes = append(changes, c)
		}
	}
	if len(found) > 0 {
		s.record(found, changes, writable)
	}
	return nil
}

func sameEvent(a, b Change) bool {
	return a.Unix == b.Unix && a.Revision == b.Revision && a.Action == b.Action
}

// look returns the pages that the given files concern; nil for one that is gone.
func (s *Space) look(files []string) map[string]*Page {
	found := map[string]*Page{}
	for _, file := range files {
		name, ok := pageName(file)
		if !ok || checkName(name) != nil {
			continue
		}
		candidates := []string{file, name + pageSuffix}
		for _, p := range []*Page{s.pages.byName[name], found[name]} {
			if p != nil {
				candidates = append(candidates, p.file)
			}
		}
		slices.SortFunc(candidates, func(a, b string) int { return preferFile(name, a, b) })
		found[name] = nil
		for _, file := range slices.Compact(candidates) {
			if info, err := s.statPage(name, file); err == nil {
				found[name] = newPage(name, file, info)
				break
			}
		}
	}
	return found
}

// reloadLog reads the log anew, given the pages that differ from the catalog.
func (s *Space) reloadLog(found map[string]*Page) error {
	h, damage, err := s.readLog()
	if err != nil {
		return err
	}
	pages := maps.Clone(s.pages.byName)
	maps.Copy(pages, found)
	maps.DeleteFunc(pages, func(_ string, p *Page) bool { return p == nil })
	h = h.withExtra(s.unlogged(h, pages))
	for _, problem := range damage {
		if !slices.Contains(s.problems, problem) {
			s.wiki.log.Warn(problem)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.history, s.problems, s.modified = h, damage, time.Now()
	return nil
}

// compare returns the change that turned the catalog's page into the one
// found. It takes the name out of found if there is nothing to update.
func (s *Space) compare(name string, found map[string]*Page) (c Change, changed bool) {
	old, p := s.pages.byName[name], found[name]
	c = Change{Name: name, Unix: time.Now().Unix(), Author: OnDisk, Action: DeletedPage}
	if p == nil {
		if old == nil {
			delete(found, name)
		}
		return c, old != nil
	}
	if data, _, err := s.readFile(s.path(pageDir, p.file)); err == nil {
		p.sum.Store(sumOf(data))
	}
	if old != nil && p.sameText(old) {
		if p.sameStat(old) {
			delete(found, name)
		}
		return c, false
	}
	c.Action, c.Revision = SavedPage, s.nextRevision(name)
	last := s.history.newest()
	return c, last.Name != name || last.Author != OnDisk || last.Action != SavedPage || c.Unix-last.Unix >= settleTime
}

// record logs and publishes changes made on disk. If the log cannot be
// written, they show all the same until the next start.
func (s *Space) record(updates map[string]*Page, changes []Change, writable error) {
	var lines []byte
	for _, c := range changes {
		lines = append(lines, c.line()...)
	}
	if len(lines) > 0 && writable == nil {
		if err := s.appendLog(string(lines)); err != nil {
			s.wiki.log.Warn("cannot log a change made on disk", "space", s.dir, "error", err)
		}
	}
	s.publish(updates, changes...)
	s.checkIndex()
}
