package store

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"daphnis/internal/base/units"
)

const (
	// maxDamageReports is how many damaged lines of a file are reported one by one.
	maxDamageReports = 10
	// maxLine is the longest line of the log or the notes.
	maxLine = 64 << 10
)

// eachLine calls take with every line that is not blank, and where it starts. A
// line that take refuses, or that is too long, is reported as damaged.
func eachLine(r io.Reader, take func(line []byte, offset int64) error) (damage []string, err error) {
	lines := bufio.NewReaderSize(r, maxLine)
	var offset int64
	var damaged int
	for n := 1; err == nil; n++ {
		var line []byte
		var problem error
		line, err = lines.ReadSlice('\n')
		if !errors.Is(err, bufio.ErrBufferFull) && len(bytes.TrimSpace(line)) > 0 {
			problem = take(line, offset)
		}
		offset += int64(len(line))
		for errors.Is(err, bufio.ErrBufferFull) {
			problem = errors.New("it is too long")
			line, err = lines.ReadSlice('\n')
			offset += int64(len(line))
		}
		if problem == nil {
			continue
		}
		damaged++
		if damaged <= maxDamageReports {
			damage = append(damage, fmt.Sprintf("line %d is damaged and was skipped: %v", n, problem))
		}
	}
	if damaged > maxDamageReports {
		damage = append(damage, "and so were "+units.Count(damaged-maxDamageReports, "more line"))
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return damage, err
}

// draft is a history that is being read: the lines of the log, each under the
// name that it was logged with. Its notes come next, and only they tell which
// lines belong to one page.
type draft struct {
	*history
	lines   []record // whose thing is still an index into logged
	logged  []string
	indexOf map[string]thingID
}

func newDraft(lines int) *draft {
	// The spare room puts off the day on which all records are copied.
	return &draft{history: newHistory(), lines: make([]record, 0, lines+lines/32), indexOf: map[string]thingID{}}
}

func (d *draft) addLine(line []byte, _ int64) error {
	c, name, err := parseChange(line)
	if err != nil {
		return err
	}
	index, known := d.indexOf[string(name)]
	if !known {
		text := string(name)
		if err := checkName(text); err != nil {
			return err
		}
		index = thingID(len(d.logged))
		d.logged = append(d.logged, text)
		d.indexOf[text] = index
	}
	d.lines = append(d.lines, record{unix: c.Unix, thing: index, revision: c.Revision, author: c.Author, action: c.Action})
	return nil
}

// finish links the lines, in their own memory. It asks isKept whether a revision exists.
func (d *draft) finish(isKept func(name string, revision int32) bool) *history {
	d.records = d.lines[:0]
	for _, r := range d.lines {
		d.link(d.logged[r.thing], r)
	}
	for i := range d.records {
		d.mendRevision(&d.records[i], isKept)
	}
	return d.history
}

// mendRevision corrects Phoebe, which logs revision 1 for a page made again after
// a deletion. The next edit shows its true number; until there is one, keep/ does.
func (h *history) mendRevision(r *record, isKept func(string, int32) bool) {
	if r.action != SavedPage || r.previous == 0 {
		return
	}
	before := h.record(r.previous)
	var earlier record
	if before.previous != 0 {
		earlier = *h.record(before.previous)
	}
	byEditors := before.author != OnDisk && r.author != OnDisk
	beforeRemadeIt := before.action == SavedPage && before.note == noNote && earlier.action == DeletedPage
	switch {
	case before.action == DeletedPage && r.revision == 1 && r.note == noNote:
		last := max(1, earlier.revision)
		if isKept(h.things[r.thing].name, last) {
			r.revision = last + 1
		}
	case beforeRemadeIt && byEditors && r.revision > 1:
		before.revision = r.revision - 1
	}
}

// seen is the log and the notes as they were last read or written. Each is nil if absent.
type seen struct {
	log, notes   fs.FileInfo
	notesVersion int64 // the highest in the file
}

// readDraft reads the log and the notes, and names what it had to skip.
func (s *Space) readDraft() (d *draft, files seen, problems []string, err error) {
	d = newDraft(0)
	files.log, problems, err = s.readLines(logFile, func(f *os.File) ([]string, error) {
		d = newDraft(countLines(f))
		return eachLine(f, d.addLine)
	})
	if err != nil {
		return nil, files, nil, err
	}
	notes := &noteReader{draft: d}
	var damage []string
	files.notes, damage, err = s.readLines(notesFile, notes.read)
	files.notesVersion = notes.version
	return d, files, append(problems, damage...), err
}

func (s *Space) readLines(file string, read func(*os.File) ([]string, error)) (fs.FileInfo, []string, error) {
	f, info, err := s.open(s.path(file))
	if absent(err) {
		return nil, nil, nil
	}
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	damage, err := read(f)
	for i := range damage {
		damage[i] = s.path(file) + ": " + damage[i]
	}
	return info, damage, err
}

// countLines leaves the file's offset alone. An error only makes the count too low.
func countLines(f io.ReaderAt) int {
	lines := 1
	buf := make([]byte, maxLine)
	for offset := int64(0); ; offset += maxLine {
		n, err := f.ReadAt(buf, offset)
		lines += bytes.Count(buf[:n], []byte(separator)) / 3
		if err != nil {
			return lines
		}
		lines++ // for one that was cut in two
	}
}

func (s *Space) readHistory() (*history, []string, error) {
	d, files, problems, err := s.readDraft()
	if err != nil {
		return nil, nil, err
	}
	s.seen = &files
	h := d.finish(func(name string, n int32) bool {
		return slices.ContainsFunc(spellings(name), func(name string) bool { return s.exists(s.keptPath(name, int(n))) })
	})
	return h, problems, nil
}

// historyChanged reports whether the log or the notes must be read anew.
func (s *Space) historyChanged() bool {
	return s.seen == nil || s.fileChanged(logFile, s.seen.log) || s.fileChanged(notesFile, s.seen.notes)
}

func (s *Space) fileChanged(file string, was fs.FileInfo) bool {
	info, err := s.wiki.root.Stat(s.path(file))
	isThere := err == nil && info.Mode().IsRegular()
	if !isThere || was == nil {
		return isThere != (was != nil)
	}
	return !os.SameFile(info, was) || info.Size() != was.Size() || !info.ModTime().Equal(was.ModTime())
}

func logLines(changes []Change) string {
	var lines []byte
	for _, c := range changes {
		lines = append(lines, c.line()...)
	}
	return string(lines)
}

// logChanges appends changes to the notes and then to the log, and flushes both.
func (s *Space) logChanges(changes []Change) error {
	if err := s.appendNotes(changes); err != nil {
		return err
	}
	info, err := s.appendTo(logFile, []byte(logLines(changes)))
	if err == nil {
		s.seen.log = info
	}
	return err
}
