package find

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"
)

// phrases splits a folded term into words and quoted phrases. A phrase has single spaces.
func phrases(term []byte) (all [][]byte) {
	for i, part := range bytes.Split(term, []byte(`"`)) {
		isQuoted := i%2 == 1
		if isQuoted {
			all = appendPhrase(all, part)
			continue
		}
		for len(part) > 0 {
			before, quoted, after := cutSingleQuotes(part)
			all = append(all, bytes.Fields(before)...)
			all = appendPhrase(all, quoted)
			part = after
		}
	}
	return all
}

func appendPhrase(all [][]byte, phrase []byte) [][]byte {
	fields := bytes.Fields(phrase)
	if len(fields) == 0 {
		return all
	}
	return append(all, bytes.Join(fields, []byte(" ")))
}

// cutSingleQuotes cuts text around the first pair of single quotes. One that
// follows a letter opens nothing, and one that a letter follows closes nothing.
func cutSingleQuotes(text []byte) (before, quoted, after []byte) {
	open := -1
	for i, c := range text {
		if c != '\'' {
			continue
		}
		previous, _ := utf8.DecodeLastRune(text[:i])
		next, _ := utf8.DecodeRune(text[i+1:])
		switch {
		case open < 0 && !isInWord(previous):
			open = i
		case open >= 0 && !isInWord(next):
			return text[:open], text[open+1 : i], text[i+1:]
		}
	}
	return text, nil, nil
}

func isInWord(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r) }

func isSpace(c byte) bool { return c == ' ' || c >= '\t' && c <= '\r' }

// repeatsSpace reports whether text[i] is white space that follows other white space.
func repeatsSpace(text []byte, i int) bool { return i > 0 && isSpace(text[i]) && isSpace(text[i-1]) }

// index finds a word or a phrase in folded text. A phrase's space stands for any run of white space.
func (q *Query) index(folded, phrase []byte) (at span, found bool) {
	start := bytes.Index(folded, phrase)
	if start >= 0 || bytes.IndexByte(phrase, ' ') < 0 {
		return span{start, start + len(phrase)}, start >= 0
	}
	q.squeezed = q.squeezed[:0]
	for i, c := range folded {
		switch {
		case !isSpace(c):
			q.squeezed = append(q.squeezed, c)
		case !repeatsSpace(folded, i):
			q.squeezed = append(q.squeezed, ' ')
		}
	}
	start = bytes.Index(q.squeezed, phrase)
	if start < 0 {
		return span{}, false
	}
	for kept := 0; kept < start+len(phrase); at.end++ {
		if repeatsSpace(folded, at.end) {
			continue
		}
		if kept == start {
			at.start = at.end
		}
		kept++
	}
	return at, true
}

// BareWords returns the term without its punctuation, for a second try. Phrases stay phrases.
// It returns "" if that changes nothing or leaves too little, or if the term is clearly an expression.
func (q *Query) BareWords() string {
	if q.re != nil && bytes.ContainsAny(q.term, `*+|^$\[{`) {
		return ""
	}
	var all []string
	changed := false
	for _, typed := range q.words {
		bare := withoutPunctuation(string(typed))
		changed = changed || bare != string(typed)
		switch {
		case bare == "":
		case bytes.ContainsRune(typed, ' '):
			all = append(all, `"`+bare+`"`)
		default:
			all = append(all, bare)
		}
	}
	term := strings.Join(all, " ")
	if !changed || len(term) < 2 {
		return ""
	}
	return string(composed([]byte(term)))
}

// withoutPunctuation keeps an apostrophe inside a word.
func withoutPunctuation(text string) string {
	var kept []string
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return r != '\'' && !isInWord(r) }) {
		word = strings.Trim(word, "'")
		if word != "" {
			kept = append(kept, word)
		}
	}
	return strings.Join(kept, " ")
}
