package store

import (
	"bytes"
	"slices"

	"daphnis/internal/base/textfile"
	"daphnis/wiki/internal/comments"
	"daphnis/wiki/internal/undo"
)

// This file is the step of a rollback that takes a page's text back.

func (r *rollback) undoText(name string, o *undo.Outcome) error {
	plan, err := r.planFor(name, false)
	if err != nil {
		return err
	}
	old, err := r.currentText(name)
	if err != nil {
		return err
	}
	text := old
	if plan.Span.Edits > 0 {
		text, err = r.textOf(name, plan.Restore)
		if err != nil {
			return err
		}
	}
	o.Earlier = plan.Earlier
	if r.staysCovered(name, plan, text) {
		o.CoveredBy = plan.Other
	}

	text = withoutComments(text, plan.Remove)
	if bytes.Equal(text, old) {
		return nil
	}
	if len(text) > 0 || !r.goesWhole(name, plan) {
		plan.Span.Renames = 0
	}
	return r.done(o, r.saveLocked(name, deed{r.by, &plan.Span}, old, text))
}

// withoutComments leaves the bytes of a text alone if it has none of the comments.
func withoutComments(text []byte, sums map[uint32]bool) []byte {
	if len(sums) == 0 {
		return text
	}
	clean, _ := textfile.Decode(text)
	if rest := comments.Without(clean, sums); len(rest) < len(clean) {
		return rest
	}
	return text
}

// staysCovered reports whether text may still hold something of the author's,
// under another's edit. If that edit went back to the text before, it does not.
func (r *rollback) staysCovered(name string, plan undo.Plan, text []byte) bool {
	if plan.Covered {
		original, err := r.textOf(name, plan.Original)
		return err != nil || !bytes.Equal(original, text)
	}
	if len(plan.Exposed) == 0 || text == nil {
		return false
	}
	clean, _ := textfile.Decode(text)
	present := comments.Sums(clean)
	return slices.ContainsFunc(plan.Exposed, func(sum uint32) bool { return !present[sum] })
}

// textOf returns a revision, ready to be saved again, or nil for undo.Nothing.
func (r *rollback) textOf(name string, revision undo.Content) ([]byte, error) {
	if revision == undo.Nothing {
		return nil, nil
	}
	text, err := r.ReadRevision(name, int(revision))
	if err == nil && len(text) == 0 { // which would delete
		text = []byte("\n")
	}
	return text, err
}
