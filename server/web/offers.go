package web

import (
	"strings"

	"daphnis/internal/visit"
)

// offers stand where the visitor arrives: above a preview that was asked for, or else above the form.
func (m *markup) offers(f *visit.Form) {
	for _, offer := range f.Offers {
		m.put("<div class=\"offer\" role=\"status\">\n<p>%s</p>\n", offer.Text)
		m.putIf(len(offer.Lines) > 0, "<pre tabindex=\"0\">%t</pre>\n", strings.Join(offer.Lines, "\n"))
		m.putIf(offer.Button != "", "<p><button form=\"editor\" name=\"accept\" value=\"%s\">%s</button></p>\n",
			offer.Value, offer.Button)
		m.put("</div>\n")
	}
}
