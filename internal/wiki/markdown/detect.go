package markdown

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"daphnis/wiki/gemtext"
)

// These are never changed. Each must be unlikely in prose, formulas and drawings.
var (
	// certain holds the marks of which one is enough.
	certain = regexp.MustCompile(strings.Join([]string{
		`(?:^|[^\w\])\\])!?\[[^\[\]]+\]\((?:<[^>]+>|[^\s()]*[a-zA-Z][^\s()]*[./:#][^\s)]+|[./#][^\s)]+)(?:\)| ["'])`, // a link
		`!\[[^\[\]]*\](?:\([^)]+\)|\[[^\[\]]+\])`,                                             // an image
		`(?:^|[\s(!])\[\[\pL[^\[\]]*\]\]|\[\[\d{4}-\d\d-\d\d[^\[\]]*\]\]`,                     // a page
		`(?:^|[\s("[:^ascii:]])\*{2,3}[\pL\pN][^*]*[^\s*]\*{2,3}(?:$|[\s.,;:!?)"[:^ascii:]])`, // bold
		`^\s*\|?\s*:?-{3,}:?\s*(?:\|\s*:?-{3,}:?\s*)+\|?\s*$|^\|(?:\s*:?-+:?\s*\|){2,}\s*$`,   // a table's rule
		`^\s*[-+] \[[ xX]\] \S`,      // a task
		`^\[![a-zA-Z]+\]`,            // a callout, within a quotation
		`<https?://[^\s|>]+\|[^>]+>`, // Slack's link
	}, "|"))

	// hints are what writers of gemtext do too, now and then. It takes three kinds.
	hints = [...]*regexp.Regexp{
		regexp.MustCompile(`^[-+] \S`),
		regexp.MustCompile(`^\s{2,}(?:[-+*]|\d+\.) \S`),
		regexp.MustCompile(`^(?:={3,}|-{3,}|\*{3}|~{3}\w*)\s*$`),
		regexp.MustCompile("`[^`\\s][^`]*`"),
		regexp.MustCompile(`(?:^|\s)(?:\*\pL[^*]*\*|_{1,2}\pL[^_]*_{1,2})(?:$|[\s.,;:!?])`),
		regexp.MustCompile(`~~\S[^~]*~~`),
		regexp.MustCompile(`\\[-.!#*_\[\]()]`),
		regexp.MustCompile(`^#+ \S`), // what is left of a heading below the third level
		regexp.MustCompile(`<https?://\S+>`),
	}

	codeSpan   = regexp.MustCompile("`[^`]+`")
	definition = regexp.MustCompile(`^\[([^\[\]]+)\]: +\S`)
)

const (
	enoughHints = 3
	// maxLooked is how much of a text is looked at, since expressions are slow.
	maxLooked = 64 << 10
)

// Looks reports whether a text is probably Markdown. What both formats have counts for nothing,
// nor does preformatted text, and a text with a link line is gemtext whatever else it holds.
func Looks(text string) bool {
	var seen [len(hints)]bool
	var sure, wrapped bool
	var previous string
	var kinds, looked int
	var references []string
	for line := range gemtext.Lines(text) {
		if line.Kind == gemtext.Link {
			return false
		}
		looked += len(line.Text) + 1
		inBlock := line.Kind == gemtext.Open || line.Kind == gemtext.Preformatted
		if inBlock || sure || looked > maxLooked {
			continue
		}
		sure = certain.MatchString(codeSpan.ReplaceAllString(line.Text, "code"))
		for i, hint := range hints {
			if !seen[i] && hint.MatchString(line.Text) {
				seen[i] = true
				kinds++
			}
		}
		wrapped = wrapped || wraps(previous, line)
		previous = line.Text
		if m := definition.FindStringSubmatch(line.Text); m != nil {
			references = append(references, m[1])
		}
	}
	if wrapped {
		kinds++
	}
	return sure || kinds >= enoughHints || usesAny(text[:min(len(text), maxLooked)], references)
}

// wraps reports whether a line goes on with the sentence of one that was about as wide as a terminal.
func wraps(previous string, line gemtext.Line) bool {
	first, _ := utf8.DecodeRuneInString(line.Text)
	wasFull := len(previous) >= 55 && len(previous) <= 130
	return wasFull && line.Kind == gemtext.Text && unicode.IsLower(first)
}

// usesAny finds [text][name] and [^name]. A plain [1] is how gemtext writes a footnote.
func usesAny(text string, references []string) bool {
	for _, name := range references {
		if strings.Contains(text, "]["+name+"]") || name[0] == '^' && strings.Count(text, "["+name+"]") > 1 {
			return true
		}
	}
	return false
}
