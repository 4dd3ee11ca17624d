package diff_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
	"daphnis/wiki/diff"
)

func texts(lines []diff.Line, open, shut string) (out []string) {
	for _, line := range lines {
		var b strings.Builder
		for _, span := range line {
			if span.Changed {
				span.Text = open + span.Text + shut
			}
			b.WriteString(span.Text)
		}
		out = append(out, b.String())
	}
	return out
}

func TestChangedWords(t *testing.T) {
	for _, c := range [][3]string{
		{"the inner ring", "the outer ring", "the <inner> ring / the <outer> ring"},
		{"a big red dog", "a small blue dog", "a <big red> dog / a <small blue> dog"},
		{"one two", "one and two.", "one two / one <and> two<.>"},
		{"naïve café", "naïve cafés", "naïve <café> / naïve <cafés>"},
		{"土星の輪", "木星の輪", "<土>星の輪 / <木>星の輪"},
	} {
		hunks, _ := diff.Compare(c[0], c[1], 100)
		marked := slices.Concat(texts(hunks[0].Old, "<", ">"), texts(hunks[0].New, "<", ">"))
		expect.Equal(t, c[0], strings.Join(marked, " / "), c[2])
	}
}

func TestHunksTurnTheOldTextIntoTheNew(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	random := func() []string {
		lines := make([]string, 1+r.IntN(300))
		for i := range lines {
			lines[i] = []string{"", "a b", "a  c", "e\u0301 b", "\u0301", " ", fmt.Sprint(r.IntN(50))}[r.IntN(7)]
		}
		return lines
	}

	for range 200 {
		before := random()
		after := random()
		hunks, whole := diff.Compare(strings.Join(before, "\n")+"\n", strings.Join(after, "\n")+"\n", 10_000)
		for _, h := range slices.Backward(hunks) {
			start := h.OldStart - 1
			end := h.OldStart - 1 + len(h.Old)
			expect.Equal(t, "the quoted lines", strings.Join(texts(h.Old, "", ""), "\n"), strings.Join(before[start:end], "\n"))
			before = slices.Replace(before, start, end, texts(h.New, "", "")...)
		}
		if !whole || !slices.Equal(before, after) {
			t.Fatalf("got %q, want %q", before, after)
		}
	}
}

func TestScatteredEditsStayApart(t *testing.T) {
	var before, after strings.Builder
	for i := range 3000 {
		fmt.Fprintln(&before, "line", i)
		fmt.Fprintln(&after, "line", i+1e6*min(1, i%10/9))
	}
	hunks, _ := diff.Compare(before.String(), after.String(), 2000)
	expect.Equal(t, "hunks", len(hunks), 300)
}

// BenchmarkNothingInCommon compares two pages of a megabyte.
func BenchmarkNothingInCommon(b *testing.B) {
	for name, separator := range map[string]string{"lines": "\n", "words": " "} {
		b.Run(name, func(b *testing.B) {
			before := strings.Repeat("a"+separator, 500_000)
			after := strings.Repeat("b"+separator, 500_000)
			for b.Loop() {
				diff.Compare(before, after, 2000)
			}
		})
	}
}
