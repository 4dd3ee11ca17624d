package markdown

import (
	"slices"
	"strings"
)

// Part is a run of whole lines of an edited page.
type Part struct {
	Text       string
	IsMarkdown bool
}

// Edit is a page's new text. Its own gemtext must not be converted with what was pasted into it.
type Edit []Part

// Split judges each run of lines that an edit has put into a page. A run that
// takes the place of Markdown does not count, since its writer chose to keep that.
func Split(page, text string) Edit {
	old := slices.Collect(strings.Lines(page))
	lines := slices.Collect(strings.Lines(text))
	replaced := map[string]string{} // by the line before it
	for _, r := range newRuns(lines, old) {
		replaced[r.after] = strings.Join(old[r.start:r.end], "")
	}

	var edit Edit
	var done, looked int
	for _, r := range newRuns(old, lines) {
		if looked > maxLooked {
			break
		}
		added := strings.Join(lines[r.start:r.end], "")
		looked += len(added)
		if !Looks(added) {
			continue
		}
		looked += len(replaced[r.after])
		if !Looks(replaced[r.after]) {
			edit = append(edit, Part{Text: strings.Join(lines[done:r.start], "")}, Part{added, true})
			done = r.end
		}
	}
	return append(edit, Part{Text: strings.Join(lines[done:], "")})
}

// Markdown returns the parts that are to be converted, or "".
func (e Edit) Markdown() string {
	var parts []string
	for _, part := range e {
		if part.IsMarkdown {
			parts = append(parts, part.Text)
		}
	}
	return strings.Join(parts, "\n\n")
}

// Convert returns the whole text, with its Markdown converted. The limits hold for all parts together.
func (e Edit) Convert(space Space) (Result, error) {
	if err := checkLimits(prepare(e.Markdown())); err != nil {
		return Result{}, err
	}
	var whole Result
	for _, part := range e {
		if !part.IsMarkdown {
			whole.Text = append(whole.Text, part.Text...)
			continue
		}
		result, err := Convert(part.Text, space)
		if err != nil {
			return Result{}, err
		}
		whole.Text = append(whole.Text, result.Text...)
		whole.Pictures += result.Pictures
	}
	return whole, nil
}

// run is a range of new lines.
type run struct {
	start, end int
	after      string // the last old line before it that is not blank
}

// newRuns finds the lines that old lacks. Blank lines neither end a run nor stand at its edges.
func newRuns(old, lines []string) (runs []run) {
	var after string
	var open bool
	for i, kept := range keptLines(old, lines) {
		switch line := strings.TrimSpace(lines[i]); {
		case line == "":
		case kept:
			after = line
			open = false
		case open:
			runs[len(runs)-1].end = i + 1
		default:
			runs = append(runs, run{i, i + 1, after})
			open = true
		}
	}
	return runs
}

// keptLines tells for each line whether it comes from old. A preformatted block is kept whole or not at all.
func keptLines(old, lines []string) []bool {
	bare := func(line string) string { return strings.TrimSuffix(line, "\n") }
	kept := make([]bool, len(lines))
	var start int
	end := len(lines)
	oldEnd := len(old)
	for start < min(oldEnd, end) && bare(old[start]) == bare(lines[start]) {
		kept[start] = true
		start++
	}
	for start < min(oldEnd, end) && bare(old[oldEnd-1]) == bare(lines[end-1]) {
		oldEnd--
		end--
		kept[end] = true
	}

	unmatched := map[string]int{}
	for _, line := range old[start:oldEnd] {
		unmatched[bare(line)]++
	}
	for i := start; i < end; i++ {
		kept[i] = unmatched[bare(lines[i])] > 0
		unmatched[bare(lines[i])]--
	}

	opening := -1
	for i, line := range lines {
		isFence := strings.HasPrefix(line, "```")
		switch {
		case opening < 0 && isFence:
			opening = i
		case opening >= 0 && (isFence || i == len(lines)-1):
			if block := kept[opening : i+1]; slices.Contains(block, false) {
				clear(block)
			}
			opening = -1
		}
	}
	return kept
}
