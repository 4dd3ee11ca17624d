package wiki

import (
	"slices"
	"strings"

	"daphnis/internal/base/textfile"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/internal/align"
	"daphnis/wiki/internal/merge"
)

// cause tells the visitor how a conflict came about.
type cause string

const (
	bothEdited   cause = "Someone else saved this page while you were editing, and the edits conflict."
	stillOpen    cause = "Someone else saved this page while you were editing, and a conflict is still open."
	nothingNew   cause = "This page has changed since your text was opened or saved, and saving it would undo that change."
	maybeOwnSave cause = "This page has changed since you opened the form, perhaps by your own earlier save."
)

// These lines mark a conflict in the editor.
const (
	startMarker = "▼▼▼ CONFLICT: your lines are below. This marker is not saved."
	endMarker   = "▲▲▲ END OF CONFLICT. This marker is not saved."
	maxMarked   = 100
)

// showConflict makes the form a new edit of the current text, and returns the refusal.
func (c *call) showConflict(form *visit.Form, name string, k *conflict) error {
	form.Unresolved = k.disputes.String()
	places := c.describeConflict(form, k.current, k.mine)
	form.Text = k.mine
	if form.ID != "" { // a script may not send back the field that has the markers removed
		form.Text = withMarkers(k.mine, places)
	}
	form.ID = ""
	form.Base = baseOf(k.current)
	form.HasBase = true
	form.Replace = false

	problem := string(k.cause) + " Your text is not saved yet. Work the other lines into it, or tick the box, and save again."
	if k.current == nil {
		problem = "Someone else deleted this page while you were editing. Your text is not saved yet. " +
			"To bring the page back with it, tick the box and save again."
		if to := c.space.MovedTo(name); to != "" {
			problem = "This page was renamed to “" + to + "” while you were editing. Your text is not saved yet. " +
				"Copy it there, or tick the box and save again to make a new page under the old name."
		}
	}
	return visit.WithFault(refuse("%s", problem), visit.Conflict)
}

// showEarlierConflict keeps a conflict in sight on a form that comes back for another reason.
func (c *call) showEarlierConflict(form *visit.Form, name string, text []byte) {
	if form.Unresolved == "" {
		return
	}
	current, _ := c.read(name) // without it, the next save shows the conflict
	c.describeConflict(form, current, string(text))
}

// describeConflict gives the form a diff of the disputed lines, and returns where they are in the text.
func (c *call) describeConflict(form *visit.Form, current []byte, text string) []merge.Span {
	page, _ := textfile.Decode(current)
	places, theirWay := merge.ParseDisputes(form.Unresolved).Locate(string(page), text)
	var doc gemtext.Doc
	doc.Heading(2, "From their text to yours")
	c.writeDiff(&doc, []byte(theirWay), []byte(text), true)
	form.Conflict = doc
	return places
}

func withMarkers(text string, places []merge.Span) string {
	if len(places) == 0 {
		return text
	}
	lines := align.Lines(text)
	for _, place := range slices.Backward(places[:min(len(places), maxMarked)]) {
		lines = slices.Insert(lines, place.End, endMarker)
		lines = slices.Insert(lines, place.Start, startMarker)
	}
	marked := strings.Join(lines, "\n")
	if strings.HasSuffix(text, "\n") {
		marked += "\n"
	}
	return marked
}

// withoutMarkers returns a form's text. What was typed on a marker's line stays.
func withoutMarkers(form *visit.Form) string {
	if form.Unresolved == "" {
		return form.Text
	}
	unmark := strings.NewReplacer(startMarker, "", endMarker, "")
	var kept []string
	for line := range strings.SplitSeq(form.Text, "\n") {
		rest := unmark.Replace(line)
		if rest == line || strings.TrimSpace(rest) != "" {
			kept = append(kept, rest)
		}
	}
	return strings.Join(kept, "\n")
}
