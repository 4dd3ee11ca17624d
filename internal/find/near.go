package find

import (
	"bytes"
	"math/bits"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

const (
	// A shorter word than leastNear is near too many others. One of longWord letters may have two mistakes.
	leastNear = 4
	longWord  = 7
	// mostMended is how many of a term's words are looked for.
	mostMended = 4
)

// Suggest returns the term with a near word in place of each that no document
// has, or "". It looks at names alone, or at all of the text.
func (x *Index[Doc]) Suggest(q *Query, byName bool) string {
	x.mu.RLock()
	defer x.mu.RUnlock()

	in := x.termsLocked(byName)
	var suggestion []byte
	rest := q.term
	mended := 0
	for word := range words(q.term) {
		if utf8.RuneCount(word) < leastNear || len(word) > maxWord/2 || x.hasPartLocked(in, word) {
			continue
		}
		mended++
		if mended > mostMended {
			return ""
		}
		near := x.nearestLocked(in, string(word))
		if near == "" {
			return ""
		}
		before, after, _ := bytes.Cut(rest, word)
		suggestion = slices.Concat(suggestion, before, []byte(near))
		rest = after
	}
	if mended == 0 {
		return ""
	}
	return strings.TrimSpace(string(suggestion) + string(rest))
}

// liveLocked counts a term's documents. Those that are removed must not give their words away.
func (x *Index[Doc]) liveLocked(l list) (docs int) {
	for id := range l.all {
		if x.docs[id] != nil {
			docs++
		}
	}
	return docs
}

func (x *Index[Doc]) hasPartLocked(in *terms, word []byte) bool {
	for l := range in.containing(word) {
		if x.liveLocked(l) > 0 {
			return true
		}
	}
	return false
}

// nearestLocked prefers fewer mistakes, and then the commoner word.
func (x *Index[Doc]) nearestLocked(in *terms, word string) (near string) {
	length := utf8.RuneCountInString(word)
	letters := lettersOf([]byte(word))
	fewest := 1
	if length >= longWord {
		fewest = 2
	}
	mostDocs := 0
	for term, l := range in.all {
		longer := utf8.RuneCount(term) - length
		if max(longer, -longer) > fewest || bits.OnesCount64(lettersOf(term)^letters) > 2*fewest {
			continue
		}
		n := mistakes(word, string(term))
		if n > fewest {
			continue
		}
		docs := x.liveLocked(l)
		if docs > 0 && (n < fewest || docs > mostDocs) {
			near = string(term)
			fewest = n
			mostDocs = docs
		}
	}
	return near
}

// lettersOf has a bit for each letter. One mistake changes at most two.
func lettersOf(word []byte) (set uint64) {
	for len(word) > 0 {
		r, n := utf8.DecodeRune(word)
		set |= 1 << (r % 64)
		word = word[n:]
	}
	return set
}

// mistakes is the edit distance, but two neighbours that are swapped count as one.
func mistakes(typed, word string) int {
	a := []rune(typed)
	b := []rune(word)
	for i := 0; i+1 < min(len(a), len(b)); i++ {
		if a[i] != b[i] {
			a[i], a[i+1] = a[i+1], a[i]
			break
		}
	}
	return min(levenshtein.ComputeDistance(typed, word), 1+levenshtein.ComputeDistance(string(a), word))
}
