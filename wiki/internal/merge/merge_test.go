package merge_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/suite"
	"daphnis/wiki/internal/merge"
)

func TestExamples(t *testing.T) {
	for _, c := range []struct{ what, base, mine, theirs, want, wantTheirs string }{
		{"neighbours", "a|b|", "A|b|", "a|B|", "A|B|", ""},
		{"a line added after a changed one", "a|b", "a|b|c", "a|B", "a|B|c", ""},
		{"a final newline", "a|b", "A|b", "a|b|c|", "A|b|c|", ""},
		{"a removal beside a change", "a|b|c|", "a|c|", "a|b|C|", "a|C|", ""},
		{"the same change, and one more", "a|b|", "A|b|", "A|B|", "A|B|", ""},
		{"the same addition, after a change", "a|b|", "a|x|b|", "A|x|b|", "A|x|b|", ""},
		{"the same addition, before a change", "a|b|", "a|x|b|", "a|x|B|", "a|x|B|", ""},
		{"the same removal among equal lines", "a|b|x|x|c|d|", "A|b|x|c|d|", "a|b|x|c|D|", "A|b|x|c|D|", ""},
		{"a moved line", "a|b|c|d|", "b|c|d|a|", "a|b|C|d|", "b|C|d|a|", ""},
		{"one line", "a|b|c|", "A|x|c|", "a|y|C|", "A|x|C|", "A|y|C|"},
		{"one place", "a|", "a|x|", "a|y|", "a|x|", "a|y|"},
		{"changed and removed", "a|b|c|", "a|B|c|", "a|c|", "a|B|c|", "a|c|"},
		{"added within what is removed", "a|b|c|d|", "a|b|x|c|d|", "a|d|", "a|b|x|c|d|", "a|d|"},
		{"moved to two places", "a|b|c|d|e|", "b|c|d|e|a|", "b|c|a|d|e|", "b|c|d|e|a|", "b|c|a|d|e|"},
		{"moved and removed", "a|b|c|d|", "b|c|d|a|", "b|C|d|", "b|C|d|a|", "b|C|d|"},
		{"one of two equal lines moved", "a|b|c|d|e|a|f|", "b|c|d|e|a|f|a|", "b|c|a|d|e|a|f|",
			"b|c|d|e|a|f|a|", "b|c|a|d|e|a|f|"},
		{"the same move, and a change", "a|b|c|d|e|", "b|c|d|e|a|", "b|C|d|e|a|", "b|C|d|e|a|", ""},
		{"both new", "", "x", "y", "x", "y"},
	} {
		if c.wantTheirs == "" {
			c.wantTheirs = c.want
		}
		text := strings.NewReplacer("|", "\n").Replace
		want := merge.Result{Mine: text(c.want), Theirs: text(c.wantTheirs)}
		expect.Equal(t, c.what, merge.Texts(text(c.base), text(c.mine), text(c.theirs)), want)
	}
}

// Each line is edited by one side at most, so the right result can be built alongside.
func TestEditsToDifferentLinesMerge(t *testing.T) {
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 1))
		var base, want string
		var edited [2]string
		size := 1 + random.IntN(12)
		if seed%200 == 0 { // more differences than one pass of the comparison finds
			size = 1000
		}

		for i := range size {
			line := fmt.Sprintln("line", i)
			editor := random.IntN(2)
			result := [...]string{line, line, "", fmt.Sprintln("changed", i), line + fmt.Sprintln("added", i)}[random.IntN(5)]
			if strings.Contains(result, "added") { // or the next line could add at the same place
				line += fmt.Sprintln("kept", i)
				result += fmt.Sprintln("kept", i)
			}
			base += line
			want += result
			edited[editor] += result
			edited[1-editor] += line
		}

		if edited[0] != "" && edited[1] != "" {
			got := merge.Texts(base, edited[0], edited[1])
			expect.Equal(t, fmt.Sprint("seed ", seed), got, merge.Result{Mine: want, Theirs: want})
		}
	}
}

// scribble edits a text at random. Its own lines are unique, and the others repeat.
func scribble(random *rand.Rand, text, author string) (edited string) {
	n := 0
	for line := range strings.Lines(text + "\n") {
		n++
		own := fmt.Sprintf("<%s%d>\n", author, n)
		edited += [...]string{line, line, line, line, "", own, own + line, "x\n" + line, "\n" + line}[random.IntN(9)]
	}
	return edited
}

func TestNoEditIsLostOrMadeUp(t *testing.T) {
	for seed := range suite.Sample[uint64](1000, 5000) {
		random := rand.New(rand.NewPCG(seed, 2))
		what := fmt.Sprint("seed ", seed)
		base := scribble(random, strings.Repeat("x\n\n", random.IntN(5)), "base") + "end\n"
		mine := scribble(random, base, "mine")
		theirs := scribble(random, base, "theirs")
		got := merge.Texts(base, mine, theirs)

		for _, own := range [][3]string{{"<mine", mine, got.Mine}, {"<theirs", theirs, got.Theirs}} {
			expect.Equal(t, what+": lines of "+own[0], linesWith(own[0], own[2]), linesWith(own[0], own[1]))
		}
		for line := range strings.Lines(linesWith("<base", base)) {
			if !strings.Contains(mine, line) {
				expect.NoText(t, got.Mine, line)
			} else if strings.Contains(theirs, line) && got.Clean() && strings.Count(got.Mine, line) > 1 {
				t.Errorf("%s: %q is doubled", what, line)
			}
		}
		swapped := merge.Result{Mine: got.Theirs, Theirs: got.Mine}
		expect.Equal(t, what+": the other way round", merge.Texts(base, theirs, mine), swapped)
		for _, alone := range []merge.Result{merge.Texts(base, mine, base), merge.Texts(base, mine, mine)} {
			expect.Equal(t, what+": one edit alone", alone, merge.Result{Mine: mine, Theirs: mine})
		}
	}
}

func linesWith(start, text string) (lines string) {
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, start) {
			lines += line
		}
	}
	return lines
}

func TestMovesDoubleAndLoseNoLine(t *testing.T) {
	for seed := range suite.Sample[uint64](1000, 3000) {
		random := rand.New(rand.NewPCG(seed, 3))
		base := strings.SplitAfter("a\nb\nc\nd\ne\nf\n", "\n")[:6]
		moved := func() string {
			from := random.IntN(len(base))
			rest := slices.Delete(slices.Clone(base), from, from+1)
			return strings.Join(slices.Insert(rest, random.IntN(len(base)), base[from]), "")
		}
		mine := moved()
		theirs := moved()
		got := merge.Texts(strings.Join(base, ""), mine, theirs)
		if lines := slices.Sorted(strings.Lines(got.Mine)); got.Clean() && !slices.Equal(lines, base) {
			t.Fatalf("%q and %q merge into %q", mine, theirs, got.Mine)
		}
	}
}

func TestWhatSettlesAConflict(t *testing.T) {
	text := strings.NewReplacer("|", "\n").Replace
	for _, c := range []struct {
		base, mine, theirs string
		open, settled      []string
	}{
		{"a|b|c|", "A|b|c|", "X|b|c|", []string{"A|b|c!|", "A||b|c|", " A |b|c|", "new|A|b|c|", "b|c|A|"},
			[]string{"A X|b|c|", "X|b|c|", "X|A|b|c|"}},
		{"a|b|c|", "A|b|C|", "X|b|Y|", []string{"A X|b|C|", "A|b|Y|"}, []string{"A X|b|Y|"}},
		{"a|b|", "A|B|", "X|Y|", []string{"X|B|"}, []string{"X|B Y|"}},
		{"a|", "a|m|", "a|t|", []string{"a|m||", "A|m|"}, []string{"a|t|m|"}},
		{"", "m|n|", "t|u|", []string{"m|n!|", "t|m|n|"}, []string{"t|u|m|n|"}},
		{"a|b|c|", "a|c|", "a|B|c|", []string{"a|c!|"}, []string{"a|B|c!|"}},
		{"a|b|c|", "a|B|c|", "a|c|", []string{"a|B|c!|"}, []string{"a|c!|"}},
		{"a|b|c|d|e|", "b|c|d|e|a|", "b|c|a|d|e|", []string{"B|c|d|e|a|"}, []string{"B|c|a|d|e|"}},
	} {
		page := text(c.theirs)
		result := merge.Texts(text(c.base), text(c.mine), page)
		disputes := merge.ParseDisputes(merge.DisputesOf(page, result).String())
		for _, edited := range slices.Concat([]string{c.mine}, c.open, c.settled) {
			what := fmt.Sprintf("%s leaves the conflict with %s open", edited, c.theirs)
			expect.Equal(t, what, disputes.Open(page, text(edited)).Any(), !slices.Contains(c.settled, edited))
		}
	}
}

func TestAnUntouchedConflictStaysOpen(t *testing.T) {
	for seed := range suite.Sample[uint64](1000, 3000) {
		random := rand.New(rand.NewPCG(seed, 4))
		base := scribble(random, strings.Repeat("x\n\n", random.IntN(5)), "base") + "end\n"
		page := scribble(random, base, "theirs")
		if result := merge.Texts(base, scribble(random, base, "mine"), page); !result.Clean() {
			expect.Equal(t, fmt.Sprint("seed ", seed), merge.DisputesOf(page, result).Open(page, result.Mine).Any(), true)
		}
	}
}

func TestDisputesFitAField(t *testing.T) {
	for lines, settled := range map[int]bool{500: true, 501: false} {
		page := strings.Repeat("t\n", lines)
		mine := strings.Repeat("m\n", lines)
		field := merge.DisputesOf(page, merge.Result{Mine: mine, Theirs: page}).String()
		expect.Equal(t, "under 16 kB", len(field) < 16_000, true)
		expect.Equal(t, fmt.Sprint("settled with ", lines), !merge.ParseDisputes(field).Open(page, page+mine).Any(), settled)
	}
}
