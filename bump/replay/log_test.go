package replay_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/bump/replay"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func caddy(time, client, headers string) string {
	request := client + `,"proto":"HTTP/2.0","method":"GET","host":"h.test","uri":"/a?b",` +
		`"headers":{"User-Agent":["Firefox"]` + headers + `}`
	return `{"level":"info","ts":` + time + `,"logger":"http.log.access.log0","msg":"handled request",` +
		`"request":{` + request + `},"status":200}`
}

func TestLinesWithoutARequestAreNoVisitors(t *testing.T) {
	var log string
	for _, rest := range []string{
		`"-" 400 0 "-" "-"`,
		`"" 400 0`,
		`"-" 408 -`,
		`"\x16\x03\x01\x02\x00 /" 400 157 "-" "-"`,
		`"PRI * HTTP/2.0" 400 157 "-" "-"`,
		`"OPTIONS * HTTP/1.0" 200 126 "-" "Apache (internal dummy connection)"`,
		`"CONNECT h.test:443 HTTP/1.1" 405 0 "-" "-"`,
		`"GET /../x HTTP/1.1" 400 157 "-" "-"`,
	} {
		log += "192.0.2.1 - - [04/May/2026:12:00:00 +0200] " + rest + "\n"
	}
	log += `{"level":"info","ts":1777888800,"logger":"tls","msg":"finished cleaning storage units"}` + "\n"
	log += strings.Replace(caddy("1777888800", `"remote_ip":"192.0.2.1"`, ""), "access", "error", 1)

	o := run(t, strings.NewReader(log), false)
	expect.Equal(t, "requests, skipped, unreadable", fmt.Sprint(o.All.All(), o.log.Skipped, o.log.Unreadable), "0 10 0")
}

func TestDaysJoinedNewestFirst(t *testing.T) {
	var log strings.Builder
	for day := 3; day > 0; day-- {
		for i := range 3000 {
			fmt.Fprintf(&log, "%d 192.0.2.%d /page/%d\n", 1777888800+day*86400+i*20, day, i)
		}
	}

	for _, batch := range []int{1 << 30, 10_000} { // in memory, and by way of a file
		l, err := replay.NewLog("joined", strings.NewReader(log.String()))
		expect.NoError(t, err)
		l.SetBatchSize(batch)
		var last time.Time
		p := replay.Replay{Settings: bump.Defaults(), Paths: new(bump.Paths), Each: func(e replay.Entry, _ bump.Decision) error {
			expect.Equal(t, "in order", e.Time.After(last), true)
			last = e.Time
			return nil
		}}

		summary, err := p.Run(t.Context(), l)
		expect.NoError(t, err)
		expect.Equal(t, "the totals", summary.All, bump.Totals{Served: 9000})
	}
}

func TestLongLogNeedsNoTemporaryFolder(t *testing.T) {
	absent := filepath.Join(t.TempDir(), "absent")
	t.Setenv("TMPDIR", absent)
	t.Setenv("TMP", absent)

	var log strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&log, "%d 192.0.2.1 /page/%d\n", 1777888800-i*20, i)
	}

	within := func(room int) (order []string, err error) {
		l, err := replay.NewLog("long", strings.NewReader(log.String()))
		expect.NoError(t, err)
		l.SetBatchSize(10_000)
		l.SetRoom(room)
		p := replay.Replay{Settings: bump.Defaults(), Paths: new(bump.Paths), Each: func(e replay.Entry, _ bump.Decision) error {
			order = append(order, e.URL)
			return nil
		}}
		_, err = p.Run(t.Context(), l)
		return order, err
	}

	order, err := within(log.Len() / 2)
	expect.NoError(t, err)
	expect.Equal(t, "the count, the first and the last",
		fmt.Sprint(len(order), order[0], order[len(order)-1]), "3000/page/2999/page/0")

	_, err = within(1000)
	expect.Error(t, err, "too long to sort in memory", "TMPDIR")
}

func TestPackedDayAfterAPlainOneIsRefused(t *testing.T) {
	l, err := replay.NewLog("-", strings.NewReader("1777888800 192.0.2.1 /a\n"+string(packed(t, "1777888700 192.0.2.1 /b\n"))))
	expect.NoError(t, err)
	_, err = (&replay.Replay{Settings: bump.Defaults(), Paths: new(bump.Paths)}).Run(t.Context(), l)
	expect.Error(t, err, "line 2", "zcat -f")
}

func TestVisitorBehindATrustedProxy(t *testing.T) {
	const line = `10.0.0.1 - - [04/May/2026:12:00:00 +0200] "GET / HTTP/1.1" 200 5 "-" "Firefox" "198.51.100.1, 192.0.2.1"`
	l, err := replay.NewLog("-", strings.NewReader(line))
	expect.NoError(t, err)
	s := bump.Defaults()
	s.Deny = []netip.Prefix{netip.MustParsePrefix("192.0.2.1/32")}
	p := replay.Replay{
		Settings: s,
		Paths:    new(bump.Paths),
		Agents:   agent.New(agent.Defaults(), nil),
		IsProxy:  netip.Addr.IsPrivate,
	}

	summary, err := p.Run(t.Context(), l)
	expect.NoError(t, err)
	expect.Text(t, summary.String(), "denylist", "192.0.2.1")
}

func TestLogFormats(t *testing.T) {
	const (
		visitor = "2026-05-04T10:00:00.000Z 192.0.2.1 "
		served  = visitor + "serve 0 - "
		clf     = `192.0.2.1 - - [04/May/2026:12:00:00 +0200] `
	)
	prefetch := caddy(`"2026-05-04T12:00:00+02:00"`, `"remote_ip":"192.0.2.1"`, `,"Sec-Purpose":["prefetch"]`)
	console := "2026/05/04 10:00:00.000\t\x1b[34mINFO\x1b[0m\thttp.log.access.log1\thandled request\t" +
		`{"request": {"remote_ip": "192.0.2.1", "method": "GET", "uri": "/a"}}`

	for line, want := range map[string]string{
		"2026-05-04T10:00:00Z 192.0.2.1 gemini://h/page/Two words": served + "gemini://h/page/Two words",
		"2026-05-04T10:00:00Z 192.0.2.1 /page/Note: two":           served + "/page/Note: two",
		"2026-05-04T10:00:00Z\t192.0.2.1\t20\tgemini://h/a":        served + "gemini://h/a",
		"1777888800\t[::ffff:192.0.2.1]:5000\t/a\x1b":              served + "/a\ufffd",

		clf + `"GET /a?b HTTP/1.1" 200 5`:                                                    served + "/a?b",
		"h.test:443 " + clf + `"GET /a HTTP/2.0" 200 5`:                                      served + "/a",
		"127.0.1.1:80 " + clf + `"GET /a HTTP/1.1" 200 5`:                                    served + "/a",
		"::1:443 " + clf + `"GET /a HTTP/1.1" 200 5`:                                         served + "/a",
		"[2001:db8::1]:443 " + clf + `"GET /a HTTP/1.1" 200 5`:                               served + "/a",
		"203.0.113.5 " + clf + `"GET /a HTTP/1.1" 200 5`:                                     served + "/a",
		`192.0.2.1:5000 - - [04/May/2026:12:00:00 +0200] "GET /a HTTP/1.1" 200 5`:            served + "/a",
		`192.0.2.1 10.0.0.1 - - [04/May/2026:12:00:00 +0200] "GET /a HTTP/1.1" 200 5`:        served + "/a",
		`127.0.1.1:80 visitor.test - - [04/May/2026:12:00:00 +0200] "GET /a HTTP/1.1" 200 5`: "",
		clf + `"GET /caf\xC3\xA9\x22 HTTP/1.1" 200 5`:                                        served + `/café"`,
		`192.0.2.1 - a [b] c [04/May/2026:12:00:00 +0200] "GET /a HTTP/1.1" 200 5`:           served + "/a",

		caddy(`1777888800.0001`, `"remote_ip":"10.0.0.1","client_ip":"192.0.2.1"`, ``): served + "/a?b",
		caddy(`1777888800000`, `"remote_addr":"192.0.2.1:5000"`, ``):                   served + "/a?b",
		prefetch: visitor + "decline 0 prefetch /a?b",
		console:  served + "/a",

		clf + `"gemini://h/a" 20 5`:                             served + "gemini://h/a",
		clf + `"GET / HTTP/1.1" 200 5 "-" "A \"quoted\" agent"`: served + "/",
		clf + `"GET / HTTP/1.1" 200 5 "-" "-"`:                  visitor + "deny 0 no-agent /",
		clf + `"GET / HTTP/1.1" 200 5 "http://semalt.com/" "x"`: visitor + "deny 0 referrer /",
		clf + `"GET /do/speed-bump/trap HTTP/1.1" 200 5`:        visitor + "block 60 honeypot /do/speed-bump/trap",
	} {
		expect.Equal(t, line, strings.Join(run(t, strings.NewReader(line), false).lines, "\n"), want)
	}
}

func packed(t *testing.T, text string) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := w.Write([]byte(text))
	expect.NoError(t, err)
	expect.NoError(t, w.Close())
	return b.Bytes()
}

func TestUntidyLog(t *testing.T) {
	text := "# comment\n" +
		"1777888802 192.0.2.1 /c\n" +
		"nonsense\n\n" +
		"1777888800 192.0.2.1 /a\n" +
		strings.Repeat("x", 100_000) + "\n" +
		"1777888801 192.0.2.1 /b\n"
	forms := fixture.AsPeopleSave(t, text)
	forms["gzip"] = string(packed(t, text))
	for name, form := range forms {
		o := run(t, strings.NewReader(form), false)
		expect.Text(t, strings.Join(o.lines, "\n"), " /a\n", " /b\n", " /c")
		expect.Equal(t, name, fmt.Sprint(o.log.Unreadable, o.log.BadLines), "2 [3 6]")
	}
}

func TestLogsAreMergedAndABrokenOneIsReported(t *testing.T) {
	cut := packed(t, "1777888801 192.0.2.1 /b\n1777888803 192.0.2.1 /d\n")
	a, err := replay.NewLog("a.gz", bytes.NewReader(cut[:len(cut)-4]))
	expect.NoError(t, err)
	b, err := replay.NewLog("b", strings.NewReader("1777888800 192.0.2.1 /a\n1777888802 192.0.2.1 /c\n"))
	expect.NoError(t, err)
	var order string
	p := replay.Replay{Settings: bump.Defaults(), Paths: new(bump.Paths)}
	p.Each = func(e replay.Entry, _ bump.Decision) error {
		order += e.URL
		return nil
	}
	_, err = p.Run(t.Context(), a, b)
	expect.Error(t, err, "a.gz", "unexpected EOF")
	expect.Equal(t, "the order", order, "/a/b/c/d")
}
