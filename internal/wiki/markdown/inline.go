package markdown

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	east "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/util"
	"golang.org/x/net/html"
)

// These are never changed.
var (
	// escape is a backslash before punctuation, or an entity (CommonMark, 2.4 and 2.5).
	escape    = regexp.MustCompile("\\\\[!-/:-@\\[-`{-~]|&#?\\w+;")
	highlight = regexp.MustCompile(`(^|\s)==([^\s=](?:[^=]*[^\s=])?)==\B`) // Obsidian's
	headingID = regexp.MustCompile(` \{#[^\s{}]+\}$`)                      // Google Docs'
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
		text = headingID.ReplaceAllString(strings.ReplaceAll(text, outdented, ""), "")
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
	return writeScripts(b.String())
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
	case *stress:
		return c.stress(n)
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
		return c.addTitled(unescape(n.Destination), c.plain(n), unescape(n.Title), false)
	case *ast.Image:
		return c.addTitled(unescape(n.Destination), cmp.Or(c.plain(n), unescape(n.Title)), unescape(n.Title), true)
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

func (c *converter) htmlBlock(n *ast.HTMLBlock, in nesting) {
	source := string(n.Lines().Value(c.source))
	if n.HasClosure() {
		source += string(n.ClosureLine.Value(c.source))
	}
	for line := range strings.Lines(writeScripts(c.htmlText(source, true))) {
		c.line(strings.TrimSpace(line), in)
	}
}

// htmlText keeps the text, the links and the line breaks of HTML. What is no known tag, such as <name>, is text.
func (c *converter) htmlText(source string, isBlock bool) string {
	var b strings.Builder
	tokens := html.NewTokenizer(strings.NewReader(source))
	for tokens.Next() != html.ErrorToken {
		raw := string(tokens.Raw())
		token := tokens.Token()
		switch {
		case token.Type == html.TextToken:
			b.WriteString(token.Data)
		case token.Type == html.CommentToken:
		case !isBlock && slices.ContainsFunc(token.Attr, isProse):
			b.WriteString(raw)
		case isOneOf(token.Data, "sup sub") && token.Type == html.EndTagToken:
			b.WriteString(scriptEnd)
		case token.Data == "sup":
			b.WriteString("^" + scriptStart)
		case token.Data == "sub":
			b.WriteString("_" + scriptStart)
		case isOneOf(token.Data, "s del strike"):
			b.WriteString("~")
		case token.Data == "img":
			b.WriteString(c.addLink(attribute(token, "src"), attribute(token, "alt"), true))
		case token.Data == "a":
			c.addLink(attribute(token, "href"), "", false)
		case token.Data == "td" || token.Data == "th":
			b.WriteString(" ")
		case isOneOf(token.Data, "br p div li tr summary h1 h2 h3 h4 h5 h6"):
			b.WriteString("\n")
		case isBlock && token.DataAtom != 0:
		case !isOneOf(token.Data, "b i u em strong span kbd code mark small ins font ul ol details"):
			b.WriteString(raw)
		}
	}
	return b.String()
}

func attribute(tag html.Token, key string) string {
	for _, a := range tag.Attr {
		if a.Key == key {
			return a.Val
		}
	}
	return ""
}

// isProse tells the words in "a<b and c>d" from a tag's attributes.
func isProse(a html.Attribute) bool {
	return a.Val == "" && !isOneOf(a.Key, "alt title class style open hidden download")
}

func isOneOf(word, list string) bool { return strings.Contains(" "+list+" ", " "+word+" ") }
