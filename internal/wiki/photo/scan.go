package photo

import (
	"bytes"
	"cmp"
	"io"
	"slices"
)

// The limits of one inspection. Reaching one is cause for doubt.
const (
	maxMetadata = 8 << 20 // bytes that are read into memory or unpacked
	maxBlocks   = 2000    // blocks of metadata
	maxReads    = 200_000
	maxDepth    = 8 // of things within things
)

type extent struct{ at, size int64 }

func (e extent) end() int64             { return e.at + e.size }
func (e extent) after(n int64) extent   { return extent{e.at + n, e.size - n} }
func (e extent) overlaps(f extent) bool { return e.at < f.end() && f.at < e.end() }

// findings are shared by the scan of a file and the scans of its parts.
type findings struct {
	stuck  bool
	reason string // for doubt
	err    error

	reads, blocks, bytes int64 // what is left of the limits
}

func (f *findings) doubt(reason string) { f.reason = cmp.Or(f.reason, reason) }

func (f *findings) spend(left *int64, n int64) bool {
	if n > *left {
		f.doubt(tooMuch)
		return false
	}
	*left -= n
	return true
}

// scan goes through a file, or a part of one, and collects patches.
type scan struct {
	*findings
	file     io.ReaderAt
	size     int64
	depth    int
	readOnly bool // what would be a patch is a location that is stuck
	bareXMP  bool // XMP may be changed wherever it is found

	patches []patch
	handled []extent // which the sweep passes over
}

func (s *scan) holds(e extent) bool {
	startsInside := e.at >= 0 && e.at <= s.size
	return startsInside && e.size >= 0 && e.size <= s.size-e.at
}

// read returns nil if it cannot read all that is asked for.
func (s *scan) read(at, size int64) []byte {
	if !s.holds(extent{at, size}) {
		s.doubt(damaged)
		return nil
	}
	if !s.spend(&s.reads, 1) || !s.spend(&s.bytes, size) {
		return nil
	}
	data := make([]byte, size)
	if !s.fill(data, at) {
		return nil
	}
	return data
}

func (s *scan) fill(data []byte, at int64) bool {
	n, err := s.file.ReadAt(data, at)
	if n < len(data) {
		s.err = cmp.Or(s.err, err)
	}
	return n == len(data)
}

// clip cuts an extent down to what a truncated file has of it.
func (s *scan) clip(e extent) extent {
	if s.holds(e) || e.at < 0 || e.at > s.size {
		return e
	}
	s.doubt(damaged)
	return extent{e.at, s.size - e.at}
}

func (s *scan) patch(e extent, with []byte) {
	if s.readOnly {
		s.stuck = true
		return
	}
	s.patches = append(s.patches, patch{e, with})
}

func (s *scan) isHandled(at int64) bool {
	return slices.ContainsFunc(s.handled, extent{at, 1}.overlaps)
}

// edit lets clean overwrite a block of metadata, which may lie in several pieces.
func (s *scan) edit(clean func([]byte), pieces ...extent) {
	if !s.spend(&s.blocks, int64(len(pieces))) {
		return
	}
	var before []byte
	for _, piece := range pieces {
		data := s.read(piece.at, piece.size)
		if data == nil {
			return
		}
		before = append(before, data...)
	}
	s.handled = append(s.handled, pieces...)

	after := bytes.Clone(before)
	clean(after)
	for _, piece := range pieces {
		if !bytes.Equal(before[:piece.size], after[:piece.size]) {
			s.patch(piece, after[:piece.size])
		}
		before = before[piece.size:]
		after = after[piece.size:]
	}
}

// within scans data as a file of its own, and overwrites it with the result.
func (s *scan) within(data []byte, walk func(*scan)) {
	if s.depth >= maxDepth {
		s.doubt(tooMuch)
		return
	}
	part := &scan{findings: s.findings, file: bytes.NewReader(data), size: int64(len(data)), depth: s.depth + 1}
	walk(part)
	for _, p := range part.patches {
		copy(data[p.at:p.end()], p.with)
	}
}

// bigEndian reads a number of up to eight bytes.
func bigEndian(data []byte) (n int64) {
	for _, b := range data {
		n = n<<8 | int64(b)
	}
	return n
}

func blank(text []byte) {
	for i := range text {
		text[i] = ' '
	}
}
