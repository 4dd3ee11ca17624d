package wiki

import (
	"fmt"
	"strings"

	"daphnis/internal/base/textfile"
	"daphnis/wiki/diff"
	"daphnis/wiki/gemtext"
)

const (
	// maxDiffLines is about how many changed lines a diff quotes.
	maxDiffLines = 2000
	// A change is shown with this many unchanged lines on each side, cut to a length.
	contextLines  = 2
	contextLength = 200
)

func (c *call) writeDiff(doc *gemtext.Doc, before, after []byte, painted bool) {
	before, _ = textfile.Decode(before)
	after, _ = textfile.Decode(after)
	hunks, whole := diff.Compare(string(before), string(after), maxDiffLines)
	if len(hunks) == 0 {
		doc.Text("The lines are the same.")
	}

	unread := string(after)
	at := 1
	context := func(from, end int) { // in lines of the new text, of which none is shown twice
		for ; at < end && unread != ""; at++ {
			var line string
			line, unread, _ = strings.Cut(unread, "\n")
			if at >= from && strings.TrimSpace(line) != "" {
				c.contextLine(doc, line)
			}
		}
	}

	for i, h := range hunks {
		doc.Gap()
		context(h.NewStart-contextLines, h.NewStart)
		switch {
		case len(h.Old) == 0:
			doc.Textf("Added %s:", lineRange(h.NewStart, len(h.New)))
		case len(h.New) == 0:
			doc.Textf("Deleted %s:", lineRange(h.OldStart, len(h.Old)))
		default:
			doc.Textf("Changed %s from:", lineRange(h.OldStart, len(h.Old)))
		}
		quoteLines(doc, h.Old, painted, gemtext.Red)
		if len(h.Old) > 0 && len(h.New) > 0 {
			doc.Text("to:")
		}
		quoteLines(doc, h.New, painted, gemtext.Green)
		end := h.NewStart + len(h.New)
		if i+1 < len(hunks) {
			context(end, min(end+contextLines, hunks[i+1].NewStart))
		} else if whole {
			context(end, end+contextLines)
		}
	}
	if !whole {
		doc.Gap()
		doc.Text("The rest is too long to show. Compare the raw texts to see it all.")
	}
}

// contextLine is indented over Gemini, where only colour could tell two kinds of quotation apart.
func (c *call) contextLine(doc *gemtext.Doc, line string) {
	line = textfile.Shorten(line, contextLength)
	if c.r.Web != nil {
		doc.Quote(line)
	} else {
		doc.Text("  " + line)
	}
}

func lineRange(start, n int) string {
	if n == 1 {
		return fmt.Sprint("line ", start)
	}
	return fmt.Sprintf("lines %d–%d", start, start+n-1)
}

// emphasis returns what stands around a changed word or a search's match.
func emphasis(painted bool) (open, shut string) {
	if painted {
		return gemtext.Bold, gemtext.Unbold
	}
	return "｢", "｣"
}

func quoteLines(doc *gemtext.Doc, lines []diff.Line, painted bool, hue string) {
	open, shut := emphasis(painted)
	var start, end string
	if painted {
		start = hue
		end = gemtext.Reset
	}
	for _, line := range lines {
		var b strings.Builder
		for _, span := range line {
			text := textfile.OneLine(span.Text)
			if span.Changed {
				text = open + text + shut
			}
			b.WriteString(text)
		}
		if len(line) == 0 {
			b.WriteString("⏎")
		}
		doc.Raw("> ", start, b.String(), end)
	}
}
