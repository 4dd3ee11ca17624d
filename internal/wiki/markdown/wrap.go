package markdown

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
)

// A line was wrapped if the next word would have taken it past a margin. These are in columns.
const (
	narrowMargin = 40  // is believed if the sentence plainly goes on
	usualMargin  = 60  // is believed before a capital too
	widestMargin = 130 // a longer line is a paragraph of its own
	longestWord  = 20  // the most that the next word counts, since it may be an address
)

// lineEnd joins wrapped lines, and leaves others apart. Chinese and Japanese are joined without a space.
func (c *converter) lineEnd(n *ast.Text) string {
	if !n.SoftLineBreak() && !n.HardLineBreak() {
		return ""
	}
	start := bytes.LastIndexByte(c.source[:n.Segment.Stop], '\n') + 1
	line := string(firstLine(c.source[start:]))
	following := string(firstLine(c.source[min(len(c.source), start+len(line)+1):]))
	next := strings.TrimLeft(following, " \t>")
	line = strings.TrimSpace(line)

	block := n.Parent()
	inSpan := block.Type() == ast.TypeInline
	for block.Type() == ast.TypeInline {
		block = block.Parent()
	}
	leavesBlock := block.Parent().Kind() != ast.KindDocument && next == following
	endsCalloutTitle := strings.HasPrefix(line, ">") && callout.MatchString(strings.TrimLeft(line, " \t>"))
	isBreak := n.HardLineBreak() || endsCalloutTitle || strings.HasPrefix(next, "•")

	if !isBreak && (inSpan || isWrapped(line, next, leavesBlock, c.wrapped == block)) {
		c.wrapped = block
		last, _ := utf8.DecodeLastRuneInString(line)
		first, _ := utf8.DecodeRuneInString(next)
		if isUnspaced(last) && isUnspaced(first) {
			return ""
		}
		return " "
	}
	if leavesBlock && !inSpan {
		return "\n" + outdented
	}
	return "\n"
}

// isWrapped judges one line end. With leavesBlock, the next line lacks the indent or the ">" of its
// block. With afterWrapped, an earlier line of the paragraph was wrapped.
func isWrapped(line, next string, leavesBlock, afterWrapped bool) bool {
	word, _, _ := strings.Cut(next, " ")
	reach := columns(line) + 1 + min(columns(word), longestWord)
	initial, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(word, unicode.IsPunct))
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(line, `*_"')”’`))
	endsSentence := strings.ContainsRune(".!?:。！？", last)
	goesOn := unicode.IsLetter(initial) && !unicode.IsUpper(initial) && !endsSentence

	switch {
	case goesOn:
		return reach > narrowMargin
	case leavesBlock:
		return afterWrapped && !endsSentence && reach > usualMargin
	case columns(line) > widestMargin:
		return afterWrapped && !endsSentence
	case afterWrapped && !endsSentence:
		return reach > narrowMargin
	}
	return reach > usualMargin
}

func isUnspaced(r rune) bool {
	return unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana) || strings.ContainsRune("。、，！？ー", r)
}

func firstLine(text []byte) []byte {
	line, _, _ := bytes.Cut(text, []byte("\n"))
	return line
}
