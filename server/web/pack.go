package web

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"runtime"

	"github.com/klauspost/compress/gzip"
)

const (
	// Between these sizes, text is worth compressing. A refusal is sent once, and its
	// sender should pay little for it.
	minPacked, minPackedRefusal = 256, 8 << 10
	maxPacked                   = 4 << 20
)

// packer is a compressor. Each takes most of a megabyte, so there are only as many as can run.
type packer struct {
	writer *gzip.Writer
	out    bytes.Buffer
}

func newPackers() chan *packer {
	packers := make(chan *packer, min(runtime.GOMAXPROCS(0), 8))
	for range cap(packers) {
		packers <- new(packer)
	}
	return packers
}

// ready returns a body in memory of its own, packed if that is wanted and worth it.
func (x *exchange) ready(mediaType string, body []byte, least int) *content {
	sum := sha256.Sum256(body)
	tag := hex.EncodeToString(sum[:12])
	if x.gzip && len(body) >= least && len(body) <= maxPacked {
		return &content{body: x.pack(body), mediaType: mediaType, tag: `"` + tag + `-gzip"`, packed: true}
	}
	if len(body) <= len(scratch{}) { // it may lie in memory that is only lent
		body = bytes.Clone(body)
	}
	return &content{body: body, mediaType: mediaType, tag: `"` + tag + `"`}
}

func (d *Door) pack(body []byte) []byte {
	p := <-d.packers
	defer func() { d.packers <- p }()
	if p.writer == nil {
		p.writer, _ = gzip.NewWriterLevel(nil, gzip.BestSpeed) // fails only for an unknown level
	}
	p.out.Reset()
	p.writer.Reset(&p.out)
	_, _ = p.writer.Write(body) // into memory
	_ = p.writer.Close()

	packed := bytes.Clone(p.out.Bytes())
	if p.out.Cap() > maxCached {
		p.out = bytes.Buffer{}
	}
	return packed
}
