package store

import (
	"bytes"
	"errors"
	"time"
)

// maxAttempts is how often a save begins again because the disk changed under it.
const maxAttempts = 8

// editing runs do with the space locked and the named page up to date.
func (s *Space) editing(name string, do func() error) error {
	return s.writing(name, false, func() error {
		if err := s.catchUpWith(name); err != nil {
			return err
		}
		return do()
	})
}

// catchUpWith accounts for what the watcher may not have told yet of some pages.
func (s *Space) catchUpWith(names ...string) error {
	var files []string
	for _, name := range names {
		for _, spelling := range spellings(name) {
			files = append(files, spelling+pageSuffix)
		}
	}
	return s.refreshLocked(files, false, nil)
}

// writing runs do with the space locked, to change the named page or upload.
func (s *Space) writing(name string, file bool, do func() error) error {
	if err := checkName(name); err != nil {
		return err
	}
	return s.exclusively(func() error {
		if err := s.checkCase(name, file); err != nil {
			return err
		}
		return do()
	})
}

// exclusively runs do with the space locked and its log up to date.
func (s *Space) exclusively(do func() error) error {
	return s.locked(func(unwritable error) error {
		if unwritable != nil {
			return unwritable
		}
		if err := s.refreshLocked(nil, false, nil); err != nil {
			return err
		}
		if s.seen.notesVersion > notesVersion {
			return errNewerNotes
		}
		err := do()
		for attempt := 1; attempt < maxAttempts && errors.Is(err, errChanged); attempt++ {
			err = do()
		}
		return err
	})
}

// Save replaces a page's text by what edit makes of it, with no other change
// in between; old is nil for a new page. If the page changes on disk meanwhile,
// edit is called again. An empty result deletes the page, and an unchanged one
// makes no revision. The change is on the disk when Save returns.
func (s *Space) Save(name string, by Edit, edit func(old []byte) ([]byte, error)) error {
	return s.editing(name, func() error {
		old, err := s.currentText(name)
		if err != nil {
			return err
		}
		text, err := edit(bytes.Clone(old))
		if err != nil {
			return err
		}
		return s.saveLocked(name, deed{Edit: by}, old, text)
	})
}

// currentText returns the text that the history accounts for, or nil if there is no page.
func (s *Space) currentText(name string) ([]byte, error) {
	p := s.Page(name)
	if p == nil {
		return nil, nil
	}
	text, err := s.readPage(newBuffer, name)
	if absent(err) || err == nil && !p.holds(text) {
		return nil, errChanged
	}
	return text, err
}

func (s *Space) saveLocked(name string, by deed, old, text []byte) error {
	switch {
	case len(text) == 0 && old == nil:
		return ErrNotFound
	case len(text) > 0 && bytes.Equal(text, old):
		return nil
	}

	r, err := s.revisions(name)
	if err != nil {
		return err
	}
	if old == nil && len(r.Kept) == 0 {
		if err := CheckNewName(name); err != nil {
			return err
		}
	}
	c := by.change(name, SavedPage, time.Now().Unix(), int64(len(text)-len(old)))
	if len(text) == 0 {
		return s.deletePage(c, r)
	}
	return s.savePage(c, r, old, text)
}

func (s *Space) savePage(c Change, r Revisions, old, text []byte) error {
	file := c.Name + pageSuffix
	target := s.path(pageDir, file)
	was := s.Page(c.Name)
	if was != nil {
		target = s.path(pageDir, was.file)
	}

	m, err := s.stageFor(target, text)
	if err != nil {
		return err
	}
	defer s.unstage(m.From)
	info, err := s.wiki.root.Stat(m.From)
	if err != nil {
		return err
	}
	p := newPage(c.Name, file, info)
	p.sum.Store(sumOf(text))
	p.copied = true

	j := journal{Moves: []move{m}, New: fingerprintOf(sumOf(text))}
	c.Revision = int32(r.Next())
	if was != nil {
		c.Revision++
		j.Keep = []move{{target, s.keptPath(c.Name, r.Current)}}
		j.Old = fingerprintOf(sumOf(old))
		if was.file != file { // give it the name that Phoebe looks for
			j.Moves = append(j.Moves, move{target, s.path(pageDir, file)})
		}
	}
	if c.Note != nil && c.Note.Kind.appends() {
		c.Note.Size = len(text)
		c.Note.Sum = Checksum(text)
	}
	own, err := s.stageCopy(c.Name, ownCopy{revision: int(c.Revision), text: text}, p.Modified())
	if err != nil {
		return err
	}
	defer s.unstage(own.From)
	j.Moves = append(j.Moves, own)

	changes := []Change{c}
	if err := s.commit(j, changes); err != nil {
		return err
	}
	s.publish(map[string]*Page{c.Name: p}, changes...)
	if was != nil {
		s.dropKept(c.Name, r.Current-1, old)
	}
	return nil
}

func (s *Space) deletePage(c Change, r Revisions) error {
	c.Action = DeletedPage
	j := journal{Delete: true, Moves: []move{{s.path(pageDir, s.Page(c.Name).file), s.keptPath(c.Name, r.Current)}}}
	j.Moves = append(j.Moves, s.retireTwins(c.Name, c.Name, r.Current)...)
	changes := []Change{c}
	if err := s.commit(j, changes); err != nil {
		return err
	}
	s.publish(map[string]*Page{c.Name: nil}, changes...)
	_ = s.catchUpWith(c.Name) // removes our copy, or else the next start does
	return nil
}
