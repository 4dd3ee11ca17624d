// Package find searches text as people type: words in any order, in any letter
// case and without accents, or else a regular expression. An Index says which
// texts are worth reading, and a Query reads them in bounded time.
package find

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"
)

const (
	// maxProgram bounds the cost of an expression per byte of text.
	maxProgram = 1000
	// maxSteps is how much work one match may do between looks at the clock.
	maxSteps = 1 << 20
)

// ErrTooCostly refuses an expression that would take too long.
var ErrTooCostly = errors.New("the expression is too costly; use smaller repetition counts")

// Query is a compiled search term, for one goroutine at a time.
type Query struct {
	// Needs holds the folded texts that every match contains.
	Needs [][]byte

	re     *regexp.Regexp // nil for plain words
	size   int
	folded []byte // of the latest text; kept for its memory
}

// Compile reads term as a regular expression if it has the syntax of one, and
// else as words. Words between double quotes must stand together.
func Compile(term string) (*Query, error) {
	term = norm.NFC.String(term)
	tree, err := syntax.Parse("(?im)"+term, syntax.Perl)
	q := new(Query)
	if err != nil || regexp.QuoteMeta(term) == term {
		for i, part := range strings.Split(term, `"`) {
			if i%2 == 0 {
				q.need(strings.Fields(part)...)
			} else {
				q.need(part)
			}
		}
		if q.Needs == nil {
			q.Needs = [][]byte{[]byte(term)}
		}
		return q, nil
	}
	if q.size = programSize(tree); q.size > maxProgram {
		return nil, ErrTooCostly
	}
	q.needLiterals(tree)
	q.re, err = regexp.Compile("(?im)" + term)
	return q, err
}

func (q *Query) need(texts ...string) {
	for _, text := range texts {
		if folded := Fold(nil, []byte(text)); len(folded) > 0 {
			q.Needs = append(q.Needs, folded)
		}
	}
}

func (q *Query) needLiterals(re *syntax.Regexp) {
	switch re.Op {
	case syntax.OpLiteral:
		// The parser writes iota as its subscript, which alone is an accent.
		q.need(strings.Split(string(re.Rune), "\u0345")...)
	case syntax.OpConcat, syntax.OpCapture, syntax.OpPlus:
		for _, sub := range re.Sub {
			q.needLiterals(sub)
		}
	default:
	}
}

// programSize estimates the compiled size without paying for it.
func programSize(re *syntax.Regexp) int {
	size := 1
	if re.Op == syntax.OpLiteral {
		size = len(re.Rune)
	}
	for _, sub := range re.Sub {
		size += programSize(sub)
	}
	if re.Op == syntax.OpRepeat {
		size *= max(1, re.Min, re.Max)
	}
	return min(size, maxProgram+1)
}

// MatchesName reports whether a name alone is a match.
func (q *Query) MatchesName(name string) bool {
	if q.re != nil {
		return q.re.MatchString(name)
	}
	q.folded = Fold(q.folded[:0], []byte(name))
	return q.hasAll()
}

func (q *Query) hasAll() bool {
	return !slices.ContainsFunc(q.Needs, func(need []byte) bool { return !bytes.Contains(q.folded, need) })
}

// Find reports whether a text and its name together are a match, and returns
// the first line of the text that has a part in it. Past the deadline it may
// miss a match.
func (q *Query) Find(name string, text []byte, deadline time.Time) (line []byte, found bool) {
	if text = composed(text); q.re != nil {
		at := q.locate(text, deadline)
		if at == nil {
			return nil, q.re.MatchString(name)
		}
		line, _, _ = bytes.Cut(text[bytes.LastIndexByte(text[:at[0]], '\n')+1:], []byte("\n"))
		return line, true
	}
	q.folded = Fold(q.folded[:0], text)
	body := len(q.folded)
	if q.folded = Fold(append(q.folded, '\n'), []byte(name)); !q.hasAll() {
		return nil, false
	}
	for _, need := range q.Needs {
		if i := bytes.Index(q.folded[:body], need); i >= 0 {
			for range bytes.Count(q.folded[:i], []byte("\n")) + 1 {
				line, text, _ = bytes.Cut(text, []byte("\n"))
			}
			break
		}
	}
	return line, true
}

func (q *Query) locate(text []byte, deadline time.Time) []int {
	if len(text)*q.size < maxSteps {
		return q.re.FindIndex(text)
	}
	reader := &timedReader{Reader: bytes.NewReader(text), deadline: deadline}
	if at := q.re.FindReaderIndex(reader); !reader.late {
		return at
	}
	return nil
}

// timedReader ends the text early once the deadline has passed, which is the
// only way to stop package regexp.
type timedReader struct {
	*bytes.Reader
	deadline time.Time
	read     int
	late     bool
}

func (r *timedReader) ReadRune() (rune, int, error) {
	if r.read++; r.late || r.read%(maxSteps/maxProgram) == 0 && time.Now().After(r.deadline) {
		r.late = true
		return 0, 0, io.EOF
	}
	return r.Reader.ReadRune()
}
