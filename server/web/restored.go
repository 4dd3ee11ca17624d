package web

import (
	"strings"

	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// isKeptForBack reports whether a browser may store a form. Back then shows the
// very same one: an editor whose text and base agree, or a text that was sent back.
func (x *exchange) isKeptForBack(f *visit.Form, status gemini.Status) bool {
	if x.web.Post {
		return f.Kind == route.Page || f.Kind == route.Line
	}
	return f.Kind == route.Page && status == gemini.StatusSuccess
}

// Without a stored copy, as after a save, Back fetches the editor anew and puts the
// typed text into it. The hidden base is then that of the page as it is now, and the
// text is not based on that. Browsers restore no hidden input. But Chromium restores
// any text input whose value differs from its attribute, and one that ends in a newline
// always does, since text inputs drop newlines. So the field "opened" comes back with
// the text, and says which form and base that belongs to.

func (m *markup) openedField(id, base string) {
	m.put("<input hidden name=\"opened\" value=\"%s.%s&#10;\">\n", id, base)
}

// rebase gives a text that was restored into another form the id and base that it really has.
func (x *exchange) rebase(posted *visit.Posted) {
	id, base, found := strings.Cut(strings.TrimSpace(x.opened), ".")
	if found && posted.ID != "" && id != posted.ID {
		posted.ID = id
		posted.Base = base
	}
}
