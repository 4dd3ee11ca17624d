// Package align finds where two lists of lines or words differ, in bounded time.
package align

import (
	"strings"

	"github.com/aymanbagabas/go-udiff/lcs"
)

// Budget is how many lines and words may still be looked at again, to refine a
// coarse result. Past it, changes come out larger than they are.
type Budget int

// Usual is the budget of one comparison.
const Usual Budget = 400_000

// Lines splits a text. A missing final newline makes no difference.
func Lines(text string) []string {
	if text == "" {
		return nil
	}
	return strings.Split(strings.TrimSuffix(text, "\n"), "\n")
}

// Edits runs package lcs, which gives up after about a hundred differences and
// reports the middle as one; that middle is compared again while the budget lasts.
func (left *Budget) Edits(a, b []string) (all []lcs.Diff) {
	for _, d := range lcs.DiffLines(a, b) {
		x := a[d.Start:d.End]
		y := b[d.ReplStart:d.ReplEnd]
		size := len(x) + len(y)
		simple := len(x) == 0 || len(y) == 0 || size <= 2
		if simple || size == len(a)+len(b) || Budget(size) > *left {
			all = append(all, d)
			continue
		}
		*left -= Budget(size)
		for _, e := range left.Edits(x, y) {
			all = append(all, lcs.Diff{
				Start: d.Start + e.Start, End: d.Start + e.End,
				ReplStart: d.ReplStart + e.ReplStart, ReplEnd: d.ReplStart + e.ReplEnd,
			})
		}
	}
	return all
}
