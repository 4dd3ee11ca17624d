package find

import (
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// margin is how many bytes a snippet shows on each side of the match.
const margin = 70

// span is a part of a line, in bytes.
type span struct{ start, end int }

// Snippet returns the surroundings of the first match in a line, with the
// matches between open and shut, and reports whether there are any. Without
// one, it is the line's start.
func (q *Query) Snippet(line, open, shut string, deadline time.Time) (snippet string, marked bool) {
	hits := q.hits([]byte(line), deadline)
	var first span
	if len(hits) > 0 {
		first = span{hits[0].start, min(hits[0].end, hits[0].start+2*margin)}
	}

	var b strings.Builder
	shown := widen(line, first)
	if shown.start > 0 {
		b.WriteString("…")
	}
	at := shown.start
	for _, hit := range hits {
		end := min(hit.end, shown.end)
		if hit.start >= at && hit.start < end {
			b.WriteString(line[at:hit.start] + open + line[hit.start:end] + shut)
			at = end
		}
	}
	b.WriteString(line[at:shown.end])
	if shown.end < len(line) {
		b.WriteString("…")
	}
	return strings.Join(strings.Fields(strings.ToValidUTF8(b.String(), "")), " "), len(hits) > 0
}

// widen adds context to a match, in whole words.
func widen(line string, match span) span {
	s := span{max(0, match.start-margin), min(len(line), match.end+margin)}
	if s.start > 0 {
		s.start += strings.IndexByte(line[s.start:match.start], ' ') + 1
	}
	lastSpace := strings.LastIndexByte(line[match.end:s.end], ' ')
	if lastSpace >= 0 && s.end < len(line) {
		s.end = match.end + lastSpace
	}
	return s
}

// hits returns where each word first matches, in order; or else the expression.
func (q *Query) hits(line []byte, deadline time.Time) (hits []span) {
	q.folded = Fold(q.folded[:0], line)
	if q.re != nil && !q.hasAll() {
		if at := q.locate(line, deadline); at != nil {
			return []span{{at[0], at[1]}}
		}
	}
	for _, need := range q.words {
		at, found := q.index(q.folded, need)
		if found {
			hits = append(hits, unfold(line, at))
		}
	}
	slices.SortFunc(hits, func(a, b span) int { return a.start - b.start })
	return hits
}

// unfold returns the part of line that folds to the given part of its folded form.
func unfold(line []byte, folded span) (s span) {
	var char [32]byte
	for length := 0; s.end < len(line) && length < folded.end; {
		if length <= folded.start {
			s.start = s.end
		}
		if line[s.end] < utf8.RuneSelf {
			s.end++
			length++
			continue
		}
		r, n := utf8.DecodeRune(line[s.end:])
		s.end += n
		length += len(foldRune(char[:0], r))
	}
	return s
}
