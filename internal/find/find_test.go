package find_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"daphnis/internal/expect"
	"daphnis/internal/find"
)

func soon() time.Time { return time.Now().Add(time.Hour) }

func compile(t *testing.T, term string) *find.Query {
	t.Helper()
	q, err := find.Compile(term)
	expect.NoError(t, err)
	return q
}

func TestAsPeopleType(t *testing.T) {
	const text = "Titan is large.\nThe Cafe\u0301 on ΣΆΤΟΥΡΝΟΣ, in Łódź, is on the Straße.\n土星の衛星 שָׁלוֹם don’t"
	for term, want := range map[string]string{
		"saturn titan": "[Titan] is large.", "large TITAN": "[Titan] is [large].", `"is large"`: "Titan [is large].", "t.tan": "[Titan] is",
		"cafe": "The [Café] on", "σατουρνος": "[ΣΆΤΟΥΡΝΟΣ]", "lodz strasse": "[Łódź], is on the [Straße].", "衛星": "の[衛星]", "שלום": "[שָׁלוֹם]", "don't": "[don’t]",
		"titan pan": "", `"large titan"`: "", "caf.s": "", `"`: "",
	} {
		q := compile(t, term)
		line, found := q.Find("Saturn", []byte(text), soon())
		if expect.Equal(t, term, found, want != ""); found {
			snippet, _ := q.Snippet(string(line), "[", "]", soon())
			expect.Text(t, snippet, want)
		}
	}
}

func candidates(t *testing.T, x *find.Index[string], term string, byName bool) string {
	docs, few := x.Few(x.Candidates(compile(t, term), byName), 10)
	var names []string
	for _, doc := range docs {
		names = append(names, *doc)
	}
	return fmt.Sprint(names, few)
}

func TestIndexRulesOutAndForgets(t *testing.T) {
	x := find.NewIndex[string]()
	add := func(name, text string, links ...string) find.ID { return x.Add(&name, name, []byte(text), links) }
	add("Moons", "Daphnis makes waves.", "Pan")
	add("Rings", "Waves near the moons. "+strings.Repeat("abcdefghij", 20)+"needle")
	for range 100 { // enough for several purges
		x.Remove(add("Gone", "waves", "Pan", "Atlas"))
	}
	for term, want := range map[string]string{
		"waves": "[Moons Rings] true", "aphn wave": "[Moons] true", "qz": "[] true", "daph.*near": "[] true", "a|b": "[] false", "hijneedle": "[Rings] true",
	} {
		expect.Equal(t, term, candidates(t, x, term, false), want)
	}
	expect.Equal(t, "by name", candidates(t, x, "moon", true), "[Moons] true")
	expect.Equal(t, "pages that link", len(x.Linking("Pan", "Atlas")), 1)
	var links string
	x.Links(func(link []byte, docs int) { links += fmt.Sprint(string(link), docs) })
	expect.Equal(t, "all links", links, "Pan1")
}

func FuzzIndexNeverHidesAMatch(f *testing.F) {
	for _, seed := range [][2]string{
		{"aphn", "Daphnis"}, {"ſun", "SUN"}, {"kel(vin)+", "\u212aelvin"}, {"café", "CAFE\u0301"}, {"(?-i)Ring|gap", "gap"}, {"(abc)?def", "def"},
		{"ικα.", "ΙΚΑΡΟΣ"}, {"α\u0345β.", "αιβγ"}, {"星の", "土星の"}, {"한.", "한글"}, {"ẞ+", "ß"}, {"µm.", "μm."},
	} {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, term, text string) {
		q, err := find.Compile(strings.ToValidUTF8(term, ""))
		if err != nil {
			return
		}
		x, page := find.NewIndex[string](), []byte(strings.ToValidUTF8(text, ""))
		id := x.Add(&text, "", page, nil)
		line, found := q.Find("", page, soon())
		if q.Snippet(string(line), "", "", soon()); found && !x.Candidates(q, false).Has(id) {
			t.Fatalf("%q is in %q", term, text)
		}
	})
}
