package wiki

import (
	"bytes"
	"slices"
	"strings"

	"daphnis/internal/base/textfile"
	"daphnis/internal/visit"
	"daphnis/wiki/internal/merge"
	"daphnis/wiki/store"
)

// The text that an edit started from is looked for in so many of the latest revisions, and bytes.
const (
	maxBaseRevisions = 200
	maxBaseBytes     = 32 << 20
)

// maxOwnChanges is how many of a page's latest changes are looked through for a save that the desk has forgotten.
const maxOwnChanges = 200

// conflict is an edit that cannot be saved without undoing another.
type conflict struct {
	current  []byte // the page as it is stored
	mine     string // with all that could be merged
	disputes merge.Disputes
	cause    cause
}

// reconcile returns what to save for a form, given the page as it is now.
func (c *call) reconcile(form *visit.Form, name string, text, current []byte) ([]byte, *conflict) {
	theirs, _ := textfile.Decode(current)
	if text != nil && bytes.Equal(theirs, text) {
		return current, nil
	}

	base := form.Base
	shown := merge.ParseDisputes(form.Unresolved)
	earlier, again := c.Desk.Saved(c.formKey())
	if again { // the visitor has gone Back, and carried on from there
		base = earlier.Base
		shown = merge.Disputes{}
	}

	if form.HasBase && base != baseOf(current) {
		start := earlier.Text
		found := true
		if start == nil {
			start, found = c.baseText(name, base)
		}
		result := merge.Result{Mine: string(text), Theirs: string(theirs)}
		why := bothEdited
		switch {
		case !found || text == nil || theirs == nil: // the texts conflict as wholes
		case bytes.Equal(start, text):
			why = nothingNew
		case !again && c.mayHaveSaved(form, name):
			why = maybeOwnSave
		default:
			merged := merge.Texts(string(start), result.Mine, result.Theirs)
			if strings.TrimSpace(merged.Mine) != "" {
				result = merged
			}
		}

		switch {
		case theirs == nil:
			return nil, &conflict{current, result.Mine, merge.WholeText(), why}
		case !result.Clean():
			open := shown.Open(string(theirs), result.Mine)
			return nil, &conflict{current, result.Mine, open.With(merge.DisputesOf(string(theirs), result)), why}
		case result.Mine == string(theirs): // their edit has all of this one
			return current, nil
		}
		text = []byte(result.Mine)
	}

	open := shown.Open(string(theirs), string(text))
	if open.Any() && !form.Replace {
		return nil, &conflict{current, string(text), open, stillOpen}
	}
	return text, nil
}

// mayHaveSaved reports whether a form may have saved before the desk's memory begins.
// A merge from the form's own base would then bring back what the visitor has taken out since.
func (c *call) mayHaveSaved(form *visit.Form, name string) bool {
	from, until, may := c.Desk.MayHaveForgotten(form.ID)
	if !may {
		return false
	}
	return slices.ContainsFunc(c.space.History(name, 0, maxOwnChanges), func(change store.Change) bool {
		own := change.Note != nil && change.Note.Kind == store.Edited && change.Note.By == c.r.Editor.Name
		return own && from.Unix() <= change.Unix && change.Unix <= until.Unix()
	})
}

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
