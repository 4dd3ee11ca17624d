package markdown

import (
	"bytes"
	"regexp"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
)

// newParser reads GitHub's Markdown, and what other programs add to it.
func newParser() parser.Parser {
	const beforeLinks = 150     // goldmark's links have 200, and its footnotes 101
	const beforeEmphasis = 450  // goldmark's has 500
	const beforeFootnotes = 900 // its transformer has 999
	return goldmark.New(
		goldmark.WithExtensions(extension.GFM, extension.Footnote),
		goldmark.WithParserOptions(
			parser.WithInlineParsers(util.Prioritized(otherLinks{}, beforeLinks)),
			parser.WithInlineParsers(util.Prioritized(stresses('*'), beforeEmphasis)),
			parser.WithInlineParsers(util.Prioritized(stresses('_'), beforeEmphasis)),
			parser.WithASTTransformers(util.Prioritized(loneFootnotes{}, beforeFootnotes)),
			parser.WithBlockParsers(util.Prioritized(linkLines{}, 50)),
		),
	).Parser()
}

// These are never changed.
var (
	kindOtherLink = ast.NewNodeKind("OtherLink")
	kindLinkLine  = ast.NewNodeKind("LinkLine")

	wikiLink  = regexp.MustCompile(`^(!?)\[\[([^\[\]|\n]+?)(?:\\?\|([^\[\]\n]*))?\]\]`)
	slackLink = regexp.MustCompile(`^<((?:https?://|mailto:)[^\s|<>]+)\|([^<>\n]+)>`)
)

// maxOtherLink keeps a long line of brackets from being read over and over.
const maxOtherLink = 1000

// otherLink is [[Page|label]], ![[photo.jpg]] or Slack's <address|label>.
type otherLink struct {
	ast.BaseInline
	target, label   string
	named, embedded bool // the target is a name in the wiki; it is to be shown in place
}

func (*otherLink) Kind() ast.NodeKind              { return kindOtherLink }
func (n *otherLink) Dump(source []byte, level int) { ast.DumpHelper(n, source, level, nil, nil) }

type otherLinks struct{}

func (otherLinks) Trigger() []byte { return []byte("![<") }

func (otherLinks) Parse(_ ast.Node, block text.Reader, _ parser.Context) ast.Node {
	line, _ := block.PeekLine()
	line = line[:min(len(line), maxOtherLink)]
	if m := wikiLink.FindSubmatch(line); m != nil && !bytes.HasPrefix(line[len(m[0]):], []byte("(")) {
		block.Advance(len(m[0]))
		return &otherLink{target: string(m[2]), label: string(m[3]), named: true, embedded: len(m[1]) > 0}
	}
	if m := slackLink.FindSubmatch(line); m != nil {
		block.Advance(len(m[0]))
		return &otherLink{target: string(m[1]), label: string(m[2])}
	}
	return nil
}

// linkLine is a link of gemtext, which stays as it is.
type linkLine struct {
	ast.BaseBlock
	line string
}

func (*linkLine) Kind() ast.NodeKind              { return kindLinkLine }
func (*linkLine) IsRaw() bool                     { return true }
func (n *linkLine) Dump(source []byte, level int) { ast.DumpHelper(n, source, level, nil, nil) }

type linkLines struct{}

func (linkLines) Trigger() []byte                             { return []byte("=") }
func (linkLines) Close(ast.Node, text.Reader, parser.Context) {}
func (linkLines) CanInterruptParagraph() bool                 { return true }
func (linkLines) CanAcceptIndentedLine() bool                 { return false }

func (linkLines) Continue(ast.Node, text.Reader, parser.Context) parser.State { return parser.Close }

func (linkLines) Open(parent ast.Node, reader text.Reader, _ parser.Context) (ast.Node, parser.State) {
	line, _ := reader.PeekLine()
	if parent.Kind() != ast.KindDocument || !bytes.HasPrefix(line, []byte("=>")) {
		return nil, parser.NoChildren
	}
	reader.AdvanceToEOL()
	return &linkLine{line: string(bytes.TrimSpace(line))}, parser.NoChildren
}
