// Package urlpath is the one place where request paths are decoded, cleaned
// and encoded, so that the speed bump and the router always see the same path.
package urlpath

import (
	"errors"
	"path"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Unescape decodes %XX. A plus stays a plus, and a percent sign that starts no
// escape stays too, since some clients do not encode what they send.
func Unescape(s string) string {
	if !strings.Contains(s, "%") {
		return s
	}
	out := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		c := s[i]
		if c == '%' && i+2 < len(s) {
			if n, err := strconv.ParseUint(s[i+1:i+3], 16, 8); err == nil {
				c = byte(n)
				i += 2
			}
		}
		out = append(out, c)
	}
	return string(out)
}

// WebInput decodes the query of an HTTP request. Forms send "q=a+b"; our links,
// being Gemini's too, send "a%20b".
func WebInput(query string) string {
	if value, ok := strings.CutPrefix(query, "q="); ok {
		value, _, _ = strings.Cut(value, "&")
		query = strings.ReplaceAll(value, "+", " ")
	}
	return Unescape(query)
}

// Escape encodes one path segment or a query. Only RFC 3986's unreserved
// characters stay, so the result means the same in every part of a URL.
func Escape(s string) string { return escape(s, false) }

// EscapePath is Escape for a whole path: its slashes stay.
func EscapePath(s string) string { return escape(s, true) }

func escape(s string, keepSlash bool) string {
	const hex = "0123456789ABCDEF"
	var buf [128]byte
	out := buf[:0]
	for i := range len(s) {
		switch c := s[i]; {
		case 'a' <= c && c <= 'z', 'A' <= c && c <= 'Z', '0' <= c && c <= '9',
			c == '-', c == '.', c == '_', c == '~', c == '/' && keepSlash:
			out = append(out, c)
		default:
			out = append(out, '%', hex[c>>4], hex[c&15])
		}
	}
	if len(out) == len(s) {
		return s
	}
	return string(out)
}

// Clean turns a path as sent into the form that everything else works with:
// decoded, in Unicode NFC, rooted, without empty or dot segments. A final
// slash stays. The errors are fit for visitors.
func Clean(raw string) (string, error) {
	decoded := Unescape(raw)
	if !utf8.ValidString(decoded) {
		return "", errors.New("the path is not valid UTF-8")
	}
	if n := parentSteps(decoded); n > 0 {
		inside := path.Clean("./" + decoded)
		encoded := n != parentSteps(raw) // no honest client encodes a step up
		if encoded || inside == ".." || strings.HasPrefix(inside, "../") {
			return "", errors.New("the path leads out of the capsule")
		}
	}

	if !strings.HasPrefix(decoded, "/") {
		decoded = "/" + decoded
	}
	cleaned := path.Clean(decoded)
	if cleaned != "/" && strings.HasSuffix(decoded, "/") {
		cleaned += "/"
	}
	return norm.NFC.String(cleaned), nil
}

func parentSteps(p string) (n int) {
	for segment := range strings.SplitSeq(p, "/") {
		if segment == ".." {
			n++
		}
	}
	return n
}

// Under reports whether p is dir or lies below it, and returns the rest of p,
// which is empty or starts with a slash.
func Under(p, dir string) (rest string, ok bool) {
	rest, ok = strings.CutPrefix(p, strings.TrimSuffix(dir, "/"))
	return rest, ok && (rest == "" || rest[0] == '/')
}
