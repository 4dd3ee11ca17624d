package markdown

import (
	"strings"

	"github.com/yuin/goldmark/ast"
	east "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
)

// loneFootnotes numbers the footnotes that nothing refers to, which goldmark would drop.
type loneFootnotes struct{}

func (loneFootnotes) Transform(document *ast.Document, _ text.Reader, _ parser.Context) {
	_ = ast.Walk(document, func(n ast.Node, _ bool) (ast.WalkStatus, error) { // it never fails
		note, isNote := n.(*east.Footnote)
		list, isListed := n.Parent().(*east.FootnoteList)
		if isNote && isListed && note.Index < 0 {
			list.Count++
			note.Index = list.Count
		}
		return ast.WalkContinue, nil
	})
}

// definitions notes which lines of the form "[name]: address" a link has used.
type definitions struct {
	parser.Context
	all  []parser.Reference
	used map[parser.Reference]bool
}

func (d *definitions) AddReference(r parser.Reference) {
	d.all = append(d.all, r)
	d.Context.AddReference(r)
}

func (d *definitions) Reference(label string) (parser.Reference, bool) {
	r, found := d.Context.Reference(label)
	d.used[r] = true
	return r, found
}

// writeUnused keeps the other definitions as text, since "[Ada]: agreed" has that form too.
func (c *converter) writeUnused(d *definitions) {
	first := true
	for _, r := range d.all {
		if d.used[r] {
			continue
		}
		if first {
			c.Text.Gap()
			first = false
		}
		line := "[" + string(r.Label()) + "]: " + unescape(r.Destination()) + " " + unescape(r.Title())
		if strings.HasPrefix(string(r.Destination()), "data:") {
			line = c.addLink("data:", string(r.Label()), true)
		}
		c.Text.Text(strings.Join(strings.Fields(line), " "))
	}
}

// surplus returns what a table's row has beyond the header's columns, which goldmark drops.
func (c *converter) surplus(row ast.Node) string {
	last := row.LastChild()
	if last == nil || last.Lines().Len() == 0 {
		return ""
	}
	rest := firstLine(c.source[last.Lines().At(0).Stop:])
	return strings.Trim(unescape(rest), " \t|")
}
