package web

import (
	"html"
	"strings"

	"daphnis/wiki/gemtext"
)

// markup builds HTML. Package html/template would take longer than all the rest of a request.
type markup []byte

// format is ours alone: a constant converts to it, and a variable does not.
type format string

// put appends f, with each %s replaced by the next of the texts, escaped. A %t
// is the same for the content of a field, which must keep every character.
func (m *markup) put(f format, texts ...string) {
	rest := string(f)
	for _, text := range texts {
		i := strings.IndexByte(rest, '%')
		*m = append(*m, rest[:i]...)
		if rest[i+1] == 't' {
			*m = append(*m, html.EscapeString(text)...)
		} else {
			*m = gemtext.AppendEscaped(*m, text)
		}
		rest = rest[i+2:]
	}
	*m = append(*m, rest...)
}

func (m *markup) putIf(condition bool, f format, texts ...string) {
	if condition {
		m.put(f, texts...)
	}
}

func (m *markup) gemtext(h gemtext.HTML, text []byte) {
	if len(text) > 0 {
		*m = h.Append(*m, text)
	}
}
