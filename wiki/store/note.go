package store

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"os"

	"daphnis/internal/durable"
)

// The notes are JSON, a line for each change, after a line with the version.
// They stand beside the log because Phoebe reads exactly four fields there.
const (
	notesFile    = "changes.notes"
	notesVersion = 1
	maxNoteLine  = 16 << 10
)

// Kind says how a page was changed.
type Kind string

// The kinds. A comment is a line that was added at the end.
const (
	Edited    Kind = ""
	Appended  Kind = "append"
	Commented Kind = "comment"
	Renamed   Kind = "rename"
)

func (k Kind) appends() bool { return k == Appended || k == Commented }

// Note is what is known about a change beyond its line in the log.
type Note struct {
	By      string `json:"by,omitzero"` // the editor's name
	Summary string `json:"summary,omitzero"`
	Kind    Kind   `json:"kind,omitzero"`
	Undoes  string `json:"undoes,omitzero"`  // the author that was rolled back
	Comment uint32 `json:"comment,omitzero"` // the Checksum of a comment's line

	// The store fills in the rest.
	Delta int64  `json:"delta,omitzero"` // bytes added, or removed
	From  string `json:"from,omitzero"`  // the name before a renaming
	// A revision that was only appended to is the start of a later one, this
	// long and with this Checksum. It needs no copy of its own.
	Size int    `json:"size,omitzero"`
	Sum  uint32 `json:"sum,omitzero"`
}

// Checksum identifies a text in a Note.
func Checksum(text []byte) uint32 { return crc32.ChecksumIEEE(text) }

// Edit says who makes a change. Without a Note, only the log tells of it.
type Edit struct {
	Author Author
	Note   *Note
}

// change returns a change by e, with a note of its own.
func (e Edit) change(name string, action Action, now, delta int64) Change {
	c := Change{Name: name, Unix: now, Author: e.Author, Action: action}
	if e.Note != nil {
		c.Note = new(*e.Note)
		c.Note.Delta = delta
	}
	return c
}

// noteKey is the four fields of the line that a note belongs to.
type noteKey struct {
	Time     int64  `json:"time"`
	Name     string `json:"name"`
	Revision string `json:"revision"`
	Author   string `json:"author"`
}

type noteLine struct {
	Version int `json:"version,omitzero"`
	noteKey
	Note
}

func (c Change) key() noteKey { return noteKey{c.Unix, c.Name, c.revisionField(), c.Author.String()} }

func (k noteKey) onFile() bool { return k.Revision == "0" || k.Revision == deletedFileMark }

func (l noteLine) encode() []byte {
	data, _ := json.Marshal(l) // strings and numbers cannot fail
	return append(data, '\n')
}

func notesHeader() []byte { return fmt.Appendf(nil, `{"version":%d}`+"\n", notesVersion) }

// notes holds the notes that have not yet found their change, in order.
type notes map[noteKey][]*Note

func (n notes) take(c Change) *Note {
	if len(n) == 0 {
		return nil
	}
	key := c.key()
	waiting := n[key]
	if len(waiting) == 0 {
		return nil
	}
	n[key] = waiting[1:]
	return waiting[0]
}

var errNewerNotes = errors.New(notesFile + " was written by a newer version of Daphnis")

// readNotes skips what it cannot read, and says so.
func (s *Space) readNotes() (all notes, problems []string, err error) {
	s.notesTooNew = false
	f, _, err := s.open(s.path(notesFile))
	if absent(err) {
		return nil, nil, nil
	} else if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	all = notes{}
	lines := bufio.NewScanner(f)
	lines.Buffer(nil, maxNoteLine)
	lines.Split(cutLines)
	for n := 1; lines.Scan(); n++ {
		var line noteLine
		text := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		switch err := json.Unmarshal(text, &line); {
		case line.Version > notesVersion:
			s.notesTooNew = true
			return nil, []string{s.path(errNewerNotes.Error()) + ", so nothing can be saved"}, nil
		case err == nil && line.Name != "":
			all[line.noteKey] = append(all[line.noteKey], new(line.Note))
		case len(text) > 0 && line.Version == 0 && len(problems) < maxDamageReports:
			problems = append(problems, fmt.Sprintf("%s: line %d is damaged and was skipped", s.path(notesFile), n))
		}
	}
	if err := lines.Err(); err != nil {
		problems = append(problems, fmt.Sprintf("%s: its end was skipped: %v", s.path(notesFile), err))
	}
	return all, problems, nil
}

// cutLines takes a line that is too long in pieces, which read as damaged ones.
func cutLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	return bufio.ScanLines(data, atEOF || len(data) >= maxNoteLine)
}

func (s *Space) appendNote(c Change) error {
	if c.Note == nil {
		return nil
	}
	f, err := s.wiki.root.OpenFile(s.path(notesFile), os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	line := noteLine{noteKey: c.key(), Note: *c.Note}.encode()
	size := s.sizeOf(s.path(notesFile))
	if size == 0 {
		line = append(notesHeader(), line...)
	}
	if err = durable.Finish(f, appendLines(f, size, line)); err == nil && size == 0 {
		err = s.syncDir(s.dir)
	}
	return err
}

// appendLines writes to a file of the given size, whose last line may lack its end.
func appendLines(f *os.File, size int64, lines []byte) error {
	last := []byte{'\n'}
	if size > 0 {
		if _, err := f.ReadAt(last, size-1); err != nil {
			return err
		}
	}
	if last[0] != '\n' {
		lines = append([]byte{'\n'}, lines...)
	}
	_, err := f.Write(lines)
	return err
}
