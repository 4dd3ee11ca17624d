package textfile

import (
	"bufio"
	"compress/gzip"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Stream reads a text too long for memory: it unpacks gzip, drops a byte-order
// mark, converts UTF-16 and makes every line end LF. Other bytes stay as they are.
func Stream(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		unpacked, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, err
		}
		buffered = bufio.NewReader(unpacked)
	}
	var decoder transform.Transformer = transform.Nop
	start, _ := buffered.Peek(64)
	if order, ok := utf16Order(start); ok {
		decoder = unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder()
	}
	return &lineEnds{Reader: transform.NewReader(buffered, unicode.BOMOverride(decoder))}, nil
}

// lineEnds turns CR and CRLF into LF.
type lineEnds struct {
	io.Reader
	afterCR bool
}

func (l *lineEnds) Read(p []byte) (n int, err error) {
	read, err := l.Reader.Read(p)
	for _, c := range p[:read] {
		secondHalf := l.afterCR && c == '\n'
		l.afterCR = c == '\r'
		if l.afterCR {
			c = '\n'
		}
		if !secondHalf {
			p[n] = c
			n++
		}
	}
	return n, err
}
