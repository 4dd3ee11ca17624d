package store

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
)

// The notes are JSON, a line for each change, after a line with their version.
// They stand beside the log because Phoebe reads exactly four fields there. A
// file that was begun under version 1 gets a second such line where version 2 starts.
const (
	notesFile    = "changes.notes"
	notesVersion = 2
)

var errNewerNotes = errors.New(notesFile + " was written by a newer version of Daphnis")

// noteReader gives each note to its line of the log.
type noteReader struct {
	*draft
	note    rawNote
	version int64
	next    int     // the line that the next note most likely belongs to
	sorted  []int32 // all lines, by compareKeys; made when a guess first fails
	tooLong bool
}

func (n *noteReader) read(f *os.File) ([]string, error) {
	damage, err := eachLine(f, n.take)
	if n.version > notesVersion {
		damage = []string{"it was written by a newer version of Daphnis, so nothing can be saved"}
	}
	if n.tooLong {
		damage = append(damage, "the summaries beyond its first 4 GiB are not shown")
	}
	return damage, err
}

func (n *noteReader) take(line []byte, offset int64) error {
	if n.version > notesVersion {
		return nil
	}
	note := &n.note
	if note.parse(bytes.TrimPrefix(line, []byte("\ufeff"))) != nil {
		return errors.New("it is not JSON")
	}
	if note.version > 0 {
		n.version = max(n.version, note.version)
		return nil
	}
	key, err := note.key()
	if err != nil {
		return err
	}
	if offset > math.MaxUint32 {
		n.tooLong = true
		offset = 0
	}
	i, found := n.find(key, note.name)
	if found { // or its line has gone, as after an older log is put back
		n.annotate(&n.lines[i], note, uint32(offset))
		n.next = i + 1
	}
	return nil
}

// key returns the fields of the note's line in the log, but for the name.
func (n *rawNote) key() (record, error) {
	action, revision, err := parseRevision(n.revision)
	if len(n.name) == 0 {
		err = errors.New("it names no page")
	}
	return record{unix: n.time, action: action, revision: revision, author: parseAuthor(n.author)}, err
}

func compareKeys(a, b *record) int {
	if a.unix != b.unix {
		return cmp.Compare(a.unix, b.unix)
	}
	return cmp.Or(
		cmp.Compare(a.thing, b.thing), cmp.Compare(a.revision, b.revision),
		cmp.Compare(a.action, b.action), cmp.Compare(a.author, b.author),
	)
}

// find returns a line that has the key and the name, and no note yet.
func (n *noteReader) find(key record, name []byte) (int, bool) {
	if n.next < len(n.lines) {
		guess := &n.lines[n.next]
		key.thing = guess.thing
		if guess.note == noNote && n.logged[guess.thing] == string(name) && compareKeys(guess, &key) == 0 {
			return n.next, true
		}
	}

	var known bool
	key.thing, known = n.indexOf[string(name)]
	if !known {
		return 0, false
	}
	if n.sorted == nil {
		n.sortLines()
	}
	first, _ := slices.BinarySearchFunc(n.sorted, &key, func(i int32, key *record) int { return compareKeys(&n.lines[i], key) })
	for _, i := range n.sorted[first:] {
		if compareKeys(&n.lines[i], &key) != 0 {
			break
		}
		if n.lines[i].note == noNote {
			return int(i), true
		}
	}
	return 0, false
}

func (n *noteReader) sortLines() {
	n.sorted = make([]int32, len(n.lines))
	for i := range n.sorted {
		n.sorted[i] = int32(i)
	}
	slices.SortFunc(n.sorted, func(a, b int32) int { return cmp.Or(compareKeys(&n.lines[a], &n.lines[b]), cmp.Compare(a, b)) })
}

// appendNotes also tells each change where its note is.
func (s *Space) appendNotes(changes []Change) error {
	var lines []byte
	if s.seen.notesVersion < notesVersion {
		lines = fmt.Appendf(nil, `{"version":%d}`+"\n", notesVersion)
	}
	starts := map[int]int{}
	for i, c := range changes {
		if c.Note != nil {
			starts[i] = len(lines)
			lines = append(lines, c.noteLine().encode()...)
		}
	}
	if len(starts) == 0 {
		return nil
	}
	info, err := s.appendTo(notesFile, lines)
	if err != nil {
		return err
	}
	s.seen.notes = info
	s.seen.notesVersion = notesVersion
	for i, start := range starts {
		if offset := info.Size() - int64(len(lines)-start); offset <= math.MaxUint32 {
			changes[i].noteAt = uint32(offset)
		}
	}
	return nil
}
