package textfile

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// IsControl reports whether r steers a display instead of showing on it:
// control characters, line separators, and overrides of the text direction.
func IsControl(r rune) bool {
	separatesOrOverrides := r >= 0x2028 && r <= 0x202e
	isolates := r >= 0x2066 && r <= 0x2069
	return unicode.IsControl(r) || separatesOrOverrides || isolates
}

// OneLine makes s safe inside a line of gemtext, a header or a terminal: line
// breaks become spaces, and other controls and invalid bytes become U+FFFD.
func OneLine(s string) string {
	plain := 0
	for plain < len(s) && s[plain] >= ' ' && s[plain] <= '~' {
		plain++
	}
	if plain == len(s) {
		return s
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t' || !IsControl(r):
			return r
		case unicode.IsSpace(r):
			return ' '
		}
		return utf8.RuneError
	}, s)
}

// Truncate cuts s to at most limit bytes, between characters.
func Truncate(s string, limit int) string {
	if len(s) <= limit {
		return s
	}
	for limit > 0 && !utf8.RuneStart(s[limit]) {
		limit--
	}
	return s[:limit]
}

// Shorten is Truncate, with an ellipsis where it has cut.
func Shorten(s string, limit int) string {
	if len(s) <= limit {
		return s
	}
	return Truncate(s, limit) + "…"
}
