// Package merge joins two edits of one text, line by line.
package merge

import (
	"cmp"
	"slices"
	"strings"

	"github.com/aymanbagabas/go-udiff/lcs"

	"daphnis/wiki/internal/align"
)

// Result is a text with both edits. Where they conflict, each field has its own side's lines.
type Result struct{ Mine, Theirs string }

// Clean reports whether the edits agree.
func (r Result) Clean() bool { return r.Mine == r.Theirs }

// Texts merges two edits of base. They conflict where they change the same line
// in different ways, or add different lines at the same place. A line that one
// moves conflicts too if the other removes it, or moves it elsewhere.
func Texts(base, mine, theirs string) Result {
	lines := align.Lines(base)
	myLines := align.Lines(mine)
	theirLines := align.Lines(theirs)
	my := changesOf(mySide, lines, myLines)
	their := changesOf(theirSide, lines, theirLines)
	merged := combine(lines, my, their)
	if strays := strayLines(lines, [2][]string{myLines, theirLines}, merged); len(strays) > 0 {
		merged = combine(lines, contesting(my, strays), contesting(their, strays))
	}

	terminated := isTerminated(theirs)
	if isTerminated(mine) != isTerminated(base) {
		terminated = isTerminated(mine)
	}
	return Result{join(merged[mySide], terminated), join(merged[theirSide], terminated)}
}

// combine returns each side's lines, with those changes of the other that fit in.
func combine(base []string, my, their []change) [2][]string {
	changes := slices.Concat(withoutEchoes(my, uncontested(their)), withoutEchoes(their, uncontested(my)))
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Or(a.start-b.start, a.end-b.end) })

	var kept [2][]change
	for len(changes) > 0 {
		n := overlapping(changes)
		for _, s := range [...]side{mySide, theirSide} {
			kept[s] = append(kept[s], preferring(s, changes[:n])...)
		}
		changes = changes[n:]
	}
	return [2][]string{apply(base, kept[mySide]), apply(base, kept[theirSide])}
}

type side int

const (
	mySide side = iota
	theirSide
)

// change replaces the lines of the base from start up to end.
type change struct {
	side       side
	start, end int
	lines      []string
	contested  bool // it is not for the other side's text
}

func (c change) onlyAdds() bool { return c.start == c.end }

func (c change) addsAt(place int) bool { return c.onlyAdds() && c.start == place }

func changesOf(s side, base, edited []string) (changes []change) {
	edits := editsOf(base, edited)
	slideDown(edits, base, edited)
	for _, e := range edits {
		lines := edited[e.ReplStart:e.ReplEnd]
		if n := len(changes); n > 0 && changes[n-1].addsAt(e.End) { // it has slid down to this one
			changes[n-1].lines = slices.Concat(changes[n-1].lines, lines)
			continue
		}
		if len(lines) != e.End-e.Start {
			changes = append(changes, change{side: s, start: e.Start, end: e.End, lines: lines})
			continue
		}
		for i, line := range lines { // each stands alone, so that a conflict is no larger than it must be
			if line != base[e.Start+i] {
				changes = append(changes, change{side: s, start: e.Start + i, end: e.Start + i + 1, lines: lines[i : i+1]})
			}
		}
	}
	return changes
}

// slideDown moves each addition or removal to the last place where it has the
// same effect. Among equal lines, one change could otherwise pass for two.
func slideDown(edits []lcs.Diff, base, edited []string) {
	limit := len(base)
	for i := len(edits) - 1; i >= 0; i-- {
		e := &edits[i]
		oneSided := e.Start == e.End || e.ReplStart == e.ReplEnd
		for oneSided && e.End < limit && base[e.Start] == edited[e.ReplStart] {
			*e = lcs.Diff{Start: e.Start + 1, End: e.End + 1, ReplStart: e.ReplStart + 1, ReplEnd: e.ReplEnd + 1}
		}
		limit = e.Start
	}
}

// withoutEchoes drops each addition that the other side has made too, as part of
// a change to the lines beside it.
func withoutEchoes(own, others []change) (rest []change) {
	for _, c := range own {
		if !c.onlyAdds() || !c.echoes(others) {
			rest = append(rest, c)
		}
	}
	return rest
}

// echoes looks only at the changes that touch an addition's place.
func (c change) echoes(others []change) (echo bool) {
	first, _ := slices.BinarySearchFunc(others, c.start, func(other change, place int) int { return other.end - place })
	for _, other := range others[first:] {
		grown := len(other.lines) - (other.end - other.start)
		switch {
		case other.start > c.start:
			return echo
		case other.onlyAdds(): // the two are compared as they are
			return false
		case grown < len(c.lines):
		case other.end == c.start:
			echo = echo || slices.Equal(c.lines, other.lines[len(other.lines)-len(c.lines):])
		case other.start == c.start:
			echo = echo || slices.Equal(c.lines, other.lines[:len(c.lines)])
		}
	}
	return echo
}

// overlapping returns how many changes hang together with the first, which is one of them.
func overlapping(sorted []change) int {
	first := sorted[0]
	end := first.end
	for i, c := range sorted[1:] {
		if c.start >= end && !c.addsAt(first.start) {
			return i + 1
		}
		end = max(end, c.end)
	}
	return len(sorted)
}

// preferring returns one side's share of overlapping changes, or all of them if it has none.
func preferring(s side, changes []change) []change {
	own := slices.DeleteFunc(slices.Clone(changes), func(c change) bool { return c.side != s })
	if len(own) == 0 {
		return uncontested(changes)
	}
	return own
}

func apply(base []string, changes []change) (lines []string) {
	at := 0
	for _, c := range changes {
		lines = append(lines, base[at:c.start]...)
		lines = append(lines, c.lines...)
		at = c.end
	}
	return append(lines, base[at:]...)
}

func isTerminated(text string) bool { return text == "" || strings.HasSuffix(text, "\n") }

func join(lines []string, terminated bool) string {
	text := strings.Join(lines, "\n")
	if len(lines) > 0 && (terminated || lines[len(lines)-1] == "") {
		text += "\n"
	}
	return text
}
