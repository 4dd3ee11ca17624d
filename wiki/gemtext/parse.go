// Package gemtext reads and writes text/gemini, and renders it as HTML.
package gemtext

import (
	"bytes"
	"cmp"
	"iter"
	"strings"
)

// Kind is a line's type.
type Kind uint8

// The line types of the gemtext specification.
const (
	Text Kind = iota
	Link
	Heading
	Item
	Quote
	Open         // starts a preformatted block; its Text is the alt text
	Preformatted // inside one
	Close
)

// Line is a parsed line.
type Line struct {
	Kind  Kind
	Text  string // without its marker
	URL   string // of a Link
	Level int    // of a Heading: 1 to 3
}

const (
	fence = "```"
	blank = " \t"
)

// Lines parses text. A block left open at the end is closed.
func Lines(text string) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		inside := false
		for s := range strings.Lines(text) {
			line := parseLine(strings.TrimRight(s, "\r\n"), inside)
			inside = line.Kind == Open || line.Kind == Preformatted
			if !yield(line) {
				return
			}
		}
		if inside {
			yield(Line{Kind: Close})
		}
	}
}

func parseLine(s string, inside bool) Line {
	switch {
	case inside && strings.HasPrefix(s, fence):
		return Line{Kind: Close}
	case inside:
		return Line{Kind: Preformatted, Text: s}
	case strings.HasPrefix(s, fence):
		return Line{Kind: Open, Text: strings.Trim(s[len(fence):], blank)}
	case strings.HasPrefix(s, "=>") && strings.Trim(s[2:], blank) != "":
		url := strings.Trim(s[2:], blank)
		if i := strings.IndexAny(url, blank); i >= 0 {
			return Line{Kind: Link, URL: url[:i], Text: strings.TrimLeft(url[i:], blank)}
		}
		return Line{Kind: Link, URL: url}
	case strings.HasPrefix(s, "#"):
		level := min(3, len(s)-len(strings.TrimLeft(s, "#")))
		return Line{Kind: Heading, Level: level, Text: strings.Trim(s[level:], blank)}
	case strings.HasPrefix(s, "* "):
		return Line{Kind: Item, Text: strings.Trim(s[2:], blank)}
	case strings.HasPrefix(s, ">"):
		return Line{Kind: Quote, Text: strings.TrimPrefix(s[1:], " ")}
	}
	return Line{Text: s}
}

// Plain returns a line's text without its markup; for a link without a label, its URL.
func Plain(line string) string {
	parsed := parseLine(line, false)
	return cmp.Or(parsed.Text, parsed.URL)
}

// Title returns the level-one heading that text starts with, if it does.
func Title(text []byte) (title string, ok bool) {
	first, _, _ := bytes.Cut(bytes.TrimLeft(text, "\n"), []byte("\n"))
	if !bytes.HasPrefix(first, []byte("#")) {
		return "", false
	}
	line := parseLine(string(first), false)
	// "#hashtag" is a heading by the letter, but nobody means it as the title.
	return line.Text, line.Level == 1 && line.Text != "" && strings.IndexByte(blank, first[1]) >= 0
}

// endsOpen reports whether text ends inside a preformatted block.
func endsOpen(text []byte) bool {
	odd := bytes.Count(text, []byte("\n"+fence))%2 == 1
	return odd != bytes.HasPrefix(text, []byte(fence))
}
