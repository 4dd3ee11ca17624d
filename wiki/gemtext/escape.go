package gemtext

import (
	"encoding/binary"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Escape makes text safe in HTML and XML, in content and in attributes.
func Escape(text string) string { return string(AppendEscaped(nil, text)) }

// AppendEscaped appends what Escape returns. It drops colour codes, and the
// characters that HTML and XML forbid.
func AppendEscaped(to []byte, text string) []byte {
	for {
		i := 0
		for len(text)-i >= 8 && arePlain(text[i:i+8]) {
			i += 8
		}
		for i < len(text) && isPlain(text[i]) {
			i++
		}
		to = append(to, text[:i]...)
		if i == len(text) {
			return to
		}
		r, n := utf8.DecodeRuneInString(text[i:])
		text = text[i+n:]
		switch r {
		case '<':
			to = append(to, "&lt;"...)
		case '>':
			to = append(to, "&gt;"...)
		case '&':
			to = append(to, "&amp;"...)
		case '"':
			to = append(to, "&#34;"...)
		case '\'':
			to = append(to, "&#39;"...)
		case '\x1b':
			text = afterColourCode(text)
		default:
			if r == '\t' || !unicode.IsControl(r) && !isNoncharacter(r) {
				to = utf8.AppendRune(to, r)
			}
		}
	}
}

// afterColourCode takes the text that follows an escape character.
func afterColourCode(text string) string {
	code, ok := strings.CutPrefix(text, "[")
	if !ok {
		return text
	}
	if rest, ok := strings.CutPrefix(strings.TrimLeft(code, "0123456789;:"), "m"); ok {
		return rest
	}
	return code
}

func isNoncharacter(r rune) bool { return r&0xfffe == 0xfffe || r >= 0xfdd0 && r <= 0xfdef }

// isPlain holds for the printable ASCII that needs no escaping.
func isPlain(c byte) bool {
	const below64 uint64 = 0xffffffff00000000 &^ (1<<'<' | 1<<'>' | 1<<'&' | 1<<'"' | 1<<'\'')
	return c-64 < 63 || below64>>c&1 != 0
}

// arePlain is isPlain for eight bytes at once.
func arePlain(s string) bool {
	const ones = 0x0101010101010101
	const tops = 0x8080808080808080
	x := binary.LittleEndian.Uint64([]byte(s))
	below := func(x, n uint64) uint64 { return (x - n*ones) &^ x } // sets a top bit if any byte is below n
	is := func(x, c uint64) uint64 { return below(x^c*ones, 1) }
	// Two pairs differ in one bit: & and ', < and >.
	return (x|(x+ones)|below(x, ' ')|is(x, '"')|is(x|ones, '\'')|is(x|2*ones, '>'))&tops == 0
}
