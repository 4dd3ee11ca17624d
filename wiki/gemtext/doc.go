package gemtext

import (
	"fmt"
	"strings"

	"daphnis/internal/base/textfile"
)

// Doc builds gemtext. Whatever text a method is given stays on its line and
// keeps that line's type, so names and queries cannot add markup.
type Doc []byte

func (d *Doc) line(parts ...string) {
	for _, part := range parts {
		*d = append(*d, part...)
	}
	*d = append(*d, '\n')
}

// Heading adds a heading of level 1 to 3, after a blank line unless it is first.
func (d *Doc) Heading(level int, text string) {
	d.Gap()
	d.line("###"[:level], " ", textfile.OneLine(text))
}

// Gap adds a blank line, unless there is one already or nothing yet.
func (d *Doc) Gap() {
	if n := len(*d); n > 1 && (*d)[n-2] != '\n' {
		d.line()
	}
}

// Text adds a paragraph.
func (d *Doc) Text(text string) {
	text = textfile.OneLine(text)
	if parseLine(text, false).Kind != Text {
		text = " " + text
	}
	d.line(text)
}

// Textf is Text with formatting.
func (d *Doc) Textf(format string, args ...any) { d.Text(fmt.Sprintf(format, args...)) }

// Itemf adds a list item.
func (d *Doc) Itemf(format string, args ...any) {
	d.line("* ", textfile.OneLine(fmt.Sprintf(format, args...)))
}

// Quote adds a quotation.
func (d *Doc) Quote(text string) { d.line("> ", textfile.OneLine(text)) }

// Link adds a link to url, which must be encoded.
func (d *Doc) Link(url, label string) { d.line("=> ", url, " ", textfile.OneLine(label)) }

// Block adds preformatted lines.
func (d *Doc) Block(alt string, lines []string) {
	d.line(fence, alt)
	for _, s := range lines {
		if strings.HasPrefix(s, fence) {
			s = " " + s
		}
		d.line(textfile.OneLine(s))
	}
	d.line(fence)
}

// Include adds a whole text as it is, and ends its last line and any open
// block, so that what follows is not swallowed.
func (d *Doc) Include(text []byte) {
	*d = append(*d, text...)
	if len(text) > 0 && text[len(text)-1] != '\n' {
		d.line()
	}
	if endsOpen(text) {
		d.line(fence)
	}
}

// Raw adds a line that the caller has made safe; it may hold colour codes.
func (d *Doc) Raw(parts ...string) { d.line(parts...) }

// The colour codes of diffs, which HTML renders as deletions and insertions.
const (
	Red    = "\x1b[31m"
	Green  = "\x1b[32m"
	Bold   = "\x1b[1m"
	Unbold = "\x1b[22m"
	Reset  = "\x1b[0m"
)
