package store

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"daphnis/internal/units"
)

// maxDamageReports is how many damaged lines are reported one by one.
const maxDamageReports = 10

// history is the change log in memory. The changes of one name are chained,
// so that a page's history costs the same in a wiki of any size.
type history struct {
	changes []record // oldest first
	names   []string
	notes   []*Note // the first is nil
	latest  [2]map[string]int32
	moved   map[string]string // from a page's earlier name to its present one
}

// record is a Change without pointers, so that the collector need not read the log.
type record struct {
	unix                           int64
	name, note, revision, previous int32
	author                         Author
	action                         Action
	latest                         bool
}

func newHistory() *history {
	return &history{notes: []*Note{nil}, latest: [2]map[string]int32{{}, {}}, moved: map[string]string{}}
}

// index returns 1 + the position of each name's latest change, among files or pages.
func (h *history) index(files bool) map[string]int32 {
	if files {
		return h.latest[1]
	}
	return h.latest[0]
}

func (h *history) add(c Change) {
	index := h.index(c.Action.OnFile())
	r := record{unix: c.Unix, revision: c.Revision, previous: index[c.Name], author: c.Author, action: c.Action, latest: true}
	if r.previous != 0 {
		before := &h.changes[r.previous-1]
		r.name, before.latest = before.name, false
	} else {
		r.name, h.names = int32(len(h.names)), append(h.names, c.Name)
	}
	if c.Note != nil {
		if r.note, h.notes = int32(len(h.notes)), append(h.notes, c.Note); c.Note.From != "" {
			h.moved[c.Note.From] = c.Name
		}
	}
	h.changes = append(h.changes, r)
	index[c.Name] = int32(len(h.changes))
}

// last returns the latest change of a page, or the zero Change.
func (h *history) last(name string) Change { return h.at(h.index(false)[name]) }

func (h *history) at(link int32) Change {
	if link == 0 {
		return Change{}
	}
	r := &h.changes[link-1]
	return Change{
		Name: h.names[r.name], Note: h.notes[r.note], Unix: r.unix, Revision: r.revision,
		previous: r.previous, Author: r.author, Action: r.action, Latest: r.latest,
	}
}

// newest returns the last change of all, or the zero Change.
func (h *history) newest() Change { return h.at(int32(len(h.changes))) }

// all yields each change with its position, oldest first.
func (h *history) all(yield func(int, Change) bool) {
	for i := range h.changes {
		if !yield(i, h.at(int32(i+1))) {
			return
		}
	}
}

// readHistory parses a log, skipping and reporting damaged lines. It asks
// isKept whether a revision exists, to mend the numbers that Phoebe gets wrong.
func readHistory(r io.Reader, notes notes, isKept func(name string, revision int32) bool) (h *history, damage []string, err error) {
	h = newHistory()
	lines, damaged := bufio.NewReaderSize(r, 64<<10), 0
	for n := 1; err == nil; n++ {
		var line []byte
		line, err = lines.ReadSlice('\n')
		var problem error
		if len(bytes.TrimSpace(line)) > 0 && !errors.Is(err, bufio.ErrBufferFull) {
			problem = h.addLine(line, notes, isKept)
		}
		for errors.Is(err, bufio.ErrBufferFull) {
			problem = errors.New("it is too long")
			_, err = lines.ReadSlice('\n')
		}
		if problem != nil {
			if damaged++; damaged <= maxDamageReports {
				damage = append(damage, fmt.Sprintf("line %d is damaged and was skipped: %v", n, problem))
			}
		}
	}
	if damaged > maxDamageReports {
		damage = append(damage, "and so were "+units.Count(damaged-maxDamageReports, "more line"))
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return h, damage, err
}

func (h *history) addLine(line []byte, notes notes, isKept func(string, int32) bool) error {
	c, name, err := parseChange(line)
	if err != nil {
		return err
	}
	link := h.index(c.Action.OnFile())[string(name)]
	if c.Name = h.at(link).Name; link == 0 {
		c.Name = string(name)
		if err := checkName(c.Name); err != nil {
			return err
		}
	}
	c.Note = notes.take(c)
	// Phoebe logs revision 1 for a page made again after a deletion. The next
	// edit shows its true number; until there is one, keep/ does.
	if before := h.at(link); c.Action == SavedPage && link != 0 {
		earlier := h.at(before.previous)
		switch {
		case before.Action == DeletedPage && c.Revision == 1 && isKept(c.Name, max(1, earlier.Revision)):
			c.Revision = max(1, earlier.Revision) + 1
		case before.Action == SavedPage && earlier.Action == DeletedPage && before.Author != OnDisk && c.Author != OnDisk && c.Revision > 1:
			h.changes[link-1].revision = c.Revision - 1
		}
	}
	h.add(c)
	return nil
}

// withExtra returns h with more changes, each placed by its time, but after
// any other change of the same page.
func (h *history) withExtra(extra []Change) *history {
	if len(extra) == 0 {
		return h
	}
	slices.SortFunc(extra, func(a, b Change) int { return cmp.Or(cmp.Compare(a.Unix, b.Unix), compareNames(b.Name, a.Name)) })
	merged := newHistory()
	merged.changes = make([]record, 0, len(h.changes)+len(extra))
	for i, c := range h.all {
		for len(extra) > 0 && extra[0].Unix < c.Unix && int(h.index(false)[extra[0].Name]) <= i {
			merged.add(extra[0])
			extra = extra[1:]
		}
		merged.add(c)
	}
	for _, c := range extra {
		merged.add(c)
	}
	return merged
}
