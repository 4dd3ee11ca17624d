package web

import (
	"cmp"
	"strings"

	"daphnis/internal/visit"
)

// On Back, a browser fetches the editor anew and puts the typed text into it. The
// hidden base is then that of the page as it is now, and the text is not based on
// that. Browsers restore no hidden input. But Chromium restores any text input
// whose value differs from its attribute, and one that ends in a newline always
// does, since text inputs drop newlines. So the field "opened" comes back with the
// text, and says which form and base that belongs to.

func (m *markup) openedField(id, base string) {
	m.put("<input hidden name=\"opened\" value=\"%s.%s&#10;\">\n", id, base)
}

// rebase gives a text that was restored into another form the base that it really has.
func (x *exchange) rebase(posted *visit.Posted) {
	id, base, found := strings.Cut(strings.TrimSpace(x.opened), ".")
	restored := found && posted.ID != "" && id != posted.ID
	if !restored {
		return
	}
	posted.RestoredID = id
	posted.Base = cmp.Or(x.Site.Desk.Saved(id), base)
}
