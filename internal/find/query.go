// Package find searches text as people type: words in any order, in any letter
// case and without accents, and also as a regular expression. An Index says which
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
	// beforeName is in no folded text, so no phrase runs from a text into its name.
	beforeName = 0xff
)

// ErrTooCostly refuses an expression that would take too long.
var ErrTooCostly = errors.New("the expression is too costly; use smaller repetition counts")

// Query is a compiled search term, for one goroutine at a time.
type Query struct {
	// Needs holds the folded texts that every match contains.
	Needs [][]byte

	term  []byte         // folded
	words [][]byte       // the term's words and quoted phrases, folded
	re    *regexp.Regexp // nil unless the term is an expression too
	size  int

	onlyExpression bool // a text that holds the words is no match

	folded, squeezed []byte // of the latest text; kept for their memory
}

// Compile reads term as words, of which those between quotes must stand
// together. If it has the syntax of a regular expression, what that matches counts too.
func Compile(term string) (*Query, error) {
	term = norm.NFC.String(term)
	q := &Query{term: Fold(nil, []byte(term))}
	q.words = phrases(q.term)
	switch {
	case q.words != nil:
	case len(q.term) > 0: // only quotes
		q.words = [][]byte{q.term}
	default:
		q.words = [][]byte{[]byte(term)}
	}

	tree, err := syntax.Parse("(?im)"+term, syntax.Perl)
	if err != nil || regexp.QuoteMeta(term) == term {
		q.Needs = q.words
		return q, nil
	}
	q.size = programSize(tree)
	if q.size > maxProgram {
		return nil, ErrTooCostly
	}
	q.needLiterals(tree)
	q.re, err = regexp.Compile("(?im)" + term)
	return q, err
}

// Readings splits q into queries that share no match: what was typed, and then
// what only the expression matches. A term that is no expression has one.
func (q *Query) Readings() []*Query {
	if q.re == nil {
		return []*Query{q}
	}
	asTyped := &Query{Needs: q.words, term: q.term, words: q.words}
	rest := &Query{Needs: q.Needs, term: q.term, words: q.words, re: q.re, size: q.size, onlyExpression: true}
	return []*Query{asTyped, rest}
}

// needInBothReadings keeps the words of an expression's literal that a literal match holds too.
func (q *Query) needInBothReadings(literal string) {
	for word := range words(Fold(nil, []byte(literal))) {
		if slices.ContainsFunc(q.words, func(typed []byte) bool { return bytes.Contains(typed, word) }) {
			q.Needs = append(q.Needs, word)
		}
	}
}

func (q *Query) needLiterals(re *syntax.Regexp) {
	switch re.Op {
	case syntax.OpLiteral:
		// The parser writes iota as its subscript, which alone is an accent.
		for literal := range strings.SplitSeq(string(re.Rune), "\u0345") {
			q.needInBothReadings(literal)
		}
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
	q.folded = Fold(q.folded[:0], []byte(name))
	if q.hasAll() {
		return !q.onlyExpression
	}
	return q.re != nil && q.re.MatchString(name)
}

func (q *Query) hasAll() bool {
	for _, word := range q.words {
		_, found := q.index(q.folded, word)
		if !found {
			return false
		}
	}
	return true
}

// Find reports whether a text and its name together are a match, and returns
// the first line of the text that has a part in it, or the lines that a phrase
// runs over. Past the deadline it may miss a match.
func (q *Query) Find(name string, text []byte, deadline time.Time) (line []byte, found bool) {
	text = composed(text)
	line, found = q.findWords(name, text)
	if found && q.onlyExpression {
		return nil, false
	}
	if found || q.re == nil {
		return line, found
	}
	at := q.locate(text, deadline)
	if at == nil {
		return nil, q.re.MatchString(name)
	}
	line, _, _ = bytes.Cut(text[bytes.LastIndexByte(text[:at[0]], '\n')+1:], []byte("\n"))
	return line, true
}

func (q *Query) findWords(name string, text []byte) (line []byte, found bool) {
	q.folded = Fold(q.folded[:0], text)
	body := len(q.folded)
	q.folded = Fold(append(q.folded, beforeName), []byte(name))
	if !q.hasAll() {
		return nil, false
	}
	for _, word := range q.words {
		at, inBody := q.index(q.folded[:body], word)
		if inBody {
			first := bytes.Count(q.folded[:at.start], []byte("\n"))
			more := bytes.Count(q.folded[at.start:at.end], []byte("\n"))
			return linesOf(text, first, 1+more), true
		}
	}
	return nil, true
}

// linesOf returns count lines of text, joined by spaces. The first line is 0.
func linesOf(text []byte, first, count int) (joined []byte) {
	for range first {
		_, text, _ = bytes.Cut(text, []byte("\n"))
	}
	for i := range count {
		if i > 0 {
			joined = append(joined, ' ')
		}
		line, rest, _ := bytes.Cut(text, []byte("\n"))
		joined = append(joined, line...)
		text = rest
	}
	return joined
}

func (q *Query) locate(text []byte, deadline time.Time) []int {
	if len(text)*q.size < maxSteps {
		return q.re.FindIndex(text)
	}
	reader := &timedReader{Reader: bytes.NewReader(text), deadline: deadline}
	at := q.re.FindReaderIndex(reader)
	if reader.late {
		return nil
	}
	return at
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
	r.read++
	if r.late || r.read%(maxSteps/maxProgram) == 0 && time.Now().After(r.deadline) {
		r.late = true
		return 0, 0, io.EOF
	}
	return r.Reader.ReadRune()
}
