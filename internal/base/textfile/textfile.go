// Package textfile reads text as people's editors save it, and makes
// untrusted text safe to show.
package textfile

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Encoding names how a text was stored.
type Encoding string

// The encodings that ToUTF8 tells apart. Windows1252 is a guess: no file says
// which legacy code page it uses.
const (
	UTF8        Encoding = "UTF-8"
	UTF16       Encoding = "UTF-16"
	Windows1252 Encoding = "Windows-1252"
)

// ToUTF8 converts data to UTF-8. Text that is UTF-8 already comes back as it is.
func ToUTF8(data []byte) ([]byte, Encoding) {
	if order, ok := utf16Order(data); ok {
		if text, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data); err == nil {
			return text, UTF16
		}
	}
	if utf8.Valid(data) {
		return data, UTF8
	}
	// Valid sequences are kept, so that a UTF-8 file with one legacy line
	// pasted in does not turn to mojibake as a whole.
	text := make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, n := utf8.DecodeRune(data)
		if r == utf8.RuneError && n == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text = utf8.AppendRune(text, r)
		data = data[n:]
	}
	return text, Windows1252
}

// Decode returns data as UTF-8 with LF line ends and no byte-order mark. The
// result may share memory with data.
func Decode(data []byte) ([]byte, Encoding) {
	text, encoding := ToUTF8(data)
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
		text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	}
	return text, encoding
}

// UTF16Name returns the charset of a text that starts like UTF-16, or "".
func UTF16Name(start []byte) string {
	switch order, ok := utf16Order(start); {
	case !ok:
		return ""
	case start[0] >= 0xfe && start[1] >= 0xfe:
		return "utf-16"
	case order == unicode.LittleEndian:
		return "utf-16le"
	}
	return "utf-16be"
}

// utf16Order recognises UTF-16 by its mark, or else by the zero bytes that
// fill one half of Latin text.
func utf16Order(data []byte) (unicode.Endianness, bool) {
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}):
		return unicode.LittleEndian, true
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}):
		return unicode.BigEndian, true
	case len(data)%2 != 0 || bytes.IndexByte(data, 0) < 0:
		return unicode.BigEndian, false
	}
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	most := max(zeros[0], zeros[1])
	least := min(zeros[0], zeros[1])
	return unicode.Endianness(zeros[1] > zeros[0]), most*4 > len(data) && least*8 < most
}
