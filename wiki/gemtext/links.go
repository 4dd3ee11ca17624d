package gemtext

import (
	"bytes"
	"fmt"
	"iter"
	"net/url"
	"strings"

	"daphnis/internal/base/urlpath"
)

// Links yields the links of text that can be read as URLs.
func Links(text []byte) iter.Seq[*url.URL] {
	return func(yield func(*url.URL) bool) {
		if !bytes.Contains(text, []byte("=>")) {
			return
		}
		for line := range Lines(string(text)) {
			if line.Kind != Link {
				continue
			}
			if u, ok := ParseURL(line.URL); ok && !yield(u) {
				return
			}
		}
	}
}

// WithoutLinks returns text without the link lines for which omit holds.
func WithoutLinks(text []byte, omit func(*url.URL) bool) []byte {
	rest := make([]byte, 0, len(text))
	inside := false
	for s := range strings.Lines(string(text)) {
		line := parseLine(strings.TrimRight(s, "\r\n"), inside)
		inside = line.Kind == Open || line.Kind == Preformatted
		if line.Kind == Link {
			if u, ok := ParseURL(line.URL); ok && omit(u) {
				continue
			}
		}
		rest = append(rest, s...)
	}
	return rest
}

// ParseURL reads a link as people write it, with stray percent signs and
// unencoded letters.
func ParseURL(s string) (*url.URL, bool) {
	var b strings.Builder
	b.Grow(len(s))
	for i := range len(s) {
		c := s[i]
		stray := c == '%' && (i+3 > len(s) || urlpath.Unescape(s[i:i+3]) == s[i:i+3])
		printable := c > ' ' && c < 0x7f
		if stray || !printable || strings.IndexByte("\"<>\\^`{|}", c) >= 0 {
			fmt.Fprintf(&b, "%%%02X", c)
		} else {
			b.WriteByte(c)
		}
	}
	u, err := url.Parse(b.String())
	return u, err == nil
}

func harmless(scheme string) bool {
	switch scheme {
	case "", "gemini", "titan", "http", "https", "gopher", "gophers", "finger", "spartan", "nex", "misfin",
		"mailto", "ftp", "irc", "ircs", "xmpp", "matrix", "news", "nntp", "tel", "geo", "magnet", "git", "ssh":
		return true
	}
	return false
}
