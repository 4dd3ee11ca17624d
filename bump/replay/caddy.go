package replay

import (
	"cmp"
	"encoding/json"
	"net/http"
	"strings"

	"daphnis/bump/agent"
)

// caddyLine is an entry of Caddy's log, as its JSON encoder writes it.
type caddyLine struct {
	Time    json.RawMessage `json:"ts"`
	Logger  string          `json:"logger"`
	Level   string          `json:"level"`
	Status  int             `json:"status"`
	Request struct {
		ClientIP   string      `json:"client_ip"` // from 2.7, past trusted proxies
		RemoteIP   string      `json:"remote_ip"`
		RemoteAddr string      `json:"remote_addr"` // before 2.5
		Method     string      `json:"method"`
		Host       string      `json:"host"`
		URI        string      `json:"uri"`
		Headers    http.Header `json:"headers"`
	} `json:"request"`
}

// isCaddy reports whether a line has one of the two forms that parseCaddy reads.
func isCaddy(line string) bool {
	return strings.HasPrefix(line, "{") || strings.Contains(line, "\t{\"")
}

// parseCaddy reads JSON, or the console's form: time, level, logger and message
// between tabs, and then the rest as JSON.
func parseCaddy(line string) (Entry, kind) {
	var c caddyLine
	start := strings.IndexByte(line, '{')
	if json.Unmarshal([]byte(line[start:]), &c) != nil {
		return Entry{}, unreadable
	}
	stamp := strings.Trim(string(c.Time), `"`)
	if fields := strings.Split(line[:start], "\t"); len(fields) > 3 {
		stamp = fields[0]
		c.Level = fields[1]
		c.Logger = fields[2]
	}
	// The error log repeats a request that the access log has too.
	if c.Level != "" && !strings.HasPrefix(c.Logger, "http.log.access") {
		return Entry{}, noRequest
	}

	r := c.Request
	t, timely := parseTime(stamp)
	addr, ok := parseAddr(cmp.Or(r.ClientIP, r.RemoteIP, r.RemoteAddr))
	switch {
	case !timely || !ok:
		return Entry{}, unreadable
	case !reachesTheWiki(r.Method, r.URI):
		return Entry{}, noRequest
	}

	e := Entry{
		Time:    t,
		Addr:    addr,
		URL:     r.URI,
		Post:    r.Method == http.MethodPost,
		Ranged:  r.Headers.Get("Range") != "",
		missing: c.Status == http.StatusNotFound,
	}
	if r.Headers != nil { // a filter may have taken them out
		e.Origin = agent.OriginOf(r.Headers, r.Host)
		e.forwarded = strings.Join(r.Headers.Values("X-Forwarded-For"), ",")
		e.Headers = &agent.Headers{
			Agent:    r.Headers.Get("User-Agent"),
			Referrer: r.Headers.Get("Referer"),
			NoGzip:   !agent.AcceptsGzip(r.Headers),
		}
	}
	return e, request
}
