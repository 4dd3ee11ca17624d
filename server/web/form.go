package web

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"mime"
	"net/http"
	"strconv"
	"strings"
	"unicode/utf8"

	"daphnis/internal/base/units"
	"daphnis/internal/route"
	"daphnis/internal/visit"
)

const (
	// maxFields is what all the fields but a page or a file may come to.
	maxFields = 40 << 10
	// overshoot is how much too long a text may be and still come back in its form.
	overshoot = 64 << 10
	// encodedGrowth is the most that a byte grows to: a newline is sent as %0D%0A.
	encodedGrowth = 6
)

var errTooLong = errors.New("a field is too long")

// readForm keeps no more than the route's form can hold, and asks for memory as
// the text arrives. Package http would hold the whole body, twice.
func (x *exchange) readForm() error {
	mediaType, parameters, _ := mime.ParseMediaType(x.http.Header.Get("Content-Type"))
	posted := new(visit.Posted)
	var err error
	switch coding := x.http.Header.Get("Content-Encoding"); {
	case coding != "" && !strings.EqualFold(coding, "identity"):
		x.w.Header().Set("Accept-Encoding", "identity")
		return x.refuse(http.StatusUnsupportedMediaType, "A form cannot be sent compressed")
	case mediaType == "application/x-www-form-urlencoded":
		err = x.readEncoded(posted)
	case mediaType == "multipart/form-data" && x.r.Route.Form == route.File:
		err = x.readParts(posted, parameters["boundary"])
	default:
		return x.refuse(http.StatusUnsupportedMediaType, "The form cannot be read; it must be URL-encoded UTF-8 text")
	}
	switch {
	case errors.Is(err, visit.ErrBusy):
		return err
	case errors.Is(err, errTooLong):
		return x.refuse(http.StatusRequestEntityTooLarge, "The form is too large: the limit is "+units.FullSize(x.textLimit()))
	case err != nil || !utf8.ValidString(posted.Text) || strings.Contains(posted.Text, "\x00"):
		return x.refuse(http.StatusBadRequest, "The form cannot be read; it must be URL-encoded UTF-8 text")
	}
	x.rebase(posted)
	x.web.Posted = posted
	return nil
}

func (x *exchange) textLimit() int64 {
	if x.r.Route.Form == route.Page {
		return x.Site.MaxPageSize
	}
	return route.MaxLine
}

func (x *exchange) setField(p *visit.Posted, name string, value []byte) {
	switch name {
	case "text", "comment": // the second is Phoebe's
		if x.r.Route.Form == route.Page {
			value = bytes.ReplaceAll(value, []byte("\r\n"), []byte("\n"))
		}
		p.Text = string(value)
	case "token":
		p.Token = string(value)
	case "summary":
		p.Summary = string(value)
	case "answer":
		p.Answer = string(value)
	case "base":
		p.Base = string(value)
		p.HasBase = true
	case "preview":
		p.Preview = true
	case "accept":
		p.Accept = string(value)
	case "offered":
		p.Offered = true
	case "remember":
		p.Remember = len(value) > 0
	case "form":
		p.ID = string(value)
	case "proof":
		p.Proof = string(value)
	case "opened":
		x.opened = string(value)
	case "unresolved":
		p.Unresolved = string(value)
	case "doubted":
		x.wasDoubted = true
	case "confirm":
		p.Confirmation = string(value)
	case "keep":
		p.KeepBoth = len(value) > 0
	case "location":
		p.KeepLocation = isYes(string(value))
	case "replace":
		p.Replace = len(value) > 0
	}
}

func (x *exchange) readEncoded(posted *visit.Posted) (err error) {
	limit := x.textLimit()
	if x.r.Route.Form == route.Page {
		limit += overshoot
	}
	body := &io.LimitedReader{R: x.http.Body, N: encodedGrowth*limit + 3*maxFields}
	if x.http.ContentLength > body.N {
		err = errTooLong
	}
	in := bufio.NewReaderSize(body, 1<<10)
	fields := int64(maxFields) // what is left of it
	for err == nil {
		var name, value []byte
		name, err = x.readUntil(in, '=', fields)
		if err != nil {
			break
		}
		fields -= int64(len(name) + 1)
		// A field without a value has no equals sign.
		name = name[bytes.LastIndexByte(name, '&')+1:]
		if string(name) == "text" || string(name) == "comment" {
			value, err = x.readUntil(in, '&', limit)
		} else {
			value, err = x.readUntil(in, '&', fields)
			fields -= int64(len(value))
		}
		x.setField(posted, string(name), value)
	}
	if errors.Is(err, io.EOF) && body.N > 0 {
		return nil
	}
	if errors.Is(err, io.EOF) {
		err = errTooLong
	}
	x.r.Memory.Release()
	_, _ = io.Copy(io.Discard, body) // or the client may never see the refusal
	return err
}

// readUntil decodes up to a delimiter, or returns what there is with io.EOF.
func (x *exchange) readUntil(in *bufio.Reader, delimiter byte, most int64) (value []byte, err error) {
	var crlf int64
	for {
		c, err := in.ReadByte()
		if err != nil || c == delimiter {
			return value, err
		}
		switch c {
		case '+':
			c = ' '
		case '%':
			digits, _ := in.Peek(2)
			n, err := strconv.ParseUint(string(digits), 16, 8)
			if err != nil || len(digits) < 2 {
				return nil, errors.New("bad escape")
			}
			_, _ = in.Discard(2)
			c = byte(n)
		}
		if c == '\n' && bytes.HasSuffix(value, []byte("\r")) { // counts as one
			crlf++
		}
		value = append(value, c)
		if int64(len(value))-crlf > most {
			return nil, errTooLong
		}
		if len(value)%(8<<10) == 0 {
			if err := x.r.Reserve(3 * int64(len(value))); err != nil {
				return nil, err
			}
			x.r.Memory.Moving()
		}
	}
}

// isYes reads a box that gives something away, which a script's "0" or "off" must not tick.
func isYes(value string) bool {
	switch strings.ToLower(strings.TrimSpace(value)) {
	case "1", "true", "yes", "on":
		return true
	}
	return false
}
