package wiki

import (
	"bytes"
	"slices"
	"strings"

	"daphnis/internal/textfile"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/internal/merge"
)

// The text that an edit started from is looked for in so many of the latest revisions, and bytes.
const (
	maxBaseRevisions = 200
	maxBaseBytes     = 32 << 20
)

// conflict is an edit that cannot be saved without undoing another.
type conflict struct {
	current []byte // the page as it is stored
	// Each side's text has what could be merged, so that they differ only where they conflict.
	theirs, mine []byte
}

// reconcile returns what to save for a form, given the page as it is now.
func (c *call) reconcile(form *visit.Form, name string, text, current []byte) ([]byte, *conflict) {
	theirs, _ := textfile.Decode(current)
	whole := &conflict{current, theirs, text}
	if text != nil && bytes.Equal(theirs, text) {
		return current, nil
	}

	if form.HasBase && form.Base != baseOf(current) {
		result, ok := c.merged(name, form.Base, text, theirs)
		if !ok {
			return nil, whole
		}
		text = []byte(result.Mine)
		switch addsNothing := bytes.Equal(text, theirs); {
		case !result.Clean():
			return nil, &conflict{current, []byte(result.Theirs), text}
		case addsNothing && form.RestoredID != "":
			// If nothing had been typed before Back, the form showed their edit, and this text takes it out.
			return nil, whole
		case addsNothing:
			return current, nil
		}
	}

	if leftUnresolved(form) && !form.Replace {
		return nil, &conflict{current, theirs, text}
	}
	return text, nil
}

// merged fails without the base, and wherever a deletion is involved or would result.
func (c *call) merged(name, base string, mine, theirs []byte) (result merge.Result, ok bool) {
	if mine == nil || theirs == nil {
		return result, false
	}
	start, found := c.baseText(name, base)
	if !found {
		return result, false
	}
	result = merge.Texts(string(start), string(mine), string(theirs))
	return result, strings.TrimSpace(result.Mine) != ""
}

// leftUnresolved reports whether a form that showed a conflict has come back with the same text.
func leftUnresolved(form *visit.Form) bool { return form.Unresolved == baseOf([]byte(form.Text)) }

// baseText finds the text that an edit started from.
func (c *call) baseText(name, base string) (text []byte, found bool) {
	if base == baseOf(nil) {
		return nil, true
	}
	revisions, _ := c.space.Revisions(name) // without them, the texts conflict as wholes
	latest := revisions.Kept[max(0, len(revisions.Kept)-maxBaseRevisions):]
	room := maxBaseBytes
	for _, n := range slices.Backward(latest) {
		data, err := c.space.ReadRevision(name, n)
		if err == nil && baseOf(data) == base {
			text, _ = textfile.Decode(data)
			return text, true
		}
		room -= len(data)
		if room < 0 {
			break
		}
	}
	return nil, false
}

// showConflict makes the form an edit of the current text, and returns the refusal.
func (c *call) showConflict(form *visit.Form, name string, k *conflict) error {
	var doc gemtext.Doc
	doc.Heading(2, "From their text to yours")
	c.writeDiff(&doc, k.theirs, k.mine, true)

	problem := "Someone else saved this page while you were editing, and the edits conflict. " +
		"Your text is not saved yet. Work in what you want to keep of theirs, which is shown under it, and save again."
	if k.current == nil {
		problem = "Someone else deleted this page while you were editing. Your text is not saved yet. " +
			"To bring the page back with it, tick the box and save again."
		if to := c.space.MovedTo(name); to != "" {
			problem = "This page was renamed to “" + to + "” while you were editing. Your text is not saved yet. " +
				"Copy it there, or tick the box and save again to make a new page under the old name."
		}
	}

	form.Conflict = doc
	form.Text = string(k.mine)
	form.Base, form.HasBase = baseOf(k.current), true
	form.Unresolved = baseOf(k.mine)
	form.Replace = false
	return visit.WithFault(refuse("%s", problem), visit.Conflict)
}
