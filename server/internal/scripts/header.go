package scripts

import (
	"bufio"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"daphnis/server/gemini"
)

const maxHeader = len("20 ") + gemini.MaxMeta + len("\r\n")

// These never quote the header, which may repeat what a visitor sent.
var (
	errSilent      = errors.New("it printed nothing")
	errUnfinished  = errors.New("its header does not end with a newline")
	errLongHeader  = errors.New("its header is longer than 1024 bytes")
	errNoStatus    = errors.New(`its first line does not start with a Gemini status, as in "20 text/gemini"`)
	errNotText     = errors.New("its header holds a control character, or is not UTF-8")
	errNoMediaType = errors.New("its status 20 is not followed by a media type")
	errNoTarget    = errors.New("its redirect has no address")
)

var (
	statusLine = regexp.MustCompile(`(?s)^([1-6][0-9])(?:[ \t]+(.*))?$`)
	mediaType  = regexp.MustCompile(`^[\w!#$&^.+-]+/[\w!#$&^.+-]+ *(;|$)`)
)

type header struct {
	status gemini.Status
	meta   string
}

// readHeader takes LF for CRLF, as RFC 3875 does on Unix (section 7.2).
func readHeader(output *bufio.Reader) (header, error) {
	var line []byte
	for len(line) < maxHeader {
		c, err := output.ReadByte()
		switch {
		case errors.Is(err, io.EOF) && len(line) == 0:
			return header{}, errSilent
		case errors.Is(err, io.EOF):
			return header{}, errUnfinished
		case err != nil:
			return header{}, err
		case c == '\n':
			return parseHeader(strings.TrimRight(string(line), " \t\r"))
		}
		line = append(line, c)
	}
	return header{}, errLongHeader
}

func parseHeader(line string) (header, error) {
	parts := statusLine.FindStringSubmatch(line)
	if parts == nil {
		return header{}, errNoStatus
	}
	code, _ := strconv.Atoi(parts[1])
	h := header{gemini.Status(code), parts[2]}

	// A server may send only the statuses that are defined (Gemini 0.24, "Status codes").
	if !slices.Contains([]int{11, 31, 41, 42, 43, 44, 51, 52, 53, 59, 61, 62}, code) {
		h.status = h.status.Class()
	}
	switch {
	case len(h.meta) > gemini.MaxMeta:
		return header{}, errLongHeader
	case !utf8.ValidString(h.meta) || strings.ContainsFunc(h.meta, unicode.IsControl):
		return header{}, errNotText
	case h.status == gemini.StatusSuccess && h.meta != "" && !mediaType.MatchString(h.meta):
		return header{}, errNoMediaType
	case h.status.Class() == gemini.StatusRedirect && h.meta == "":
		return header{}, errNoTarget
	}
	return h, nil
}
