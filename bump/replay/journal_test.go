package replay_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
)

// wrappings returns a message in each output mode of journalctl, and as others keep it.
func wrappings(t *testing.T, message string) map[string]string {
	quoted, err := json.Marshal(message)
	expect.NoError(t, err)
	object := `{"_HOSTNAME":"box","MESSAGE":` + string(quoted) + `,"_PID":"7"}`
	const tag = " box nginx[7]: "
	return map[string]string{
		"short":             "-- Boot 0123abcd --\nMay 04 12:00:01" + tag + message,
		"short, in French":  "févr. 04 12:00:01" + tag + message,
		"short-precise":     "May 04 12:00:01.000123" + tag + message,
		"short-full":        "Mon 2026-05-04 12:00:01 CEST" + tag + message,
		"short-iso":         "2026-05-04T12:00:01+0200" + tag + message,
		"short-iso-precise": "2026-05-04T12:00:01.000123+02:00" + tag + message,
		"short-monotonic":   "[   12.000123]" + tag + message,
		"short-delta":       "[   12.000123 <    0.000100 >]" + tag + message,
		"short-unix":        "1777888801.000123" + tag + message,
		"with-unit":         "Mon 2026-05-04 12:00:01 +02 box user@1000.service/web.service[7]: " + message,
		"--no-hostname":     "May 04 12:00:01 nginx[7]: " + message,
		"verbose":           "Mon 2026-05-04 12:00:01.000123 UTC [s=ab;i=1]\n    _PID=7\n    MESSAGE=" + message,
		"export":            "__CURSOR=s=ab;i=1\nMESSAGE=" + message + "\n_PID=7\n",
		"json":              object,
		"json, as bytes":    `{"MESSAGE":` + strings.ReplaceAll(fmt.Sprintf("%d", []byte(message)), " ", ",") + "}",
		"json-seq":          "\x1e" + object,
		"json-sse":          "data: " + object + "\n",
		"json-pretty":       "{\n\t\"MESSAGE\" : " + string(quoted) + ",\n\t\"_PID\" : \"7\"\n}",
		"syslog":            "<190>May  4 12:00:01 box nginx: " + message,
		"rsyslog":           "2026-05-04T12:00:01.000123+02:00 10.0.0.9 nginx: " + message,
		"docker compose":    "web-1  | " + message,
		"docker's file":     `{"log":` + string(quoted) + `,"stream":"stdout"}`,
		"podman's file":     "2026-05-04T12:00:01.000000123+02:00 stdout F " + message,
	}
}

func TestWrappedLines(t *testing.T) {
	for _, message := range []string{
		`192.0.2.1 - - [04/May/2026:12:00:00 +0200] "GET /a?b HTTP/1.1" 200 5 "-" "Firefox"`,
		`127.0.1.1:80 192.0.2.1 - - [04/May/2026:12:00:00 +0200] "GET /a?b HTTP/1.1" 200 5`,
		caddy("1777888800", `"remote_ip":"192.0.2.1"`, ""),
		"2026/05/04 10:00:00.000\tINFO\thttp.log.access\thandled request\t" +
			`{"request": {"remote_ip": "192.0.2.1", "method": "GET", "uri": "/a?b"}}`,
		"2026-05-04T10:00:00Z\t192.0.2.1\t20\t/a?b",
	} {
		forms := wrappings(t, message)
		forms["docker logs -t"] = "2026-05-04T10:00:01.000000123Z " + message
		forms["docker compose logs -t"] = "web-1  | " + forms["docker logs -t"]
		for name, text := range forms {
			o := run(t, strings.NewReader(text), false)
			expect.Equal(t, name+": "+text, fmt.Sprint(o.lines, o.log.Skipped, o.log.Unreadable),
				"[2026-05-04T10:00:00.000Z 192.0.2.1 serve 0 - /a?b] 0 0")
		}
	}
}

func TestOtherMessagesInTheJournal(t *testing.T) {
	for message, want := range map[string]string{"Started nginx.service.": "0 1 0", "someone sent GET /a": "0 0 1"} {
		for name, text := range wrappings(t, message) {
			o := run(t, strings.NewReader(text), false)
			counts := fmt.Sprint(o.All.All(), o.log.Skipped, o.log.Unreadable)
			expect.Equal(t, name+": requests, skipped, unreadable", counts, want)
		}
	}
}
