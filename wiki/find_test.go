package wiki_test

import (
	"fmt"
	"strings"
	"testing"

	"daphnis/internal/capsuletest"
	"daphnis/internal/expect"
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
	c := capsuletest.Start(t, capsuletest.WebOn+"wiki.static = [{path = '/old', dir = 'old'}]", capsuletest.Files{
		"wiki/page/About.gmi": "* Titan circles Saturn <b>.", "wiki/page/Titan.gmi": "## A moon of Saturn", "wiki/page/Rings.gmi": "=> /page/Cassini Saturn’s Café",
		"wiki/page/2024-01-01.gmi": "titan", "wiki/page/2025-01-01.gmi": "titan",
		"old/a.gmi": "# Old news\nTitan", "old/gone.gmi": "titan", "old/.draft.gmi": "titan", "old/.meta": "gone.gmi: 52 Gone", "old/b.txt": "titan",
	})
	for path, want := range map[string]string{
		"/do/search?saturn titan": "About Titan", "/do/search?titan": "Titan 2025-01-01 2024-01-01 About /old/a.gmi", "/do/search?cafe": "Rings",
		"/do/search?titan.*saturn": "About", "/do/search?saturn.*titan": "", "/do/match?01 20": "2025-01-01 2024-01-01", "/do/index": "2025-01-01 2024-01-01 About Rings Titan",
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
	c := capsuletest.Start(t, capsuletest.WebOn+"wiki.spaces = ['notes']", capsuletest.Files{
		"wiki/page/Moons.gmi":     "=> Pan\n=> /page/Atlas\n=> Café_noir.gmi\n=> /notes/page/Elsewhere\n=> gemini://other.test/page/Theirs\n```\n=> Quoted\n```",
		"wiki/page/Café noir.gmi": "=> gemini://localhost/page/Pan\n=> Moons.gmi", "wiki/notes/page/A.gmi": "=> B\n=> /page/B", "wiki/notes/page/C.gmi": "=> /notes/page/B",
	})
	c.Get("/page/moons").Is(51, "“Moons” does, at /page/Moons")
	c.Browse("/page/cafe_NOIR").Is(404, `href="/page/Caf%C3%A9%20noir"`)
	c.Get("/page/Moons.gmi").Is(30, "/page/Moons")
	c.Get("/do/wanted").Is(20, "=> /page/Pan Pan (linked from 2 pages)", "Atlas (linked from 1 page)").Lacks("Elsewhere", "Theirs", "Quoted", "Moons")
	expect.Equal(t, "in a space", hits(c, "/notes/do/backlinks/B")+hits(c, "/notes/do/wanted"), "/notes/page/A /notes/page/C/notes/page/B")
	expect.Equal(t, "by the file's name", hits(c, "/do/backlinks/Moons"), "Caf%C3%A9%20noir")
	c.Browse("/page/Moons").Is(200, `<a href="Pan" class="missing"`)
	c.Save("/page/Pan", "A moon.")
	c.Browse("/page/Moons").Is(200, `<a href="Pan">`, `<a href="/page/Atlas" class="missing"`)
}

func TestFeedsAreBounded(t *testing.T) {
	files := capsuletest.Files{}
	for i := range 30 {
		files[fmt.Sprintf("wiki/page/2026-01-%02d.gmi", 1+i)] = strings.Repeat("=>a\n", 16<<10)
	}
	c := capsuletest.Start(t, "", files)
	for _, feed := range []string{"/do/atom", "/do/blog/rss"} {
		r := c.Get(feed).Is(20)
		expect.Equal(t, feed+": entries, and under 2 MB", fmt.Sprint(len(feedIDs(t, r)), len(r.Body) < 2e6), "30 true")
	}
}
