package replay

import (
	"net/http"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"

	"daphnis/bump/agent"
)

const commonTime = "02/Jan/2006:15:04:05 -0700"

// parseCommon reads what Apache and nginx write after the address:
// `IDENT USER [TIME] "REQUEST" STATUS SIZE "REFERRER" "AGENT" "X-FORWARDED-FOR"`.
func parseCommon(addr netip.Addr, s string) (Entry, kind) {
	before, s, _ := strings.Cut(s, `] "`) // a user's name may hold spaces and brackets
	t, err := time.Parse(commonTime, before[strings.LastIndexByte(before, '[')+1:])
	line, s, ok := cutQuoted(`"` + s)
	if err != nil || !ok || !plausible(t) {
		return Entry{}, unreadable
	}

	code, _ := cutField(s)
	status, _ := strconv.Atoi(code)
	method, url := cutField(line)
	if i := strings.LastIndex(url, " HTTP/"); i >= 0 {
		url = url[:i]
	}
	if strings.Contains(method, "://") { // Gemini servers log the bare URL
		return Entry{Time: t, Addr: addr, URL: line}, request
	}

	e := Entry{
		Time:    t,
		Addr:    addr,
		URL:     url,
		Post:    method == http.MethodPost,
		Ranged:  status == http.StatusPartialContent,
		missing: status == http.StatusNotFound,
	}
	referrer, s, _ := cutQuoted(s)
	if userAgent, s, ok := cutQuoted(s); ok {
		e.Headers = &agent.Headers{Agent: undash(userAgent), Referrer: undash(referrer)}
		forwarded, _, _ := cutQuoted(s)
		e.forwarded = undash(forwarded)
	}

	// nginx and Apache refuse a malformed request before they read its headers.
	malformed := status == http.StatusBadRequest && e.Headers != nil && *e.Headers == (agent.Headers{})
	if malformed || !reachesTheWiki(method, url) {
		return Entry{}, noRequest
	}
	return e, request
}

// reachesTheWiki is false for "-", for TLS spoken to a plain port, and for
// "OPTIONS *", "PRI *" and CONNECT.
func reachesTheWiki(method, url string) bool {
	isWord := !strings.ContainsFunc(method, func(r rune) bool { return r < 'A' || r > 'Z' })
	return isWord && (strings.HasPrefix(url, "/") || strings.Contains(url, "://"))
}

// escape is how both servers write quotes and bytes beyond ASCII.
var escape = regexp.MustCompile(`\\(x[0-9a-fA-F]{2}|["\\])`)

// cutQuoted returns the next quoted field, in which a backslash escapes.
func cutQuoted(s string) (field, rest string, ok bool) {
	_, s, _ = strings.Cut(s, `"`)
	for i := 0; i < len(s); i++ {
		switch s[i] {
		case '\\':
			i++
		case '"':
			return unescape(s[:i]), s[i+1:], true
		}
	}
	return "", "", false
}

func unescape(field string) string {
	if !strings.Contains(field, `\`) {
		return field
	}
	return escape.ReplaceAllStringFunc(field, func(s string) string {
		plain, _ := strconv.Unquote(`"` + s + `"`)
		return plain
	})
}

func undash(s string) string {
	if s == "-" {
		return ""
	}
	return s
}
