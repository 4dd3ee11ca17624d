package markdown

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	east "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/util"
	"golang.org/x/net/html"
)

// These are never changed.
var (
	// escape is a backslash before punctuation, or an entity (CommonMark, 2.4 and 2.5).
	escape    = regexp.MustCompile("\\\\[!-/:-@\\[-`{-~]|&#?\\w+;")
	highlight = regexp.MustCompile(`(^|\s)==([^\s=](?:[^=]*[^\s=])?)==`) // Obsidian's
	headingID = regexp.MustCompile(` \{#[^\s{}]+\}$`)                    // Google Docs'
)

func unescape(text []byte) string {
	return escape.ReplaceAllStringFunc(string(text), func(s string) string {
		if s[0] == '\\' {
			return s[1:]
		}
		return string(util.ResolveEntityNames(util.ResolveNumericReferences([]byte(s))))
	})
}

// inline returns a block's lines without their marks, and notes their links.
func (c *converter) inline(block ast.Node) []string {
	text := highlight.ReplaceAllString(c.plain(block), "$1$2")
	if block.Kind() == ast.KindHeading {
		text = headingID.ReplaceAllString(text, "")
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = strings.TrimSpace(line)
	}
	return lines
}

func (c *converter) plain(parent ast.Node) string {
	var b strings.Builder
	for n := parent.FirstChild(); n != nil; n = n.NextSibling() {
		b.WriteString(c.span(n))
	}
	return b.String()
}

func (c *converter) span(n ast.Node) string {
	switch n := n.(type) {
	case *ast.Text:
		if n.IsRaw() {
			return strings.ReplaceAll(string(n.Value(c.source)), "\n", " ")
		}
		return unescape(n.Value(c.source)) + c.lineEnd(n)
	case *ast.String:
		return string(n.Value)
	case *ast.CodeSpan:
		return "`" + c.plain(n) + "`"
	case *east.Strikethrough: // without its marks it would say the opposite
		return "~" + c.plain(n) + "~"
	case *east.TaskCheckBox:
		if n.IsChecked {
			return "☑ "
		}
		return "☐ "
	case *east.FootnoteLink:
		return fmt.Sprintf("[%d]", n.Index)
	case *ast.Link:
		return c.addLink(unescape(n.Destination), c.plain(n), false)
	case *ast.Image:
		return c.addLink(unescape(n.Destination), cmp.Or(c.plain(n), unescape(n.Title)), true)
	case *ast.AutoLink:
		address := string(n.URL(c.source))
		if n.AutoLinkType == ast.AutoLinkEmail && !strings.HasPrefix(address, "mailto:") {
			address = "mailto:" + address
		}
		return c.addLink(address, string(n.Label(c.source)), false)
	case *otherLink:
		if n.named {
			return c.addNamed(n)
		}
		return c.addLink(n.target, n.label, false)
	case *ast.RawHTML:
		return c.htmlText(string(n.Segments.Value(c.source)), false)
	default:
		return c.plain(n)
	}
}

// lineEnd joins wrapped lines. Chinese and Japanese need no space for that.
func (c *converter) lineEnd(n *ast.Text) string {
	if n.HardLineBreak() {
		return "\n"
	}
	if !n.SoftLineBreak() {
		return ""
	}
	before, after := c.source[:n.Segment.Stop], c.source[n.Segment.Stop:]
	last, _ := utf8.DecodeLastRune(before)
	next, _ := utf8.DecodeRune(after[util.TrimLeftLength(after[:min(len(after), maxNesting)], []byte(" \t\n>")):])
	block := n.Parent()
	endsCalloutTitle := block.Type() == ast.TypeBlock && block.Lines().Len() > 0 && n.Segment.Stop <= block.Lines().At(0).Stop &&
		callout.Match(c.source[block.Lines().At(0).Start:n.Segment.Stop])
	switch {
	case next == '•' || endsCalloutTitle:
		return "\n"
	case isUnspaced(last) && isUnspaced(next):
		return ""
	}
	return " "
}

func isUnspaced(r rune) bool {
	return unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana) || strings.ContainsRune("。、，！？ー", r)
}

func (c *converter) htmlBlock(n *ast.HTMLBlock, in nesting) {
	source := string(n.Lines().Value(c.source))
	if n.HasClosure() {
		source += string(n.ClosureLine.Value(c.source))
	}
	for line := range strings.Lines(c.htmlText(source, true)) {
		c.line(strings.TrimSpace(line), in)
	}
}

// htmlText keeps the text, the links and the line breaks of HTML. What is no known tag, such as <name>, is text.
func (c *converter) htmlText(source string, isBlock bool) string {
	var b strings.Builder
	for tokens := html.NewTokenizer(strings.NewReader(source)); tokens.Next() != html.ErrorToken; {
		raw := string(tokens.Raw())
		token := tokens.Token()
		attribute := func(key string) string {
			for _, a := range token.Attr {
				if a.Key == key {
					return a.Val
				}
			}
			return ""
		}
		switch {
		case token.Type == html.TextToken:
			b.WriteString(token.Data)
		case token.Type == html.CommentToken:
		case token.Data == "img":
			b.WriteString(c.addLink(attribute("src"), attribute("alt"), true))
		case token.Data == "a":
			c.addLink(attribute("href"), "", false)
		case token.Data == "td" || token.Data == "th":
			b.WriteString(" ")
		case isOneOf(token.Data, "br p div li tr summary h1 h2 h3 h4 h5 h6"):
			b.WriteString("\n")
		case isBlock && token.DataAtom != 0:
		case !isOneOf(token.Data, "b i u s em strong span sub sup kbd code mark small del ins font ul ol details"):
			b.WriteString(raw)
		}
	}
	return b.String()
}

func isOneOf(word, list string) bool { return strings.Contains(" "+list+" ", " "+word+" ") }
