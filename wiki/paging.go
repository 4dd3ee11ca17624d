package wiki

import (
	"strconv"

	"daphnis/wiki/gemtext"
)

// style is how author codes and diffs are painted.
type style string

const (
	plain  style = ""
	colour style = "colour" // 3-bit ANSI
	fancy  style = "fancy"  // 24-bit ANSI
)

func isStyle(segment string) bool { return style(segment) == colour || style(segment) == fancy }

// window is the part of a list that an address asks for:
// [/COUNT][/colour|/fancy][/from/N].
type window struct {
	count, from int
	style       style
	counted     bool // the address has a COUNT
}

// parseWindow cuts a COUNT down to most; the link to more leads to the rest.
func parseWindow(args []string, usual, most int) (w window, ok bool) {
	w.count = usual
	first, rest := shift(args)
	if n, ok := number(first); ok && n > 0 {
		w.count = min(n, most)
		w.counted = true
		first, rest = shift(rest)
	}
	if isStyle(first) {
		w.style = style(first)
		first, rest = shift(rest)
	}
	if first == "from" && len(rest) == 1 {
		w.from, ok = number(rest[0])
		return w, ok
	}
	return w, first == ""
}

// url returns the address of the same list, starting elsewhere.
func (w window) url(base string, from int) string {
	if w.counted {
		base += "/" + strconv.Itoa(w.count)
	}
	return base + w.style.suffix() + "/from/" + strconv.Itoa(from)
}

// linkMore offers the next window.
func (w window) linkMore(doc *gemtext.Doc, base string) {
	doc.Gap()
	doc.Link(w.url(base, w.from+w.count), "More…")
}

// cut returns the bounds of the window in a list of n entries.
func (w window) cut(n int) (start, end int) { return min(w.from, n), min(w.from+w.count, n) }

func shift(segments []string) (first string, rest []string) {
	if len(segments) == 0 {
		return "", nil
	}
	return segments[0], segments[1:]
}

// suffix returns what carries the style over to a link.
func (s style) suffix() string {
	if s == plain {
		return ""
	}
	return "/" + string(s)
}
