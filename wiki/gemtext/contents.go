package gemtext

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"

	"daphnis/internal/base/textfile"
	"daphnis/internal/base/urlpath"
)

const (
	// A page gets a table of contents if it is long and has a few headings, or has many.
	longPage     = 1000
	fewHeadings  = 4
	manyHeadings = 8
	// maxAnchors is how many headings get an anchor, and a place in the table.
	maxAnchors = 500
)

type heading struct {
	Line
	anchor string
}

// anchor names a heading by its words, and a number if they have been used.
func (r *renderer) anchor(line Line) string {
	words := strings.FieldsFunc(strings.ToLower(textfile.Truncate(line.Text, 200)), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r)
	})
	base := cmp.Or(strings.Join(words, "-"), "section")
	if r.used == nil {
		r.used = map[string]bool{}
	}
	anchor := base
	for n := 2; r.used[anchor]; n++ {
		anchor = base + "-" + strconv.Itoa(n)
	}
	r.used[anchor] = true
	r.headings = append(r.headings, heading{line, anchor})
	return anchor
}

// contents returns the table of contents of a text of that size, or nil.
func (r *renderer) contents(size int) []byte {
	needed := fewHeadings
	if size < longPage {
		needed = manyHeadings
	}
	if !r.Contents || len(r.headings) < needed {
		return nil
	}

	out := []byte("<nav class=\"contents\" aria-label=\"Contents\">\n<ul>\n")
	for _, h := range r.headings {
		out = append(out, `<li class="level-`+strconv.Itoa(h.Level)+`"`+direction(h.Text)+">"...)
		out = append(out, `<a href="#`+urlpath.Escape(h.anchor)+`">`...)
		out = append(AppendEscaped(out, textfile.Truncate(h.Text, 200)), "</a></li>\n"...)
	}
	return append(out, "</ul>\n</nav>\n"...)
}
