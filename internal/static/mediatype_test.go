package static_test

import (
	"fmt"
	"strings"
	"testing"

	"daphnis/internal/static"
	"daphnis/internal/testkit/expect"
)

func label(content, mediaType string) string {
	return static.Label(strings.NewReader(content), mediaType)
}

func TestLabel(t *testing.T) {
	for _, c := range []struct{ content, given, want string }{
		{"", static.Unknown, "text/plain"},
		{"\x1b[1mCafé\f\r\n", static.Unknown, "text/plain"},
		{"Caf\xe9", static.Unknown + ";lang=fr", "text/plain;lang=fr; charset=iso-8859-1"},
		{"\x7fELF\x02\x01\x01", static.Unknown, static.Unknown},
		{"5 \x80", "text/csv", "text/csv; charset=windows-1252"},
		{"Caf\xc3", "text/plain", "text/plain; charset=iso-8859-1"},
		{"Caf\xe9", "text/plain; CHARSET=koi8-r", "text/plain; CHARSET=koi8-r"},
		{"Caf\xe9", "image/png", "image/png"},
	} {
		expect.Equal(t, fmt.Sprintf("%q as %s", c.content, c.given), label(c.content, c.given), c.want)
	}
}

func TestACharacterMayStraddleTwoReads(t *testing.T) {
	for offset := range 5 {
		text := strings.Repeat("a", offset) + strings.Repeat("🪐", 5000)
		expect.Equal(t, fmt.Sprint("UTF-8 after ", offset, " bytes"), label(text, static.Unknown), "text/plain")
	}
}

func TestOnlyTheFirst4MiBAreLookedAt(t *testing.T) {
	const limit = 4 << 20
	expect.Equal(t, "within them", label(strings.Repeat("a", limit-1)+"\x00", static.Unknown), static.Unknown)
	expect.Equal(t, "past them", label(strings.Repeat("a", limit+10_000)+"\x00", static.Unknown), "text/plain")
}

func TestIsType(t *testing.T) {
	for text, want := range map[string]bool{
		"text/gemini":                   true,
		"text/plain; charset=utf-8":     true,
		"a/" + strings.Repeat("b", 253): true,
		"a/" + strings.Repeat("b", 254): false,
		"":                              false,
		"text":                          false,
		"text/plain\r\nX: y":            false,
	} {
		expect.Equal(t, text, static.IsType(text), want)
	}
}
