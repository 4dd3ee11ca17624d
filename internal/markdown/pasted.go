package markdown

import (
	"slices"
	"strings"
)

// Edit is a text in three parts, of which only the middle one is new.
type Edit struct{ Before, New, After string }

// Split finds what an edit has put into a page. The page's own gemtext must
// not be converted with it, or its lines would be joined.
func Split(page, text string) Edit {
	old, lines := slices.Collect(strings.Lines(page)), slices.Collect(strings.Lines(text))
	same := func(a, b string) bool { return strings.TrimSuffix(a, "\n") == strings.TrimSuffix(b, "\n") }
	start, end := 0, len(lines)
	for start < min(len(old), end) && same(old[start], lines[start]) {
		start++
	}
	for last := len(old); last > start && end > start && same(old[last-1], lines[end-1]); last-- {
		end--
	}

	// No part may end within a preformatted block.
	inside := make([]bool, len(lines)+1) // before each line
	for i, line := range lines {
		inside[i+1] = inside[i] != strings.HasPrefix(line, "```")
	}
	for inside[start] {
		start--
	}
	for inside[end] && end < len(lines) {
		end++
	}

	for start < end && strings.TrimSpace(lines[start]) == "" {
		start++
	}
	for start < end && strings.TrimSpace(lines[end-1]) == "" {
		end--
	}
	return Edit{strings.Join(lines[:start], ""), strings.Join(lines[start:end], ""), strings.Join(lines[end:], "")}
}
