package web

import (
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"time"

	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// partsMemory is what the headers of maxFields bytes of parts can grow to.
const partsMemory = 512 << 10

// parts reads a form that holds a file, which is passed on as it arrives.
type parts struct {
	*exchange
	posted *visit.Posted
	reader *multipart.Reader
	file   *multipart.Part // while it is being read
	room   int             // for all that is not the file
	ended  bool
}

// readParts stops at the file.
func (x *exchange) readParts(posted *visit.Posted, boundary string) error {
	p := &parts{exchange: x, posted: posted, room: maxFields}
	p.reader = multipart.NewReader(readerFunc(p.readBody), boundary)
	x.upload = p
	if err := x.r.Reserve(partsMemory); err != nil {
		return err
	}
	return p.readFields()
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func (p *parts) readBody(buf []byte) (int, error) {
	if p.room < 0 {
		return 0, errTooLong
	}
	p.r.Memory.Moving()
	if p.file != nil {
		control := http.NewResponseController(p.w)
		now := time.Now()
		_ = control.SetReadDeadline(now.Add(bodyTimeout))
		_ = control.SetWriteDeadline(now.Add(bodyTimeout + idleTimeout))
	}
	n, err := p.http.Body.Read(buf)
	if p.file == nil {
		p.room -= n
	}
	return n, err
}

func (p *parts) readFields() error {
	for {
		part, err := p.reader.NextRawPart()
		if err == io.EOF { //nolint:errorlint // wrapped, it is a form that was cut short
			p.ended = true
			return nil
		} else if err != nil {
			return err
		}
		if part.FormName() == "file" && part.FileName() != "" && p.posted.File == nil {
			p.file = part
			p.posted.File = &visit.PostedFile{Name: part.FileName(), Type: typeOf(part), Body: readerFunc(p.readFile)}
			return nil
		}
		value, err := io.ReadAll(part)
		if err != nil {
			return err
		}
		p.setField(p.posted, part.FormName(), value)
	}
}

func typeOf(part *multipart.Part) string {
	mediaType, _, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
	return mediaType
}

func (p *parts) readFile(buf []byte) (int, error) {
	if p.file == nil {
		return 0, io.EOF
	}
	n, err := p.file.Read(buf)
	if errors.Is(err, io.EOF) {
		p.file = nil
		if p.readFields() == nil {
			return n, io.EOF
		}
	}
	if err != nil {
		return n, gemini.ErrShortBody // not err, whose text may hold the visitor's address
	}
	return n, nil
}

// drain reads what is left of a refused upload, within limits. A browser shows
// no reply until it has sent it all.
func (p *parts) drain() {
	const mostDrained = 128 << 20
	if p != nil && !p.ended {
		p.r.Release()
		_ = http.NewResponseController(p.w).SetReadDeadline(time.Now().Add(bodyTimeout))
		_, _ = io.CopyN(io.Discard, p.http.Body, mostDrained)
	}
}
