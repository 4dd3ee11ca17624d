package replay

import (
	"net/netip"
	"strconv"
	"strings"
	"time"

	"daphnis/internal/traffic"
)

// kind is what a line turned out to be.
type kind int

const (
	unreadable kind = iota
	noRequest
	request
	filler // a line of journalctl that holds no message
)

// maxWrappings allows for a container's line in the journal.
const maxWrappings = 3

// parse reads a line of any format that we know, with or without a wrapping.
func parse(line string) (Entry, kind) {
	line = strings.TrimSpace(line)
	wrapped := false
	for range maxWrappings {
		message, ok := unwrap(line)
		if !ok {
			break
		}
		line = strings.TrimSpace(message)
		wrapped = true
	}

	e, kind := parseBare(line)
	switch {
	case kind != unreadable:
		return e, kind
	case wrapped && !requestLike.MatchString(line):
		return e, noRequest
	case framing.MatchString(line):
		return e, filler
	}
	return e, unreadable
}

func parseBare(line string) (Entry, kind) {
	if own, ours, err := traffic.Parse(line); ours {
		if err != nil || !plausible(own.Time) {
			return Entry{}, unreadable
		}
		return Entry{Time: own.Time, Addr: own.Addr, URL: own.URL, own: &own}, request
	}
	if isCaddy(line) {
		return parseCaddy(line)
	}

	first, rest := cutField(line)
	second, url := cutField(rest)
	if addr, ok := parseAddr(first); ok && !isVirtualHost(first, rest) {
		return parseCommon(addr, rest)
	}
	addr, ok := parseAddr(second)
	t, timely := parseTime(first)
	if ok && !timely { // a virtual host before the address
		return parseCommon(addr, url)
	}

	status, after := cutField(url)
	if _, err := strconv.Atoi(status); err == nil && len(status) <= 2 { // as Molly Brown has it
		url = after
	}
	switch {
	case !ok || url == "":
		return Entry{}, unreadable
	case url == "-":
		return Entry{}, noRequest
	}
	return Entry{Time: t, Addr: addr, URL: url}, request
}

// isVirtualHost reports whether the address that starts a line is the server's own.
// Apache's vhost_combined has "127.0.1.1:80" there if no ServerName is set.
func isVirtualHost(first, rest string) bool {
	second, rest := cutField(rest)
	i := strings.LastIndexByte(first, ':')
	_, hasPort := parseAddr(first[:max(i, 0)]) // Apache puts no brackets around IPv6
	next, isAddr := parseAddr(second)
	if !isAddr { // the visitor's host name, or the field IDENT
		return hasPort && second != "-" && strings.HasPrefix(rest, "- - [")
	}
	// Behind a load balancer, some log X-Forwarded-For and then the balancer.
	own, _ := parseAddr(first)
	isLocal := func(a netip.Addr) bool { return a.IsLoopback() || a.IsPrivate() }
	return hasPort || isLocal(own) || !isLocal(next)
}

func cutField(s string) (field, rest string) {
	s = strings.TrimSpace(s)
	if i := strings.IndexAny(s, " \t"); i >= 0 {
		return s[:i], strings.TrimSpace(s[i:])
	}
	return s, ""
}

func parseAddr(s string) (netip.Addr, bool) {
	if addr, err := netip.ParseAddr(s); err == nil {
		return addr.Unmap().WithZone(""), true
	}
	withPort, err := netip.ParseAddrPort(s)
	return withPort.Addr().Unmap().WithZone(""), err == nil
}

// parseTime reads a date, or a Unix time in seconds or in a thousandth, a millionth or a billionth of one.
func parseTime(s string) (time.Time, bool) {
	layouts := []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05", "2006/01/02 15:04:05", commonTime}
	for _, layout := range layouts {
		if t, err := time.Parse(layout, s); err == nil {
			return t, plausible(t)
		}
	}

	seconds, err := strconv.ParseFloat(s, 64)
	for range 3 {
		if seconds > 1e11 {
			seconds /= 1000
		}
	}
	t := time.UnixMilli(int64(seconds * 1000))
	return t, err == nil && plausible(t)
}

// plausible keeps times inside what the engine's clock can hold.
func plausible(t time.Time) bool { return t.Unix() > 0 && t.Year() < 2100 }
