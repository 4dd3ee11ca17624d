package wiki_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func hits(c *capsuletest.Capsule, path string) string {
	var names []string
	for _, link := range c.Get(path).Is(20).Links("") {
		if !strings.HasPrefix(link, "/do/") {
			names = append(names, strings.TrimPrefix(link, "/page/"))
		}
	}
	return strings.Join(names, " ")
}

func TestSearchAsPeopleType(t *testing.T) {
	t.Parallel()
	c := capsuletest.Start(t, capsuletest.WebOn+"wiki.static = [{path = '/old', dir = 'old'}]", fixture.Files{
		"wiki/page/About.gmi":      "* Titan circles Saturn <b>.",
		"wiki/page/Titan.gmi":      "## A moon of Saturn",
		"wiki/page/Rings.gmi":      "=> /page/Cassini Saturn’s Café",
		"wiki/page/2024-01-01.gmi": "titan",
		"wiki/page/2025-01-01.gmi": "titan",
		"old/a.gmi":                "# Old news\nTitan",
		"old/gone.gmi":             "titan",
		"old/.draft.gmi":           "titan",
		"old/.meta":                "gone.gmi: 52 Gone",
		"old/b.txt":                "titan",
	})
	for path, want := range map[string]string{
		"/do/search?saturn titan":  "About Titan",
		"/do/search?titan":         "Titan 2025-01-01 2024-01-01 About /old/a.gmi",
		"/do/search?cafe":          "Rings",
		"/do/search?titan.*saturn": "About",
		"/do/search?saturn.*titan": "",
		"/do/match?01 20":          "2025-01-01 2024-01-01",
		"/do/index":                "2025-01-01 2024-01-01 About Rings Titan",
	} {
		expect.Equal(t, path, hits(c, path), want)
	}
	c.Get("/do/search?saturn titan").Is(20, "> ｢Titan｣ circles ｢Saturn｣ <b>.\n", "> A moon of ｢Saturn｣\n")
	c.Get("/do/search?cassini").Is(20, "> /page/｢Cassini｣ Saturn’s Café\n")
	c.Browse("/do/search?q=cafe").Is(200, "<p>Saturn’s <mark>Café</mark></p>")
	c.Browse("/do/search?q=circles").Is(200, "<mark>circles</mark> Saturn &lt;b&gt;")

	c.Write("old/a.gmi", "Now about Mimas")
	c.Await("/do/search?mimas", "/old/a.gmi")
	c.Save("/page/About", "Nothing")
	expect.Equal(t, "after an edit", hits(c, "/do/search?circles"), "")
}

func TestMissingPagesAreOfferedListedAndMarked(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn+"wiki.spaces = ['notes']", fixture.Files{
		"wiki/page/Moons.gmi": "=> Pan\n=> /page/Atlas\n=> Café_noir.gmi\n" +
			"=> /notes/page/Elsewhere\n=> gemini://other.test/page/Theirs\n```\n=> Quoted\n```",
		"wiki/page/Café noir.gmi": "=> gemini://localhost/page/Pan\n=> Moons.gmi",
		"wiki/notes/page/A.gmi":   "=> B\n=> /page/B",
		"wiki/notes/page/C.gmi":   "=> /notes/page/B",
	})
	c.Get("/page/moons").Is(51, "“Moons” does, at /page/Moons")
	c.Browse("/page/cafe_NOIR").Is(404, `href="/page/Caf%C3%A9%20noir"`)
	c.Get("/page/Moons.gmi").Is(30, "/page/Moons")

	wanted := c.Get("/do/wanted").Is(20, "=> /page/Pan Pan (linked from 2 pages)", "Atlas (linked from 1 page)")
	wanted.Lacks("Elsewhere", "Theirs", "Quoted", "Moons")
	expect.Equal(t, "backlinks in a space", hits(c, "/notes/do/backlinks/B"), "/notes/page/A /notes/page/C")
	expect.Equal(t, "wanted in a space", hits(c, "/notes/do/wanted"), "/notes/page/B")
	expect.Equal(t, "by the file's name", hits(c, "/do/backlinks/Moons"), "Caf%C3%A9%20noir")
	c.Browse("/page/Moons").Is(200, `<a href="Pan" class="missing"`)
	c.Save("/page/Pan", "A moon.")
	c.Browse("/page/Moons").Is(200, `<a href="Pan">`, `<a href="/page/Atlas" class="missing"`)
}

func TestFeedsAreBounded(t *testing.T) {
	files := fixture.Files{}
	for i := range 30 {
		files[fmt.Sprintf("wiki/page/2026-01-%02d.gmi", 1+i)] = strings.Repeat("=>a\n", 16<<10)
	}
	c := capsuletest.Start(t, "", files)
	for _, feed := range []string{"/do/atom", "/do/blog/rss"} {
		r := c.Get(feed).Is(20)
		expect.Equal(t, feed+": entries, and under 2 MB", fmt.Sprint(len(feedIDs(t, r)), len(r.Body) < 2e6), "30 true")
	}
}

func TestSearchFindsWhatWasTyped(t *testing.T) {
	cases := map[string]struct{ text, term string }{
		"price":     {"It costs $5 now", "$5"},
		"sum":       {"So 1+1 is two", "1+1"},
		"question":  {"Why not? Because", "not? because"},
		"brackets":  {"See [sic] there", "see [sic] there"},
		"path":      {`In C:\dos now`, `C:\dos`},
		"curly":     {"the tall waves", "“tall waves”"},
		"german":    {"die hohen Wellen", "„hohen Wellen“"},
		"shy":       {"Donau\u00addampfer", "donaudampfer"},
		"wide":      {"ＡＢＣ１２", "abc12"},
		"typedwide": {"xyz34", "ＸＹＺ３４"},
		"ligature":  {"an oﬃce", "office"},
		"nbsp":      {"10\u00a0km away", `"10 km"`},
		"dash":      {"1914–1918", "1914-1918"},
		"acute":     {"rock’n’roll", "rock´n´roll"},
		"dots":      {"wait… what", "wait..."},
		"square":    {"40 m²", "m2"},
		"half":      {"½ cup", "1/2"},
		"emoji":     {"I ❤\ufe0f moons", `"❤ moons"`},
		"kana":      {"ガラス", "ｶﾞﾗｽ"},
		"hiragana":  {"リンゴ", "りんご"},
		"persian":   {"کتاب\u200cها", "كتابها"},
		"digits":    {"سال ۱۴۰۳", "1403"},
		"spaces":    {"東京 大阪", "大阪\u3000東京"},
	}
	files := fixture.Files{"wiki/page/Mercury (planet).gmi": "Hot", "wiki/page/Apart.gmi": "waves tall; Wellen hohen"}
	for name, c := range cases {
		files["wiki/page/"+name+".gmi"] = c.text
	}
	c := capsuletest.Start(t, "", files)
	c.Get("/do/wanted") // waits for the index
	for name, each := range cases {
		path := "/do/search?" + url.PathEscape(each.term)
		expect.Equal(t, "the hits for "+each.term, hits(c, path), name)
		c.Get(path).Is(20, "｢")
	}
	for _, path := range []string{"/do/search", "/do/match"} {
		expect.Equal(t, path, hits(c, path+"?Mercury (planet)"), "Mercury%20%28planet%29")
	}
}

func TestSearchSuggestsANearWord(t *testing.T) {
	c := capsuletest.Start(t, "wiki.spaces = ['club']", fixture.Files{
		"wiki/page/Moons.gmi": "Saturn has Enceladus, and rings", "wiki/page/More.gmi": "rings", "wiki/page/Birds.gmi": "wings",
		"wiki/page/Spam.gmi": "pills", "wiki/club/page/A.gmi": "treasure",
	})
	c.Get("/do/wanted") // waits for the index
	c.Save("/page/Spam", "")
	for term, want := range map[string]string{
		"satrun": "/do/search?saturn", "Encelados satern": "/do/search?enceladus%20saturn", "enseladis": "/do/search?enceladus",
		"kings": "/do/search?rings", `"saturn has" rigns`: "/do/search?%22saturn%20has%22%20rings",
		"jupiter": "", "hax": "", "pilks": "", "treasura": "", "satrun wings": "",
	} {
		reply := c.Get("/do/search?"+url.PathEscape(term)).Is(20, "No page was found")
		expect.Equal(t, "the suggestion for "+term, strings.Join(reply.Links(""), " "), want)
	}
	c.Get("/do/match?monos").Is(20, "=> /do/match?moons Did you mean “moons”?")
	c.Get("/do/match?satrun").Is(20).Lacks("Did you mean")
}

func TestSearchForgivesQuotesSpacesAndPunctuation(t *testing.T) {
	c := capsuletest.Start(t, "", fixture.Files{
		"wiki/page/Said.gmi":             "He said “big rings”",
		"wiki/page/Apart.gmi":            "rings, big; waves tall; don t",
		"wiki/page/Broken.gmi":           "First\nthe tall\r\nwaves roll",
		"wiki/page/Wide.gmi":             "so  tall \t waves",
		"wiki/page/waves.gmi":            "tall",
		"wiki/page/Club nights.gmi":      "A 3×4 telescope for Saturn",
		"wiki/page/Mercury (planet).gmi": "I don’t go",
	})
	const club, notice = "Club%20nights", "a search for its words"
	search := func(term string) string { return "/do/search?" + url.PathEscape(term) }
	for term, want := range map[string]string{
		"« big rings »": "Said", "“ big rings ”": "Said", "‘big rings’": "Said", "'big rings'": "Said", "‹big rings›": "Said",
		"said 'big  rings'": "Said", `"tall waves"`: "Broken Wide", "3x4": club, `"rings big"`: "", "'tall rings'": "",
		"don't": "Mercury%20%28planet%29", "'I don't go'": "Mercury%20%28planet%29", "C++": "", "^telescope": "", "jupiter,": "",
	} {
		expect.Equal(t, term, hits(c, search(term)), want)
		c.Get(search(term)).Lacks(notice)
	}
	c.Get(search(`"tall waves"`)).Is(20, "> the ｢tall waves｣ roll\n", "> so ｢tall waves｣\n")
	for term, want := range map[string]string{
		"telescope,":      club,
		"Saturn,":         club,
		"Club_nights":     club,
		"Mercury(planet)": "Mercury%20%28planet%29",
		`"big rings",`:    "Said",
	} {
		expect.Equal(t, term, hits(c, search(term)), want)
		c.Get(search(term)).Is(20, notice).Lacks("No page was found")
	}
	expect.Equal(t, "by name", hits(c, "/do/match?Club_nights"), club)
}

func TestWhatWasTypedComesFirstAndPagingMissesNothing(t *testing.T) {
	c := capsuletest.Start(t, "", fixture.Files{
		"wiki/page/Bus.gmi": "moon", "wiki/page/Contact.gmi": "moon\nWrite to us", "wiki/page/Prices.gmi": "moon: US$ 5",
		"wiki/page/Status.gmi": "moon: US$ 6",
	})
	c.Get("/do/wanted") // waits for the index
	for term, want := range map[string]string{
		"US$": "Prices Status Bus Contact", "$": "Prices Status Bus Contact", "moon,": "Bus Contact Prices Status",
	} {
		expect.Equal(t, term, hits(c, "/do/search?"+term), want)
		var paged []string
		for next := []string{"/do/search/1?" + term}; len(next) > 0; next = c.Get(next[0]).Links("More…") {
			paged = append(paged, strings.Fields(hits(c, next[0]))...)
		}
		expect.Equal(t, term+", one at a time", strings.Join(paged, " "), want)
	}
}
