package replay_test

import (
	"testing"
	"time"

	"daphnis/bump/replay"
	"daphnis/internal/testkit/expect"
)

func TestParseLine(t *testing.T) {
	for _, line := range []string{
		"2026-01-02T03:04:05Z 192.0.2.1 /page/A",
		`192.0.2.1 - - [02/Jan/2026:03:04:05 +0000] "GET /page/A HTTP/1.1" 200 5`,
	} {
		e, ok := replay.ParseLine(line)
		expect.Equal(t, line, ok, true)
		expect.Equal(t, "the time", e.Time.UTC(), time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC))
		expect.Equal(t, "the address", e.Addr.String(), "192.0.2.1")
		expect.Equal(t, "the URL", e.URL, "/page/A")
	}
	for _, line := range []string{"", "not a log", "2026-01-02T03:04:05Z 192.0.2.1 -"} {
		_, ok := replay.ParseLine(line)
		expect.Equal(t, line, ok, false)
	}
}
