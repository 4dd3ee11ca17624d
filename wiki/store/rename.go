package store

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// Renaming gives a page another name.
type Renaming struct{ From, To string }

// Rename moves a page with its revisions and its lines in the log, and makes a
// revision that tells of it. Its companions move too, if there are such pages.
// All of it happens, or none.
func (s *Space) Rename(page Renaming, by Edit, companions ...Renaming) error {
	return s.editing(page.From, func() error {
		old := s.Page(page.From)
		if old == nil {
			return ErrNotFound
		}
		r, err := s.Revisions(page.From)
		if err != nil {
			return err
		}
		if by.Note == nil { // the old address leads on by it
			by.Note = new(Note)
		}
		c := by.change(page.To, SavedPage, time.Now().Unix(), 0)
		c.Revision, c.Note.Kind, c.Note.From = int32(r.Current+1), Renamed, page.From
		j := journal{Delete: true, Keep: []move{{s.path(pageDir, old.file), s.keptPath(page.From, r.Current)}}}
		names := map[string]string{}
		for _, each := range append([]Renaming{page}, companions...) {
			moves, err := s.movesOf(each)
			if err != nil {
				return err
			}
			if j.Moves = append(j.Moves, moves...); moves != nil {
				names[each.From] = each.To
			}
		}
		return s.commitRenaming(j, c, names)
	})
}

func (s *Space) commitRenaming(j journal, c Change, names map[string]string) error {
	next, _, err := s.rewrite(func(name string, file bool) string {
		if to, moves := names[name]; moves && !file {
			return to
		}
		return name
	})
	if err != nil {
		return err
	}
	next.add(c)
	for _, file := range []struct {
		name    string
		content []byte
	}{{notesFile, next.notes}, {logFile, next.log}} {
		m, err := s.stageFor(s.path(file.name), file.content)
		if err != nil {
			return err
		}
		defer s.unstage(m.From)
		j.Moves = append(j.Moves, m)
	}
	if err := s.commit(j, nil); err != nil {
		return err
	}
	s.logSeen = nil
	return s.refreshLocked(nil, true, nil)
}

// movesOf returns the moves that take all there is of a page to a free name.
func (s *Space) movesOf(page Renaming) (moves []move, err error) {
	r, err := s.Revisions(page.From)
	if err != nil || r.Current == 0 && len(r.Kept) == 0 {
		return nil, err
	}
	if err := errors.Join(CheckNewName(page.To), s.checkFree(page.To)); err != nil {
		return nil, err
	}
	if p := s.Page(page.From); p != nil {
		moves = append(moves, move{s.path(pageDir, p.file), s.path(pageDir, page.To+pageSuffix)})
	}
	moves = append(moves, move{s.path(keepDir, page.From), s.path(keepDir, page.To)})
	for _, spelling := range spellings(page.From)[1:] {
		files, err := s.list(s.path(keepDir, spelling))
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			moves = append(moves, move{s.path(keepDir, spelling, file), s.path(keepDir, page.To, file)})
		}
	}
	twins, err := s.retireTwins(page.From, page.To, r.Current)
	return append(moves, twins...), err
}

func (s *Space) checkFree(name string) error {
	if checkName(name) != nil {
		return nil
	}
	if s.Page(name) != nil || s.exists(s.path(pageDir, name+pageSuffix)) {
		return NameError(fmt.Sprintf("“%s” is taken by another page", name))
	}
	_ = s.remove(s.path(keepDir, name)) // goes only if it is empty
	if r, err := s.Revisions(name); err != nil || len(r.Kept) == 0 && !s.exists(s.path(keepDir, name)) {
		return err
	}
	return NameError(fmt.Sprintf("“%s” belongs to a deleted page, whose history would be mixed in", name))
}

// MovedTo returns the name that a renamed page has now, or "".
func (s *Space) MovedTo(name string) string {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if to := s.history.moved[name]; to != name {
		return to
	}
	return ""
}

// FormerNames returns the names that a page had before, latest first.
func (s *Space) FormerNames(name string) (names []string) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for c := s.history.last(name); c.Name != ""; c = s.history.at(c.previous) {
		if c.Note != nil && c.Note.From != "" && c.Note.From != name && !slices.Contains(names, c.Note.From) {
			names = append(names, c.Note.From)
		}
	}
	return names
}
