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
		var files []string
		for _, spelling := range spellings(name) {
			files = append(files, spelling+pageSuffix)
		}
		if err := s.refreshLocked(files, false, nil); err != nil {
			return err
		}
		return do()
	})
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
	return s.locked(func(writable error) error {
		if writable != nil {
			return writable
		}
		if err := s.refreshLocked(nil, false, nil); err != nil {
			return err
		}
		if s.notesTooNew {
			return errNewerNotes
		}
		err := do()
		for attempt := 1; attempt < maxAttempts && errors.Is(err, errChanged); attempt++ {
			err = do()
		}
		return err
	})
}

// Update is Save without a note.
func (s *Space) Update(name string, by Author, edit func(old []byte) ([]byte, error)) error {
	return s.Save(name, Edit{Author: by}, edit)
}

// Save replaces a page's text by what edit makes of it, with no other change
// in between; old is nil for a new page. If the page changes on disk meanwhile,
// edit is called again. An empty result deletes the page, and an unchanged one
// makes no revision. The change is on the disk when Save returns.
func (s *Space) Save(name string, by Edit, edit func(old []byte) ([]byte, error)) error {
	return s.editing(name, func() error {
		old, err := s.Read(name)
		if err != nil && !absent(err) {
			return err
		}
		text, err := edit(bytes.Clone(old))
		switch {
		case err != nil:
			return err
		case len(text) == 0 && old == nil:
			return ErrNotFound
		case len(text) > 0 && bytes.Equal(text, old):
			return nil
		}
		r, err := s.Revisions(name)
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
	})
}

func (s *Space) savePage(c Change, r Revisions, old, text []byte) error {
	file, was := c.Name+pageSuffix, s.Page(c.Name)
	target := s.path(pageDir, file)
	if was != nil {
		target = s.path(pageDir, was.file)
	}
	m, err := s.stageFor(target, text)
	if err != nil {
		return err
	}
	defer s.unstage(m.From)
	j := journal{Moves: []move{m}, New: fingerprintOf(sumOf(text))}
	c.Revision = int32(r.Next())
	if was != nil {
		c.Revision++
		j.Keep, j.Old = []move{{target, s.keptPath(c.Name, r.Current)}}, fingerprintOf(sumOf(old))
		if was.file != file { // give it the name that Phoebe looks for
			j.Moves = append(j.Moves, move{target, s.path(pageDir, file)})
		}
	}
	if c.Note != nil && c.Note.Kind.appends() {
		c.Note.Size, c.Note.Sum = len(text), Checksum(text)
	}
	info, err := s.wiki.root.Stat(m.From)
	if err != nil {
		return err
	}
	p := newPage(c.Name, file, info)
	p.sum.Store(sumOf(text))
	if err := s.commit(j, &c); err != nil {
		return err
	}
	if s.publish(map[string]*Page{c.Name: p}, c); was == nil {
		s.checkIndex()
	} else {
		s.dropCopy(c.Name, r.Current-1, old)
	}
	return nil
}

func (s *Space) deletePage(c Change, r Revisions) error {
	c.Action = DeletedPage
	twins, err := s.retireTwins(c.Name, c.Name, r.Current)
	if err != nil {
		return err
	}
	j := journal{Delete: true, Moves: append([]move{{s.path(pageDir, s.Page(c.Name).file), s.keptPath(c.Name, r.Current)}}, twins...)}
	if err := s.commit(j, &c); err != nil {
		return err
	}
	s.publish(map[string]*Page{c.Name: nil}, c)
	s.checkIndex()
	return nil
}
