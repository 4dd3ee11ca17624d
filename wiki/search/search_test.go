package search_test

import (
	"strings"
	"testing"
	"time"

	"daphnis/internal/testkit/expect"
	"daphnis/wiki/search"
)

func find(t *testing.T, term, text string) (snippet string, found bool) {
	t.Helper()
	q, err := search.Compile(term)
	expect.NoError(t, err)
	return q.Find([]byte(text), time.Now().Add(time.Hour))
}

func TestFind(t *testing.T) {
	const text = "First line\nThe Cafe\u0301 on ΣΑΤΟΥΡΝΟΣ sells C++ (cheap\nLast"
	for term, want := range map[string]bool{
		"café":       true,
		"CAFÉ ON":    true,
		"σατουρνος":  true,
		"c++":        true,
		"(cheap":     true,
		"^last$":     true,
		"s.lls|x":    true,
		`fir(st)+\s`: true,
		"tea":        false,
		"^line":      false,
		"c+++":       false,
	} {
		_, found := find(t, term, text)
		expect.Equal(t, term, found, want)
	}
	snippet, _ := find(t, "moon", "Above\n"+strings.Repeat("İİİİ ", 40)+"the Moon"+strings.Repeat(" later", 40))
	expect.Equal(t, "the snippet", snippet, "…"+strings.Repeat("İİİİ ", 7)+"the Moon"+strings.Repeat(" later", 11)+"…")
}

func TestCostIsBounded(t *testing.T) {
	_, err := search.Compile("(.{30}){30}x{200}")
	expect.Equal(t, "a huge expression", err, search.ErrTooCostly)

	q, err := search.Compile("(a|aa){100}b")
	expect.NoError(t, err)
	_, found := q.Find([]byte(strings.Repeat("a", 1<<20)+"b"), time.Now().Add(-time.Second))
	expect.Equal(t, "a match past the deadline", found, false)
}

func TestSignatureRulesOut(t *testing.T) {
	signature := search.Sign("Moons", []byte("Daphnis makes waves in the Keeler gap."), []string{"Pan"})
	for _, term := range []string{"Prometheus", "enceladus.*gap"} {
		q, err := search.Compile(term)
		expect.NoError(t, err)
		expect.Equal(t, term, signature.MayMatch(q.Probe), false)
	}
	expect.Equal(t, "a link", signature.MayMatch(search.LinkProbe("Pan")), true)
	expect.Equal(t, "no link", signature.MayMatch(search.LinkProbe("Atlas")), false)
}

func FuzzSignatureNeverHidesAMatch(f *testing.F) {
	for _, seed := range [][2]string{
		{"aphn", "Daphnis"},
		{"ſun", "SUN"},
		{"kel(vin)+", "\u212aelvin"},
		{"café", "CAFE\u0301"},
		{"(?-i)Ring|gap", "gap"},
		{"(abc)?def", "def"},
	} {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, term, text string) {
		q, err := search.Compile(strings.ToValidUTF8(term, ""))
		if err != nil {
			return
		}
		page := []byte(strings.ToValidUTF8(text, ""))
		if _, found := q.Find(page, time.Now().Add(time.Second)); found && !search.Sign("", page, nil).MayMatch(q.Probe) {
			t.Fatalf("%q is in %q", term, text)
		}
	})
}
