package store

import (
	"bytes"
	"os"
	"slices"
)

// complete reads what memory does not hold of some changes' notes. If the file
// has just been replaced, a summary is missing until the watcher has seen that.
func (s *Space) complete(changes []Change) []Change {
	if !slices.ContainsFunc(changes, func(c Change) bool { return c.partial }) {
		return changes
	}
	f, err := s.openNotes()
	if err != nil {
		return changes
	}
	defer f.Close()
	buf := make([]byte, 1<<10)
	var note rawNote
	for _, c := range changes {
		if !c.partial || note.parse(readLineAt(f, int64(c.noteAt), buf)) != nil {
			continue
		}
		key, err := note.key()
		if err == nil && key == (record{unix: c.Unix, action: c.Action, revision: c.Revision, author: c.Author}) {
			*c.Note = note.note()
		}
	}
	return changes
}

func (s *Space) openNotes() (*os.File, error) {
	if f := s.wiki.openQuickly(s.path(notesFile)); f != nil {
		return f, nil
	}
	return s.wiki.root.Open(s.path(notesFile))
}

// readLineAt returns nil if there is no whole line.
func readLineAt(f *os.File, offset int64, buf []byte) []byte {
	n, err := f.ReadAt(buf, offset)
	line, _, ended := bytes.Cut(buf[:n], []byte("\n"))
	switch {
	case ended || err != nil:
		return line
	case len(buf) < maxLine:
		return readLineAt(f, offset, make([]byte, maxLine))
	}
	return nil
}
