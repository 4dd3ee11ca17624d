package replay

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"time"
)

// This file takes off what journalctl, syslog and container engines put around a server's lines.

// The ways in which journalctl and syslog write an entry's time.
const (
	shortTime     = `\pL[\pL.]* +\d+ \d\d:\d\d:\d\d[.\d]*`              // short, short-precise
	fullTime      = `\pL+ \d{4}-\d\d-\d\d \d\d:\d\d:\d\d[.\d]* [\w+-]+` // short-full, with-unit, verbose
	isoTime       = `\d{4}-\d\d-\d\dT[\d:.,]+(?:Z|[+-][\d:]+)`          // short-iso, short-iso-precise
	monotonicTime = `\[ *\d+\.\d+[ <>*.\d]*\]`                          // short-monotonic, short-delta
	unixTime      = `\d{9,10}\.\d{6}`                                   // short-unix
)

var (
	// prefix fits what precedes a message on its line.
	prefix = regexp.MustCompile(`^(?:` + strings.Join([]string{
		// "TIME HOST PROGRAM[PID]: ", where the host and the PID may be missing.
		`(?:<\d+>)?(?:` + strings.Join([]string{shortTime, fullTime, isoTime, monotonicTime, unixTime}, "|") + `)` +
			`(?: \S+)? (?:[^\s:/][^\s:]*|/\S+\]): `,
		`MESSAGE=`,                           // export, verbose
		`[\w.-]+ +\| `,                       // docker compose logs
		isoTime + ` (?:stdout|stderr) [FP] `, // the files of Podman and Kubernetes
	}, "|") + `)`)

	// framing fits the lines of journalctl that hold no message: its remarks, and an entry's other fields.
	framing = regexp.MustCompile(`^(?:-- .* --$|[A-Z_][A-Z0-9_]*=|"[A-Z_][A-Z0-9_]*" : |[{}]$|` + fullTime + ` \[s=)`)

	// requestLike tells a request in an unknown format from a program's other messages.
	requestLike = regexp.MustCompile(`\b(?:GET|HEAD|POST) /|\b(?:gemini|titan)://\S|"uri":`)
)

// unwrap returns the message in a line, if the line is a wrapping that we know.
func unwrap(line string) (message string, ok bool) {
	if message, ok := cutPrefix(line); ok {
		return message, true
	}
	if message, ok := cutStamp(line); ok {
		return message, true
	}
	if field, ok := strings.CutPrefix(line, `"MESSAGE" : `); ok { // json-pretty
		return decodeMessage(json.RawMessage(strings.TrimSuffix(field, ",")))
	}

	line = strings.TrimPrefix(line, "\x1e")   // json-seq
	line = strings.TrimPrefix(line, "data: ") // json-sse
	if !strings.HasPrefix(line, "{") || !strings.Contains(line, `"MESSAGE"`) && !strings.Contains(line, `"log"`) {
		return "", false
	}
	var fields map[string]json.RawMessage
	if json.Unmarshal([]byte(line), &fields) != nil {
		return "", false
	}
	if field, ok := fields["MESSAGE"]; ok {
		return decodeMessage(field)
	}
	return decodeMessage(fields["log"]) // Docker's json-file
}

func cutPrefix(line string) (message string, ok bool) {
	// Most lines have none of these, and the expression would double the time of a replay.
	has := func(part string) bool { return strings.Contains(line, part) }
	if !slices.ContainsFunc([]string{": ", "MESSAGE=", "| ", " std"}, has) {
		return "", false
	}
	found := prefix.FindString(line)
	return line[len(found):], found != ""
}

// cutStamp takes off the time that `docker logs --timestamps` puts before a line with a time of its own.
func cutStamp(line string) (message string, ok bool) {
	isStamp := func(s string) bool {
		_, err := time.Parse(time.RFC3339, s)
		return err == nil
	}
	stamp, message := cutField(line)
	if !isStamp(stamp) {
		return "", false
	}

	next, _ := cutField(message)
	isCommon := strings.Contains(message, `] "`)
	return message, isCaddy(message) || isCommon || isStamp(next)
}

// decodeMessage reads a string, or the list of bytes that journalctl writes for one with control characters.
func decodeMessage(field json.RawMessage) (message string, ok bool) {
	if strings.HasPrefix(string(field), "[") {
		var raw []byte
		err := json.Unmarshal(field, &raw)
		return string(raw), err == nil
	}
	err := json.Unmarshal(field, &message)
	return message, err == nil && string(field) != "null" // null stands for one that was too long
}
