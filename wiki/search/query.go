// Package search matches a text against words or a regular expression, in any
// letter case and in bounded time. It was the search of 0.1.0, and is kept for
// programs that import it.
//
// Deprecated: The wiki searches with an index; request its /do/search. To search
// a text of your own, use package regexp.
package search

import (
	"time"

	"daphnis/internal/find"
)

// ErrTooCostly refuses an expression that would take too long.
var ErrTooCostly = find.ErrTooCostly

// Query is a compiled search term, for one goroutine at a time.
type Query struct {
	Probe Probe

	query *find.Query
}

// Compile reads term as a regular expression, or as words if it is none.
func Compile(term string) (*Query, error) {
	compiled, err := find.Compile(term)
	if err != nil {
		return nil, err
	}
	q := &Query{query: compiled}
	for _, need := range compiled.Needs {
		grams(need, func(h uint64) { q.Probe = append(q.Probe, h) })
	}
	return q, nil
}

// Find returns the surroundings of the first match in text, on one line. Past
// the deadline it may miss a match.
func (q *Query) Find(text []byte, deadline time.Time) (snippet string, found bool) {
	line, found := q.query.Find("", text, deadline)
	snippet, _ = q.query.Snippet(string(line), "", "", deadline)
	return snippet, found
}
