package markdown

import (
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
)

// Noncharacters stand for structure within a block's text until it is written. Convert removes them from its input.
const (
	scriptStart = "\ufdd0" // of a superscript or subscript
	scriptEnd   = "\ufdd1"
	outdented   = "\ufdd2" // starts a line that has left its list or quotation
)

// wordLetter leaves out the scripts in which a word may touch the next without a space.
const wordLetter = `[\p{Latin}\p{Greek}\p{Cyrillic}\pN]`

// These are never changed.
var (
	kindStress = ast.NewNodeKind("Stress")

	wordBefore = regexp.MustCompile(`(?:` + wordLetter + `[./\\]?|[)\]])$`)
	wordAfter  = regexp.MustCompile(`^(?:[./\\@]?` + wordLetter + `|\()`)

	ordinal     = regexp.MustCompile(`(\d)\^` + scriptStart + `(st|nd|rd|th)` + scriptEnd)
	shortScript = regexp.MustCompile(scriptStart + `([-−]?[\pL\pN]*)` + scriptEnd)
)

// stress is emphasis that knows its mark, which goldmark's does not.
type stress struct {
	ast.BaseInline
	mark string
}

func (*stress) Kind() ast.NodeKind              { return kindStress }
func (n *stress) Dump(source []byte, level int) { ast.DumpHelper(n, source, level, nil, nil) }

// stresses parses emphasis with one character.
type stresses byte

func (s stresses) Trigger() []byte         { return []byte{byte(s)} }
func (s stresses) IsDelimiter(b byte) bool { return b == byte(s) }
func (stresses) CanOpenCloser(opener, closer *parser.Delimiter) bool {
	return opener.Char == closer.Char
}

func (s stresses) OnMatch(length int) ast.Node {
	return &stress{mark: strings.Repeat(string(rune(s)), length)}
}

func (s stresses) Parse(_ ast.Node, block text.Reader, pc parser.Context) ast.Node {
	before := block.PrecendingCharacter()
	line, segment := block.PeekLine()
	run := parser.ScanDelimiter(line, before, 1, s)
	if run == nil {
		return nil
	}
	run.Segment = segment.WithStop(segment.Start + run.OriginalLength)
	block.Advance(run.OriginalLength)
	pc.PushDelimiter(run)
	return run
}

// stress keeps the marks that stand inside a word, as in 2*3*4 and __init__.py.
func (c *converter) stress(n *stress) string {
	const near = 8 // bytes, enough for two characters
	var inWord bool
	if t, ok := n.PreviousSibling().(*ast.Text); ok && !t.SoftLineBreak() && !t.HardLineBreak() {
		inWord = wordBefore.Match(c.source[max(0, t.Segment.Stop-near):t.Segment.Stop])
	}
	if t, ok := n.NextSibling().(*ast.Text); ok && t.Segment.Len() > 0 {
		inWord = inWord || wordAfter.Match(c.source[t.Segment.Start:min(len(c.source), t.Segment.Start+near)])
	}
	if !inWord {
		return c.plain(n)
	}
	return c.withMarks(n)
}

func (c *converter) withMarks(n *stress) string {
	if inner, ok := n.FirstChild().(*stress); ok && n.ChildCount() == 1 {
		return n.mark + c.withMarks(inner) + n.mark
	}
	return n.mark + c.plain(n) + n.mark
}

// writeScripts gives 10^3, H_2O, x^(n+1) and 1st.
func writeScripts(text string) string {
	if !strings.Contains(text, scriptStart) && !strings.Contains(text, scriptEnd) {
		return text
	}
	text = ordinal.ReplaceAllString(text, "$1$2")
	text = shortScript.ReplaceAllString(text, "$1")
	return strings.NewReplacer(scriptStart, "(", scriptEnd, ")").Replace(text)
}
