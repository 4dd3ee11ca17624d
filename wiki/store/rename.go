package store

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"daphnis/internal/base/textfile"
	"daphnis/wiki/internal/comments"
	"daphnis/wiki/internal/undo"
)

// A renaming moves a page's file and its folder in keep/, and adds to the log:
// the old name is deleted, and the new one saved. The note on the deletion says
// that the page has only moved, which is how its history comes along.

// Renaming gives a page another name.
type Renaming struct{ From, To string }

// Rename moves a page with its history, and makes a revision that tells of it.
// Its companions move too, if there are such pages: all of them, or none. A
// deleted page that has one of the new names is first renamed to "NAME (former)".
func (s *Space) Rename(page Renaming, by Edit, companions ...Renaming) error {
	return s.editing(page.From, func() error {
		if s.Page(page.From) == nil {
			return ErrNotFound
		}
		return s.renameLocked(page, deed{Edit: by}, companions)
	})
}

// renameLocked renames deleted pages too.
func (s *Space) renameLocked(page Renaming, by deed, companions []Renaming) error {
	for _, each := range append([]Renaming{page}, companions...) {
		if err := s.catchUpWith(each.From, each.To); err != nil {
			return err
		}
	}
	companions = slices.DeleteFunc(slices.Clone(companions), func(c Renaming) bool { return !s.isUsed(c.From) })
	if err := s.checkRenaming(page, companions); err != nil {
		return err
	}

	aside, err := s.makeWay(page.To, page.From, by)
	if err != nil {
		return err
	}
	for _, companion := range companions {
		if _, err := s.makeWay(companion.To, page.From, by); err != nil {
			return err
		}
	}
	return s.commitRenaming(page, companions, by, aside)
}

// isUsed reports whether a page has the name, or had it when it was deleted.
func (s *Space) isUsed(name string) bool {
	if checkName(name) != nil {
		return false
	}
	if s.Page(name) != nil || s.history.last(name).Name != "" {
		return true
	}
	return slices.ContainsFunc(spellings(name), func(spelling string) bool {
		files, err := s.list(s.path(keepDir, spelling))
		return len(files) > 0 || err != nil
	})
}

func (s *Space) checkRenaming(page Renaming, companions []Renaming) error {
	for i, each := range append([]Renaming{page}, companions...) {
		if err := CheckNewName(each.To); err != nil {
			return err
		}
		if err := s.checkCase(each.To, false); err != nil {
			return err
		}

		isCompanion := i > 0
		wantsOldName := isCompanion && each.To == page.From
		isTaken := s.Page(each.To) != nil || s.exists(s.path(pageDir, each.To+pageSuffix))
		// The comments on a deleted page make way with it.
		makesWay := isCompanion && each.To == comments.On(page.To) && s.isUsed(page.To)
		if wantsOldName || isTaken && !makesWay {
			return NameError(fmt.Sprintf("“%s” is taken by another page", each.To))
		}
	}
	return nil
}

// makeWay moves what has a name, with its comments, to a free one, and returns
// that. The page that it makes way for stays where it is.
func (s *Space) makeWay(name, forPage string, by deed) (aside string, err error) {
	if !s.isUsed(name) {
		return "", nil
	}
	for n := 1; aside == "" || s.isUsed(aside) || s.isUsed(comments.On(aside)); n++ {
		aside = formerName(name, n)
	}
	var companions []Renaming
	if theirs := comments.On(name); theirs != forPage && s.isUsed(theirs) {
		companions = []Renaming{{theirs, comments.On(aside)}}
	}
	if err := s.catchUpWith(name, comments.On(name), aside); err != nil {
		return "", err
	}
	if by.undid != nil { // this is part of a rollback, but undoes nothing
		by.undid = new(undo.Span)
	}
	return aside, s.commitRenaming(Renaming{name, aside}, companions, by, "")
}

func formerName(name string, n int) string {
	ending := " (former)"
	if n > 1 {
		ending = fmt.Sprintf(" (former %d)", n)
	}
	return textfile.Truncate(name, MaxName-len(ending)) + ending
}

// commitRenaming takes pages to names that are free.
func (s *Space) commitRenaming(page Renaming, companions []Renaming, by deed, aside string) error {
	if by.Note == nil { // the history hangs on it
		by.Note = new(Note)
	}
	now := time.Now().Unix()
	j := journal{Delete: true}
	updates := map[string]*Page{}
	var changes []Change
	for _, each := range append([]Renaming{page}, companions...) {
		moves, err := s.movesOf(each)
		if err != nil {
			return err
		}
		j.Moves = append(j.Moves, moves...)
		changes = append(changes, Change{
			Name: each.From, Unix: now, Author: by.Author, Action: DeletedPage, Note: new(Note), facts: facts{To: each.To},
		})
		if old := s.Page(each.From); old != nil {
			updates[each.From] = nil
			updates[each.To] = old.renamed(each.To)
		}
	}

	c := by.change(page.To, DeletedPage, now, 0)
	c.Note.Kind = Renamed
	c.Note.From = page.From
	c.facts.Aside = aside
	c.facts.Joined = s.isUsed(comments.On(page.To))
	if s.Page(page.From) != nil {
		own, err := s.addRevision(&j, &c)
		if err != nil {
			return err
		}
		if own != "" {
			defer s.unstage(own)
		}
	}
	return s.commitMoves(j, append(changes, c), updates)
}

// addRevision makes the renaming c of a page that exists a revision. It returns
// the staged copy of that, if the page is not too large for one.
func (s *Space) addRevision(j *journal, c *Change) (staged string, err error) {
	old := s.Page(c.Note.From)
	r, err := s.revisions(old.Name)
	if err != nil {
		return "", err
	}
	c.Action = SavedPage
	c.Revision = int32(r.Current + 1)
	j.Keep = []move{{s.path(pageDir, old.file), s.keptPath(old.Name, r.Current)}}

	text, err := s.currentText(old.Name)
	if errors.Is(err, ErrTooLarge) {
		return "", nil
	}
	if err != nil {
		return "", err
	}
	own, err := s.stageCopy(c.Name, ownCopy{revision: int(c.Revision), text: text}, old.Modified())
	j.Moves = append(j.Moves, own)
	return own.From, err
}

func (s *Space) commitMoves(j journal, changes []Change, updates map[string]*Page) (err error) {
	s.moving.Lock()
	defer s.moving.Unlock()
	// The first move is the commit point, and must have something to move.
	for len(j.Moves) > 0 && len(j.Keep) == 0 && !s.exists(j.Moves[0].From) {
		j.Moves = j.Moves[1:]
	}
	if len(j.Moves) == 0 { // nothing is left of the page but its lines in the log
		err = s.logChanges(changes)
	} else {
		err = s.commit(j, changes)
	}
	if err != nil {
		return err
	}
	s.publish(updates, changes...)
	return nil
}

// movesOf returns the moves that take all there is of a page to a free name.
func (s *Space) movesOf(page Renaming) (moves []move, err error) {
	if err := s.remove(s.path(keepDir, page.To)); err != nil { // an empty folder
		return nil, err
	}
	if p := s.Page(page.From); p != nil {
		moves = append(moves,
			move{s.path(pageDir, p.file), s.path(pageDir, page.To+pageSuffix)},
			move{s.copyPath(page.From), s.copyPath(page.To)},
		)
	}
	moves = append(moves, move{s.path(keepDir, page.From), s.path(keepDir, page.To)})
	for _, spelling := range spellings(page.From)[1:] {
		if s.isSameFile(s.path(keepDir, spelling), s.path(keepDir, page.From)) { // as on macOS
			continue
		}
		files, err := s.list(s.path(keepDir, spelling))
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			moves = append(moves, move{s.path(keepDir, spelling, file), s.path(keepDir, page.To, file)})
		}
	}
	if len(s.oddFiles[page.From]) > 0 {
		moves = append(moves, s.retireTwins(page.From, page.To, int(s.nextRevision(page.From)))...)
	}
	return moves, nil
}
