package wiki_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"daphnis/certs"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func TestListsOfALargeWikiAreLimited(t *testing.T) {
	files := fixture.Files{}
	lines := []string{}
	for i := range 5100 {
		files[fmt.Sprint("wiki/page/", i, ".gmi")] = "a"
	}
	for i := range 20_100 {
		lines = append(lines, fmt.Sprintf("%d|%d|%d|1234", time.Now().Unix(), i%5100, 1+i/5100))
	}
	files["wiki/changes.log"] = fixture.ChangeLog(lines...)
	c := capsuletest.Start(t, "wiki.spaces = ['b']\nwiki.static = [{path = '/all', dir = 'wiki/page', listing = true}]", files)
	for path, want := range map[string]int{
		"/do/index/9999":               5000,
		"/do/all/changes/9/from/20000": 9,
		"/do/all/changes/9/from/20001": 0,
	} {
		expect.Equal(t, path, strings.Count(c.Get(path).Is(20).Body, "=> /page/"), want)
	}
	expect.Equal(t, "a listing", strings.Count(c.Get("/all/").Is(20).Body, ".gmi "), 5000)
	expect.Equal(t, "a feed", len(feedIDs(t, c.Get("/do/atom"))), 30)
	c.Admin().Get("/do/rollback/1234").Is(20, "20100 changes", "And 19900 more")
}

func TestLongTextsAreLimited(t *testing.T) {
	c := capsuletest.Start(t, "wiki.static = [{path = '/old', dir = 'old'}]", fixture.Files{
		"wiki/page/Long.gmi": strings.Repeat("long ", 14_000), "wiki/page/Short.gmi": "brief",
		"old/a.gmi": "early\n" + strings.Repeat("x\n", 1<<19) + "late", "old/b.gmi": "",
		"old/.meta": strings.Repeat("#\n", 128<<10) + "b.gmi: 52 Gone",
	})
	c.Get("/do/atom").Is(20, "brief").Lacks("long long")
	c.Get("/do/search?early").Is(20, "/old/a.gmi")
	c.Get("/do/search?late").Is(20, "No page")
	c.Get("/old/b.gmi").Is(20)

	pair := certs.PairAt(c.Path("long"))
	expect.NoError(t, pair.CreateIdentity(strings.Repeat("n", 100)))
	editor := capsuletest.Load(t, c.Path("long"))
	c.Reconfigure("wiki.editors = ['" + capsuletest.Fingerprint(editor) + "']")
	c.As(editor).Put("/page/A", "a").Is(30)
	c.Get("/history/A").Is(20, "by "+strings.Repeat("n", 64)+" ")
}
