// Package diff compares two texts by line, and changed lines by word, in
// bounded time.
package diff

import (
	"strings"
	"unicode"

	"daphnis/wiki/internal/align"
)

// Hunk replaces lines of the old text by lines of the new. One side may be empty.
type Hunk struct {
	OldStart, NewStart int // line numbers, from 1
	Old, New           []Line
}

// Line is a line in pieces. An empty line has none.
type Line []Span

// Span is a piece of a line.
type Span struct {
	Text    string
	Changed bool
}

// Compare returns the changes from before to after, up to maxLines lines on
// each side of each hunk and about that many in all. It reports whether that
// was all. A missing final newline makes no difference.
func Compare(before, after string, maxLines int) (hunks []Hunk, whole bool) {
	a := align.Lines(before)
	b := align.Lines(after)
	c := comparison{align.Usual}
	for _, d := range c.left.Edits(a, b) {
		if maxLines <= 0 {
			return hunks, false
		}
		gone := a[d.Start:d.End]
		come := b[d.ReplStart:d.ReplEnd]
		cut := len(gone) > maxLines || len(come) > maxLines
		h := Hunk{OldStart: d.Start + 1, NewStart: d.ReplStart + 1}
		h.Old, h.New = c.markWords(gone[:min(len(gone), maxLines)], come[:min(len(come), maxLines)])
		hunks = append(hunks, h)
		if cut {
			return hunks, false
		}
		maxLines -= len(gone) + len(come)
	}
	return hunks, true
}

type comparison struct{ left align.Budget }

func (c *comparison) markWords(gone, come []string) (before, after []Line) {
	x := strings.Join(gone, "\n")
	y := strings.Join(come, "\n")
	if len(gone) == 0 || len(come) == 0 || align.Budget(len(x)+len(y)) > c.left {
		return unmarked(gone), unmarked(come)
	}

	a := words(x)
	b := words(y)
	c.left -= align.Budget(len(a) + len(b))
	inA := make([]bool, len(a))
	inB := make([]bool, len(b))
	for _, d := range c.left.Edits(a, b) {
		for i := d.Start; i < d.End; i++ {
			inA[i] = true
		}
		for i := d.ReplStart; i < d.ReplEnd; i++ {
			inB[i] = true
		}
	}
	return assemble(a, inA), assemble(b, inB)
}

func unmarked(texts []string) []Line {
	out := make([]Line, len(texts))
	for i, text := range texts {
		if text != "" {
			out[i] = Line{{Text: text}}
		}
	}
	return out
}

// isUnspaced holds for the scripts that are written without spaces.
func isUnspaced(r rune) bool {
	return r >= 0xe00 && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai)
}

// words splits text into words and single other characters. Scripts that are
// written without spaces go by character too.
func words(text string) (tokens []string) {
	var start int
	var inWord bool
	for i, r := range text {
		letter := (unicode.IsLetter(r) || unicode.IsDigit(r)) && !isUnspaced(r)
		if unicode.IsMark(r) && i > 0 && text[i-1] != '\n' {
			continue
		}
		if i > 0 && (!letter || !inWord) {
			tokens = append(tokens, text[start:i])
			start = i
		}
		inWord = letter
	}
	if start < len(text) {
		tokens = append(tokens, text[start:])
	}
	return tokens
}

// assemble joins tokens into lines of spans. A space between changed words
// joins them, and one at the edge of a changed phrase stays outside it.
func assemble(tokens []string, changed []bool) []Line {
	changedWord := func(i int) bool {
		exists := i >= 0 && i < len(tokens)
		return exists && changed[i] && strings.TrimSpace(tokens[i]) != ""
	}
	marked := func(i int) bool {
		if tokens[i] == " " && (changedWord(i-1) || changedWord(i+1)) {
			return changedWord(i-1) && changedWord(i+1)
		}
		return changed[i]
	}

	out := []Line{nil}
	for i := 0; i < len(tokens); {
		if tokens[i] == "\n" {
			out = append(out, nil)
			i++
			continue
		}
		end := i + 1
		for end < len(tokens) && tokens[end] != "\n" && marked(end) == marked(i) {
			end++
		}
		out[len(out)-1] = append(out[len(out)-1], Span{strings.Join(tokens[i:end], ""), marked(i)})
		i = end
	}
	return out
}
