package replay

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"daphnis/internal/base/textfile"
)

const (
	maxLine = 64 << 10
	// batchSize is how many bytes of lines are sorted in memory. A longer log is
	// sorted in batches, which wait in a spool.
	batchSize = 16 << 20
	// maxBadLines is how many unreadable lines are reported by number.
	maxBadLines = 5
)

// Log reads entries from a stream in order of time, whatever order they have there.
type Log struct {
	Name       string
	Unreadable int
	BadLines   []int // the numbers of the first unreadable lines
	Skipped    int   // lines that tell of no request to the wiki, such as a silent connection

	reader  *bufio.Reader
	line    int
	limit   int // of a batch
	batches []*batch
	spool   spool
	err     error
}

// NewLog reads r, which may be gzipped.
func NewLog(name string, r io.Reader) (*Log, error) {
	text, err := textfile.Stream(r)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, err)
	}
	return &Log{Name: name, reader: bufio.NewReaderSize(text, maxLine), limit: batchSize, spool: spool{room: maxPacked}}, nil
}

type timedLine struct {
	time time.Time
	text []byte
}

// batch is a sorted part of a log.
type batch struct {
	lines *bufio.Reader
	head  Entry
	done  bool
}

func (b *batch) advance() {
	line, err := b.lines.ReadString('\n')
	b.head, _ = parse(line)
	b.done = err != nil
}

// sort reads the whole log into batches, unless it has done so already.
func (l *Log) sort() {
	for l.err == nil {
		sorted := l.readBatch()
		var source io.Reader = bytes.NewReader(sorted)
		if l.err == nil { // the last batch stays in memory
			source, l.err = l.spool.keep(sorted)
		}
		b := &batch{lines: bufio.NewReader(source)}
		b.advance()
		l.batches = append(l.batches, b)
	}
}

// readBatch returns the next lines that hold entries, in order of time.
func (l *Log) readBatch() (sorted []byte) {
	var lines []timedLine
	size := 0
	for l.err == nil && size < l.limit {
		line, ok := l.readLine()
		if ok {
			lines = append(lines, line)
			size += len(line.text)
		}
	}

	slices.SortStableFunc(lines, func(a, b timedLine) int { return a.time.Compare(b.time) })
	for _, line := range lines {
		sorted = append(sorted, line.text...)
		sorted = append(sorted, '\n')
	}
	return sorted
}

func (l *Log) readLine() (line timedLine, ok bool) {
	text, err := l.reader.ReadSlice('\n')
	l.line++
	line.text = bytes.Clone(bytes.TrimSpace(text))
	e, kind := parse(string(line.text))
	for errors.Is(err, bufio.ErrBufferFull) {
		kind = unreadable
		_, err = l.reader.ReadSlice('\n')
	}
	l.err = err

	switch {
	case bytes.HasPrefix(line.text, []byte("\x1f\x8b")):
		l.err = errors.New("gzipped data follows plain text; name the files one by one, or join them with zcat -f")
	case len(line.text) == 0 || line.text[0] == '#' || kind == filler:
	case kind == noRequest:
		l.Skipped++
	case kind == unreadable:
		l.Unreadable++
		if len(l.BadLines) < maxBadLines {
			l.BadLines = append(l.BadLines, l.line)
		}
	default:
		line.time = e.Time
		ok = true
	}
	return line, ok
}

// next returns the earliest entry of all logs, so that rotated logs and those
// of several doors may be named in any order.
func next(logs []*Log) (Entry, bool) {
	var first *batch
	for _, l := range logs {
		l.sort()
		for _, b := range l.batches {
			if !b.done && (first == nil || b.head.Time.Before(first.head.Time)) {
				first = b
			}
		}
	}
	if first == nil {
		return Entry{}, false
	}
	e := first.head
	first.advance()
	return e, true
}

func (l *Log) failure() error {
	if l.err == nil || errors.Is(l.err, io.EOF) {
		return nil
	}
	return fmt.Errorf("cannot read %s past line %d: %w", l.Name, l.line, l.err)
}
