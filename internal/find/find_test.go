package find_test

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"daphnis/internal/find"
	"daphnis/internal/testkit/expect"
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
		"saturn titan":  "[Titan] is large.",
		"large TITAN":   "[Titan] is [large].",
		`"is large"`:    "Titan [is large].",
		"t.tan":         "[Titan] is",
		"cafe":          "The [Café] on",
		"σατουρνος":     "[ΣΆΤΟΥΡΝΟΣ]",
		"lodz strasse":  "[Łódź], is on the [Straße].",
		"衛星":            "の[衛星]",
		"שלום":          "[שָׁלוֹם]",
		"don't":         "[don’t]",
		"titan pan":     "",
		`"large titan"`: "",
		"caf.s":         "",
		`"`:             "",
	} {
		q := compile(t, term)
		line, found := q.Find("Saturn", []byte(text), soon())
		expect.Equal(t, term, found, want != "")
		if found {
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
		"waves":      "[Moons Rings] true",
		"aphn wave":  "[Moons] true",
		"qz":         "[] true",
		"daph.*near": "[] true",
		"a|b":        "[] false",
		"hijneedle":  "[Rings] true",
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
		{"aphn", "Daphnis"},
		{"ſun", "SUN"},
		{"kel(vin)+", "\u212aelvin"},
		{"café", "CAFE\u0301"},
		{"(?-i)Ring|gap", "gap"},
		{"(abc)?def", "def"},
		{"ικα.", "ΙΚΑΡΟΣ"},
		{"α\u0345β.", "αιβγ"},
		{"星の", "土星の"},
		{"한.", "한글"},
		{"ẞ+", "ß"},
		{"µm.", "μm."},
	} {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, term, text string) {
		q, err := find.Compile(strings.ToValidUTF8(term, ""))
		if err != nil {
			return
		}
		x := find.NewIndex[string]()
		page := []byte(strings.ToValidUTF8(text, ""))
		id := x.Add(&text, "", page, nil)
		line, found := q.Find("", page, soon())
		q.Snippet(string(line), "", "", soon())
		if found && !x.Candidates(q, false).Has(id) {
			t.Fatalf("%q is in %q", term, text)
		}
	})
}

func TestIndexFindsWhatAScanFinds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	x := find.NewIndex[string]()
	word := func(most int) string {
		return strconv.FormatInt(random.Int64N(1<<(5*(1+random.IntN(most)))), 36)
	}
	texts := []string{""} // by ID
	for range 5000 {
		text := strings.ToUpper(word(1) + " " + word(2) + " " + word(5))
		x.Add(&text, "", []byte(text), nil)
		texts = append(texts, strings.ToLower(text))
	}
	for range 300 {
		part := word(4)
		set := x.Candidates(compile(t, part), false)
		for id, text := range texts {
			if set != nil && set.Has(find.ID(id)) != strings.Contains(text, part) {
				t.Fatalf("the index is wrong about %q in %q", part, text)
			}
		}
	}
}

func TestFoldChangesOnlyCapitalsInASCII(t *testing.T) {
	var all []byte
	for c := range byte(utf8.RuneSelf) {
		all = append(all, c)
	}
	for i := range 8 {
		expect.Equal(t, "folded", string(find.Fold(nil, all[i:])), strings.ToLower(string(all[i:])))
	}
}

func TestRemovedDocumentsGiveTheirRoomBack(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	noise := func(size int) []byte {
		data := make([]byte, size)
		_, _ = random.Read(data)
		return base64.StdEncoding.AppendEncode(nil, data)
	}

	for name, each := range map[string]struct{ others, size, versions int }{
		"a large page among many": {others: 1000, size: 100_000, versions: 12},
		"a small page, often":     {others: 2, size: 100, versions: 300},
	} {
		x := find.NewIndex[string]()
		doc := "doc"
		for range each.others {
			x.Add(&doc, "", []byte("plain words"), nil)
		}
		id := x.Add(&doc, "", noise(each.size), nil)
		one := x.Size()

		for range each.versions {
			next := x.Add(&doc, "", noise(each.size), nil)
			x.Remove(id)
			id = next
			if limit := min(20*one, 2*one+256<<10); x.Size() > limit {
				t.Fatalf("%s: the index has grown from %d to %d bytes", name, one, x.Size())
			}
		}
	}
}

func TestTextOfEndlessNewWordsIsFoundWithoutBeingIndexed(t *testing.T) {
	data := make([]byte, 750_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for _, noise := range []string{base64.StdEncoding.EncodeToString(data), hex.EncodeToString(data)} {
		x := find.NewIndex[string]()
		doc := "doc"
		other := x.Add(&doc, "", []byte("plain words"), nil)
		id := x.Add(&doc, "", []byte(noise+" walnutshell"), nil)
		set := x.Candidates(compile(t, "walnutshell"), false)
		expect.Equal(t, "the text, and the other", [2]bool{set.Has(id), set.Has(other)}, [2]bool{true, false})
		expect.Equal(t, fmt.Sprint(x.Size(), " bytes are few"), x.Size() < 500_000, true)
	}
}
