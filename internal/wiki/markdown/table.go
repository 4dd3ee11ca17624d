package markdown

import (
	"strings"
	"unicode"

	east "github.com/yuin/goldmark/extension/ast"
	"golang.org/x/text/width"
)

// maxColumn is the most that a cell is padded to, so that one long cell does not widen every row.
const maxColumn = 60

func (c *converter) table(table *east.Table) {
	var rows [][]string
	var surplus []string
	widths := make([]int, len(table.Alignments))
	for row := table.FirstChild(); row != nil; row = row.NextSibling() {
		var cells []string
		for cell := row.FirstChild(); cell != nil && len(cells) < len(widths); cell = cell.NextSibling() {
			text := strings.Join(c.inline(cell), " ")
			widths[len(cells)] = min(maxColumn, max(widths[len(cells)], columns(text), 1))
			cells = append(cells, text)
		}
		rows = append(rows, cells)
		surplus = append(surplus, c.surplus(row))
	}

	var lines []string
	for i, cells := range rows {
		rule := make([]string, len(cells))
		for j, text := range cells {
			cells[j] = pad(text, widths[j], table.Alignments[j])
			rule[j] = strings.Repeat("-", widths[j])
		}
		lines = append(lines, strings.TrimRight(strings.Join(cells, "  ")+"  "+surplus[i], " "))
		if i == 0 {
			lines = append(lines, strings.Join(rule, "  "))
		}
	}
	c.Text.Block("table", lines)
}

func pad(text string, to int, alignment east.Alignment) string {
	room := max(0, to-columns(text))
	var before int
	switch alignment {
	case east.AlignRight:
		before = room
	case east.AlignCenter:
		before = room / 2
	default:
	}
	return strings.Repeat(" ", before) + text + strings.Repeat(" ", room-before)
}

// columns returns how wide a text is in a font of fixed width (Unicode Standard Annex 11).
func columns(text string) (n int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
