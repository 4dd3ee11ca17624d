// Package markdown tells Markdown from gemtext, and converts it.
package markdown

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	east "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"daphnis/wiki/gemtext"
)

// The parser's time grows with the square of a paragraph's marks, and of how deeply blocks are nested.
const (
	maxMarks   = 5000
	maxWork    = 4 * maxMarks * maxMarks
	maxCells   = 50_000 // it fills short rows up
	maxNesting = 100    // characters of markers at the start of a line
	// maxSize is the most text that is converted, not counting pictures within it.
	maxSize = 1e6
)

// Result is converted text.
type Result struct {
	Text gemtext.Doc
	// Pictures counts those that were in the text itself, as data: URLs, and are left out.
	Pictures int
}

// Notice tells what is missing from the result, or is "".
func (r Result) Notice() string {
	if r.Pictures == 0 {
		return ""
	}
	return fmt.Sprintf("Pictures that are embedded in the text (%d) are left out; upload them as files.", r.Pictures)
}

type converter struct {
	Result
	source  []byte
	space   Space
	wrapped ast.Node // the latest block in which lines were joined
	links   []link   // that wait for the end of their block
}

// These are never changed.
var (
	frontMatter = regexp.MustCompile(`^---\n((?:[\w-]+:.*\n)(?:(?:[\w-]+:|[ \t#-]).*\n|\n)*?)---(?:\n|$)`)
	dataURL     = regexp.MustCompile(`(data:image/[\w.+-]+;base64,)[A-Za-z0-9+/=]{100,}`)
	callout     = regexp.MustCompile(`^\[!([a-zA-Z])([a-zA-Z-]*)\][+-]? *`)
)

// Convert turns Markdown into gemtext.
func Convert(source string, space Space) (Result, error) {
	source = prepare(source)
	if err := checkLimits(source); err != nil {
		return Result{}, err
	}

	var properties string
	if m := frontMatter.FindStringSubmatch(source); m != nil {
		properties = m[1]
		source = source[len(m[0]):]
	}
	c := converter{source: []byte(source), space: space}
	defined := &definitions{Context: parser.NewContext(), used: map[parser.Reference]bool{}}
	c.blocks(newParser().Parse(text.NewReader(c.source), parser.WithContext(defined)))
	c.writeUnused(defined)
	if properties != "" { // at the end, so that a title stays first
		c.Text.Gap()
		c.Text.Block("properties", strings.Split(strings.TrimSpace(properties), "\n"))
	}
	return c.Result, nil
}

func prepare(source string) string {
	source = strings.TrimPrefix(source, "\ufeff")
	source = strings.NewReplacer("\r\n", "\n", "\r", "\n", scriptStart, "", scriptEnd, "", outdented, "").Replace(source)
	if strings.Contains(source, ";base64,") {
		source = dataURL.ReplaceAllString(source, "$1")
	}
	return source
}

func checkLimits(source string) error {
	if len(source) > maxSize {
		return errors.New("it is longer than 1 MB")
	}
	var marks, rows, columns int // since the last blank line
	var work int                 // the sum of the squares of marks
	for line := range strings.Lines(source) {
		rest := strings.TrimLeft(line, " \t>*+-.)0123456789")
		start := line[:len(line)-len(rest)]
		tooManyMarkers := strings.TrimSpace(rest) != "" && len(strings.ReplaceAll(start, " ", "")) > maxNesting
		if tooManyMarkers || strings.Count(start, ">") > maxNesting {
			return errors.New("its lists or quotations are nested too deeply")
		}
		if strings.TrimSpace(line) == "" {
			work += marks * marks
			marks = 0
			rows = 0
			columns = 0
		}
		rows++
		columns = max(columns, strings.Count(line, "|"))
		if rows*columns > maxCells {
			return errors.New("it has a table of over 50,000 cells")
		}
		for _, mark := range "*_[]<`~@:" {
			marks += strings.Count(rest, string(mark))
		}
		if marks > maxMarks {
			return errors.New("it has over 5,000 marks without a blank line between them")
		}
		if work > maxWork {
			return errors.New("too many of its paragraphs have thousands of marks")
		}
	}
	return nil
}

func (c *converter) blocks(document ast.Node) {
	for n := document.FirstChild(); n != nil; n = n.NextSibling() {
		follows := n.Kind() == kindLinkLine || isRunningText(n) && isRunningText(n.PreviousSibling())
		if !follows || n.HasBlankPreviousLines() {
			c.Text.Gap()
		}
		c.block(n, nesting{})
		c.writeLinks()
	}
	if bytes.HasSuffix(c.Text, []byte("\n\n")) {
		c.Text = c.Text[:len(c.Text)-1]
	}
}

func isRunningText(n ast.Node) bool {
	switch n.(type) {
	case *ast.Paragraph, *ast.List, *ast.Blockquote:
		return true
	}
	return false
}

// nesting is what a block lies within. Gemtext nests nothing, so it can only mark the line.
type nesting struct {
	quoted bool
	lists  int
	marker *string // of the item, until its first line has used it
}

func (c *converter) block(n ast.Node, in nesting) {
	switch n := n.(type) {
	case *linkLine:
		c.Text.Raw(n.line)
	case *ast.Heading:
		title := strings.Join(c.inline(n), " ")
		if in != (nesting{}) {
			c.line(title, in)
		} else if title != "" {
			c.Text.Heading(min(n.Level, 3), title)
		}
	case *ast.Paragraph, *ast.TextBlock:
		c.paragraph(n, in)
	case *ast.Blockquote:
		in.quoted = true
		c.children(n, in)
	case *ast.List:
		c.list(n, in)
	case *ast.FencedCodeBlock:
		var info string
		if n.Info != nil {
			info = string(n.Info.Value(c.source))
		}
		c.code(info, n)
	case *ast.CodeBlock:
		c.code("", n)
	case *ast.HTMLBlock:
		c.htmlBlock(n, in)
	case *ast.ThematicBreak:
		c.line("———", in)
	case *east.Table:
		c.table(n)
	case *east.Footnote:
		in.marker = new(fmt.Sprintf("[%d] ", n.Index))
		c.children(n, in)
	default:
		c.children(n, in)
	}
}

func (c *converter) children(parent ast.Node, in nesting) {
	for n := parent.FirstChild(); n != nil; n = n.NextSibling() {
		c.block(n, in)
	}
}

// paragraph writes nothing but the links if there is nothing else in it.
func (c *converter) paragraph(n ast.Node, in nesting) {
	waiting := len(c.links)
	texts := c.inline(n)
	rest := strings.Join(texts, "")
	for _, l := range c.links[waiting:] {
		rest = strings.Replace(rest, l.label, "", 1)
	}
	numbered := in.marker != nil && strings.ContainsAny(*in.marker, "0123456789")
	if len(c.links) > waiting && strings.Trim(rest, " ,|·"+outdented) == "" && !numbered {
		c.writeLinks()
		return
	}
	for _, text := range texts {
		if outside, left := strings.CutPrefix(text, outdented); left {
			c.line(outside, nesting{})
			continue
		}
		if m := callout.FindStringSubmatch(text); m != nil && in.quoted {
			text = strings.TrimSpace(strings.ToUpper(m[1]) + strings.ToLower(m[2]) + ": " + text[len(m[0]):])
		}
		c.line(text, in)
	}
}

func (c *converter) line(text string, in nesting) {
	if text == "" {
		return
	}
	var marker string
	if in.marker != nil {
		marker = *in.marker
		*in.marker = ""
	}
	text, bulleted := strings.CutPrefix(text, "• ") // as chat programs write a list
	if bulleted && marker == "" {
		marker = "* "
	}
	switch {
	case in.quoted:
		c.Text.Quote(marker + text)
	case strings.HasPrefix(marker, "* "):
		c.Text.Itemf("%s%s", marker[2:], text)
	default:
		c.Text.Text(marker + text)
	}
}

func (c *converter) list(list *ast.List, in nesting) {
	indent := strings.Repeat("– ", in.lists)
	in.lists++
	number := list.Start
	for item := list.FirstChild(); item != nil; item = item.NextSibling() {
		marker := "* " + indent
		if list.IsOrdered() && indent == "" {
			marker = ""
		}
		if list.IsOrdered() {
			marker += fmt.Sprintf("%d. ", number)
		}
		number++
		in.marker = &marker
		c.children(item, in)
	}
}

// code is not written by Doc.Block, which would turn its tabs into spaces.
func (c *converter) code(info string, n ast.Node) {
	c.Text.Raw("```", info)
	for line := range strings.Lines(string(n.Lines().Value(c.source))) {
		if strings.HasPrefix(line, "```") {
			line = " " + line
		}
		c.Text.Raw(strings.TrimSuffix(line, "\n"))
	}
	c.Text.Raw("```")
}
