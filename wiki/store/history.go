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
	changes []Change // oldest first
	latest  [2]map[string]int32
	moved   map[string]string // from a page's earlier name to its present one
}

func newHistory() *history {
	return &history{latest: [2]map[string]int32{{}, {}}, moved: map[string]string{}}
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
	c.previous, c.Latest = index[c.Name], true
	if c.previous != 0 {
		h.changes[c.previous-1].Latest = false
	}
	if c.Note != nil && c.Note.From != "" {
		h.moved[c.Note.From] = c.Name
	}
	h.changes = append(h.changes, c)
	index[c.Name] = int32(len(h.changes))
}

// last returns the latest change of a page, or the zero Change.
func (h *history) last(name string) Change { return h.at(h.index(false)[name]) }

func (h *history) at(link int32) Change {
	if link == 0 {
		return Change{}
	}
	return h.changes[link-1]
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
			h.changes[link-1].Revision = c.Revision - 1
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
	merged.changes = make([]Change, 0, len(h.changes)+len(extra))
	for i, c := range h.changes {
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
