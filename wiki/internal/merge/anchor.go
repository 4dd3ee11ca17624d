package merge

import (
	"slices"

	"github.com/aymanbagabas/go-udiff/lcs"

	"daphnis/wiki/internal/align"
)

// anchor is the place of one line in the base and in the edited text.
type anchor struct{ base, edited int }

// editsOf matches unique lines first, as a patience diff does. The shortest diff
// may rather match blank lines, and take the paragraphs between for rewritten.
func editsOf(base, edited []string) (edits []lcs.Diff) {
	budget := align.Usual
	var from anchor
	for _, to := range append(longestInOrder(uniqueLines(base, edited)), anchor{len(base), len(edited)}) {
		before := base[from.base:to.base]
		after := edited[from.edited:to.edited]
		if !slices.Equal(before, after) {
			for _, e := range budget.Edits(before, after) {
				edits = append(edits, lcs.Diff{
					Start: from.base + e.Start, End: from.base + e.End,
					ReplStart: from.edited + e.ReplStart, ReplEnd: from.edited + e.ReplEnd,
				})
			}
		}
		from = anchor{to.base + 1, to.edited + 1}
	}
	return edits
}

// uniqueLines returns the lines that each text has once, in the order of the base.
func uniqueLines(base, edited []string) (anchors []anchor) {
	inBase := placesOf(base)
	inEdited := placesOf(edited)
	for i, line := range base {
		j, found := inEdited[line]
		isUnique := found && j != repeated && inBase[line] != repeated
		if isUnique && line != "" {
			anchors = append(anchors, anchor{i, j})
		}
	}
	return anchors
}

const repeated = -1

func placesOf(lines []string) map[string]int {
	places := map[string]int{}
	for i, line := range lines {
		if _, seen := places[line]; seen {
			i = repeated
		}
		places[line] = i
	}
	return places
}

// longestInOrder returns the most anchors that are in order in the edited text too.
func longestInOrder(anchors []anchor) []anchor {
	var ends []int // for each length, the anchor that ends such a run earliest
	previous := make([]int, len(anchors))
	for i, a := range anchors {
		n, _ := slices.BinarySearchFunc(ends, a.edited, func(end, place int) int { return anchors[end].edited - place })
		if n > 0 {
			previous[i] = ends[n-1]
		}
		if n == len(ends) {
			ends = append(ends, i)
		}
		ends[n] = i
	}
	if len(ends) == 0 {
		return nil
	}
	run := make([]anchor, len(ends))
	at := ends[len(ends)-1]
	for n := range slices.Backward(run) {
		run[n] = anchors[at]
		at = previous[at]
	}
	return run
}
