package wiki

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"daphnis/internal/base/textfile"
	"daphnis/wiki/store"
)

// maxSummaries is how many of a burst's summaries are shown. The history has all.
const maxSummaries = 5

// burst is one entry of a list of changes: a day's edits of a page, newest first, or any other change alone.
type burst []spaceChange

// bursts groups changes. Each burst stands where its newest change does.
func (s *Site) bursts(changes []spaceChange) (list []burst) {
	type pageDay struct {
		space     *space
		name, day string
	}
	open := map[pageDay]int{} // to an index of list
	for _, change := range changes {
		key := pageDay{change.space, change.Name, s.timeOf(change.Change).Format(time.DateOnly)}
		i, isOpen := open[key]
		switch {
		case change.Action.OnFile():
		case !isEdit(change.Change):
			delete(open, key)
		case isOpen && list[i].oldest().Revision == change.Revision+1:
			list[i] = append(list[i], change)
			continue
		default:
			open[key] = len(list)
		}
		list = append(list, burst{change})
	}
	return list
}

func isEdit(c store.Change) bool {
	isRenaming := c.Note != nil && c.Note.Kind == store.Renamed
	return c.Action == store.SavedPage && !isRenaming && c.Displaced() == ""
}

func (b burst) oldest() spaceChange { return b[len(b)-1] }

// before returns the revision to compare the newest with: the one before the burst, or the next that is kept.
func (b burst) before() int {
	n := max(1, int(b.oldest().Revision)-1)
	if len(b) == 1 {
		return n
	}
	revisions, _ := b[0].space.Revisions(b[0].Name) // without them, the last edit is shown
	for n < int(b[0].Revision)-1 && !revisions.Has(n) {
		n++
	}
	return n
}

// describe names every author, so that nobody's edit hides behind a later one.
func (b burst) describe(s style) string {
	if len(b) == 1 {
		return paint(b[0].Change, s) + detailsOf(b[0].Change)
	}
	var authors, summaries []string
	var delta int64
	measured := true
	for _, change := range slices.Backward(b) {
		authors = appendNew(authors, paint(change.Change, s))
		if change.Note == nil {
			measured = false
			continue
		}
		delta += change.Note.Delta
		if change.Note.Summary != "" {
			summaries = appendNew(summaries, textfile.OneLine(change.Note.Summary))
		}
	}

	details := fmt.Sprint(len(b), " edits")
	if measured {
		details += ", " + signedSize(delta)
	}
	text := strings.Join(authors, ", ") + " (" + details + ")"
	if len(summaries) > maxSummaries {
		summaries = append([]string{"…"}, summaries[len(summaries)-maxSummaries:]...)
	}
	if len(summaries) > 0 {
		text += ": " + strings.Join(summaries, "; ")
	}
	return text
}

func appendNew(list []string, s string) []string {
	if slices.Contains(list, s) {
		return list
	}
	return append(list, s)
}
