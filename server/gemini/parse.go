package gemini

import (
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/idna"

	"daphnis/internal/base/urlpath"
)

// ParseRequest parses a request line without its CRLF. A malformed line gives
// a Request with Err set.
//
// It does not use net/url, which refuses the raw spaces and stray percent
// signs that real clients send, and cannot tell an empty fragment from none.
func ParseRequest(line string) *Request {
	r := &Request{URL: line}
	if err := r.parse(line); err != nil {
		*r = Request{Err: err}
	}
	return r
}

func badRequest(message string) *Error { return &Error{StatusBadRequest, message} }

func (r *Request) parse(line string) *Error {
	switch {
	case len(line) > MaxURL:
		return badRequest("The URL is longer than 1024 bytes")
	case !utf8.ValidString(line):
		return badRequest("The URL is not valid UTF-8")
	case strings.ContainsFunc(line, func(c rune) bool { return c < ' ' || c == 0x7f }):
		return badRequest("The URL holds a control character")
	}
	scheme, rest, _ := strings.Cut(line, ":")
	hasScheme := len(scheme) < len(line) && isScheme(scheme)
	isHostAndPort := rest != "" && isDigit(rune(rest[0]))
	if !hasScheme || isHostAndPort {
		return badRequest("The request must be an absolute URL, such as gemini://host/")
	}
	titan := strings.EqualFold(scheme, "titan")
	if !titan && !strings.EqualFold(scheme, "gemini") {
		return &Error{StatusProxyRefused, "This server speaks Gemini and Titan only"}
	}
	rest, ok := strings.CutPrefix(rest, "//")
	if !ok {
		return badRequest("The URL has no host")
	}
	end := strings.IndexAny(rest, "/?#;")
	if end < 0 {
		end = len(rest)
	}
	if err := r.parseAuthority(rest[:end]); err != nil {
		return err
	}
	if titan {
		return r.parseTitan(rest[end:])
	}
	if strings.Contains(rest, "#") {
		return badRequest("The URL must not have a fragment")
	}
	path, query, _ := strings.Cut(rest[end:], "?")
	r.Query = urlpath.Unescape(query)
	if !utf8.ValidString(r.Query) {
		return badRequest("The query is not valid UTF-8")
	}
	return r.setPath(path)
}

// isScheme follows RFC 3986, section 3.1.
func isScheme(s string) bool {
	for i, c := range strings.ToLower(s) {
		mayFollow := isDigit(c) || strings.ContainsRune("+-.", c)
		if !isLower(c) && (i == 0 || !mayFollow) {
			return false
		}
	}
	return s != ""
}

func (r *Request) setPath(raw string) *Error {
	var err error
	r.Path, err = urlpath.Clean(raw)
	if err != nil {
		return badRequest("Bad URL: " + err.Error())
	}
	return nil
}

func (r *Request) parseAuthority(host string) *Error {
	if strings.Contains(host, "@") {
		return badRequest("The URL must not have a user name")
	}
	if i := strings.LastIndexByte(host, ':'); i > strings.LastIndexByte(host, ']') {
		if port := host[i+1:]; port != "" {
			n, err := strconv.ParseUint(port, 10, 16)
			if err != nil || n == 0 {
				return badRequest("The URL has an invalid port")
			}
			r.Port = int(n)
		}
		host = host[:i]
	}
	var err error
	r.Host, err = CanonicalHost(urlpath.Unescape(host))
	if err != nil {
		return badRequest("The URL has an invalid host")
	}
	return nil
}

// parseTitan reads "PATH;key=value;...". The path ends at the first raw
// semicolon, so a question mark before it is part of an unencoded name.
func (r *Request) parseTitan(s string) *Error {
	path, params, _ := strings.Cut(s, ";")
	upload := Upload{Size: -1}
	for param := range strings.SplitSeq(params, ";") {
		param = strings.TrimSpace(param)
		withoutQuery, _, _ := strings.Cut(param, "?")
		key, value, _ := strings.Cut(withoutQuery, "=")
		value = urlpath.Unescape(strings.TrimSpace(value))
		switch strings.ToLower(strings.TrimSpace(key)) {
		case "edit":
			r.Edit = true
		case "size":
			n, err := strconv.ParseUint(value, 10, 63)
			if err != nil {
				return badRequest("The size must be a number of bytes")
			}
			upload.Size = int64(n)
		case "mime":
			value, _, _ = strings.Cut(value, ";")
			upload.MIME = strings.ToLower(strings.TrimSpace(value))
		case "summary":
			upload.Summary = value
		case "token":
			upload.Token = value
			_, upload.RawToken, _ = strings.Cut(param, "=")
		}
	}
	switch {
	case upload.Size >= 0:
		r.Upload = &upload
		r.Edit = false
	case !r.Edit:
		return badRequest("A Titan URL needs ;size=BYTES or ;edit")
	}
	return r.setPath(path)
}

// CanonicalHost returns the form in which hosts are compared: a name in lower
// case punycode without a final dot, or an address without brackets.
func CanonicalHost(host string) (string, error) {
	if strings.Contains(host, ":") {
		addr, err := netip.ParseAddr(strings.TrimSuffix(strings.TrimPrefix(host, "["), "]"))
		if err != nil || addr.Zone() != "" {
			return "", fmt.Errorf("%q is not a host name or address", host)
		}
		return addr.String(), nil
	}
	name := strings.TrimSuffix(host, ".")
	if !isPlainHost(name) {
		var err error
		name, err = idna.Lookup.ToASCII(name)
		if err != nil || !isPlainHost(name) {
			return "", fmt.Errorf("%q is not a host name or address", host)
		}
	}
	return name, nil
}

func isPlainHost(name string) bool {
	if name == "" || len(name) > 253 {
		return false
	}
	hasEmptyLabel := name[0] == '.' || strings.Contains(name, "..")
	isOdd := func(c rune) bool { return !isLower(c) && !isDigit(c) && !strings.ContainsRune("-._", c) }
	return !hasEmptyLabel && !strings.ContainsFunc(name, isOdd)
}

func isLower(c rune) bool { return 'a' <= c && c <= 'z' }
func isDigit(c rune) bool { return '0' <= c && c <= '9' }

// Authority joins a canonical host and a port for a URL. Port 0 is left out.
func Authority(host string, port int) string {
	if strings.Contains(host, ":") {
		host = "[" + host + "]"
	}
	if port == 0 {
		return host
	}
	return host + ":" + strconv.Itoa(port)
}

// Origin returns "gemini://HOST", with the port unless it is the default.
func Origin(host string, port int) string {
	if port == DefaultPort {
		port = 0
	}
	return "gemini://" + Authority(host, port)
}
