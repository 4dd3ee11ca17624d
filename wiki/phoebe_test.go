package wiki_test

import (
	"archive/tar"
	"compress/gzip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

// phoebeWiki has what Phoebe leaves behind: its numbering after a deletion,
// pruned revisions, a page that the log never saw, and its own secrets.
func phoebeWiki(t *testing.T) *capsuletest.Capsule {
	const day = 1709294400 // 2024-03-01 12:00 UTC
	var log []string
	for i, change := range []string{
		"Welcome|1", "Moons|1", "Moons|2", "Moons|3", "Lost|1", "Lost|🖹", "Again|1", "Again|🖹", "Again|1", "Again|3",
		"2024-03-02 Dawn|1", "2024-03-05 Dusk|1", "50% & more?|1", "Pruned|1", "Pruned|2", "Pruned|3",
		"pan.png|0", "old.png|0", "old.png|🖻",
	} {
		log = append(log, fmt.Sprint(day+i*7200, "|", change, "|1463"))
	}
	dir := t.TempDir()
	fixture.Files{
		"page/Welcome.gmi":         "Hello.\n=> /page/Moons The moons\n",
		"page/Again.gmi":           "third\n",
		"keep/Again/1.gmi":         "first\n",
		"keep/Again/2.gmi":         "second\n",
		"page/Moons.gmi":           "Pan is small.\n\nDaphnis is tiny.\nAtlas\n",
		"keep/Moons/1.gmi":         "Pan is big.\n",
		"keep/Moons/2.gmi":         "Pan is small.\nAtlas\nTitan\n",
		"keep/Lost/1.gmi":          "lost\n",
		"page/2024-03-02 Dawn.gmi": "# Dawn <&>\nLight\n=> Moons\n",
		"page/2024-03-05 Dusk.gmi": "Dark\x0c\n",
		"page/50% & more?.gmi":     "odd\n",
		"page/Pruned.gmi":          "three\n",
		"keep/Pruned/2.gmi":        "two\n",
		"page/Dropped.gmi":         "by hand\n",
		"file/pan.png":             "\x89PNG",
		"meta/pan.png":             "content-type: image/png\n",
		"changes.log":              fixture.ChangeLog(log...),
		"notes/page/Todo.gmi":      "milk\n",
		"notes/changes.log":        fixture.ChangeLog(fmt.Sprint(day+3*7200+60, "|Todo|1|0707")),
		"config":                   "SECRET",
		"conf.d/a.pl":              "SECRET",
		"speed-bump.json":          "SECRET",
		"data.tar.gz":              "SECRET",
		"notes/config":             "SECRET",
	}.Write(t, dir+"/wiki")
	expect.NoError(t, os.Chtimes(dir+"/wiki/page/Dropped.gmi", time.Time{}, time.Unix(day-86400, 0)))

	const settings = "wiki.spaces = ['notes']\nwiki.menu_pages = ['Moons']\nwiki.title = 'Saturn'\nwiki.mime_types = ['image']"
	return capsuletest.StartIn(t, dir, settings)
}

func TestRoutes(t *testing.T) {
	c := phoebeWiki(t)
	for path, want := range map[string][]string{
		"/": {
			"# Saturn\nHello.",
			"=> /page/2024-03-05%20Dusk 2024-03-05 Dusk\n=> /page/2024-03-02%20Dawn 2024-03-02 Dawn <&>\n",
			"=> /page/Moons Moons",
			"/do/index",
		},
		"/page/Moons": {
			"# Moons\nPan is small.",
			"=> /history/Moons History",
			"=> /raw/Moons",
			"=> /html/Moons",
			"=> titan://" + c.Host() + "/page/Moons;edit",
		},
		"/page/Moons/1":               {"Pan is big.", "This is revision 1", "/do/revert/Moons/1"},
		"/page/Moons/3":               {"Daphnis is tiny."},
		"/page/2024-03-02%20Dawn":     {"utf-8\n# Dawn <&>\nLight"},
		"/page/50%25%20%26%20more%3F": {"# 50% & more?\nodd"},
		"/raw/Again/2":                {"text/plain; charset=utf-8\nsecond\n"},
		"/html/Moons/1":               {"text/html", "<!DOCTYPE html>", "<title>Moons</title>", "<p>Pan is big.</p>", "</html>"},
		"/file/pan.png":               {"image/png\n\x89PNG"},
		"/history/Again": {
			"Again (current)",
			"=> /diff/Again/2/3 Differences",
			"=> /page/Again/2 Again, 2nd version",
			"Again (deleted)",
			"=> /page/Again/1 Again, 1st version",
		},
		"/history/Pruned":         {"Pruned (current)", "Pruned, 2nd version\n", "Pruned, 1st version, no longer kept"},
		"/history/Dropped":        {"## 2024-02-29", "Dropped (current)"},
		"/history/Lost":           {"/do/undelete/Lost", "Lost (deleted)", "Lost, 1st version"},
		"/history/Moons/1/colour": {"UTC by \x1b[36;41m1", "\x1b[0m\n", "=> /history/Moons/1/colour/from/1 More"},
		"/diff/Moons": {
			"revision 2 to revision 3",
			"Added lines 2–3:\n> ⏎\n> Daphnis is tiny.\n",
			"Deleted line 3:\n> Titan\n",
		},
		"/diff/Moons/1/2":      {"Changed line 1 from:\n> Pan is ｢big｣.\nto:\n> Pan is ｢small｣.\n"},
		"/diff/Moons/1/colour": {"> \x1b[31mPan is \x1b[1mbig\x1b[22m.\x1b[0m\n", "> \x1b[32m"},
		"/diff/Lost":           {"Deleted line 1:\n> lost"},
		"/do/changes": {
			"## 2024-03-03\n00:00 UTC by 1463\n",
			"old.png (deleted file)",
			"## 2024-03-02",
			"=> /file/pan.png pan.png (file)",
			"=> /page/Pruned Pruned (current)\n=> /history/Pruned History\n=> /diff/Pruned/2/3 Differences",
		},
		"/do/changes/2/fancy": {"\x1b[38;2;", "=> /do/changes/2/fancy/from/2 More"},
		"/do/all/changes": {
			"Lost, 1st version",
			"by 0707\n=> /notes/page/Todo [notes] Todo (current)",
			"(3 edits)",
			"Moons (current)",
		},
		"/do/index":           {"/page/50%25%20%26%20more%3F 50% & more?", "Again", "Dropped", "Welcome"},
		"/do/files":           {"=> /file/pan.png pan.png"},
		"/do/spaces":          {"=> / ", "=> /notes/ notes"},
		"/do/more/1":          {"Dusk", "/do/more/1/from/1"},
		"/do/match?^(a|m)":    {"Again", "Moons"},
		"/do/search?T.NY":     {"=> /page/Moons Moons\n> Daphnis is ｢tiny｣."},
		"/do/search?dropped":  {"=> /page/Dropped"},
		"/do/backlinks/Moons": {"2024-03-02 Dawn", "Welcome"},
		"/do/new?Fresh page":  {"=> titan://" + c.Host() + "/page/Fresh%20page;edit"},
		"/notes":              {"# notes", "=> /notes/do/index"},
		"/notes/page/Todo":    {"milk", "=> /notes/history/Todo"},
		"/robots.txt":         {"text/plain", "Disallow: /raw/", "Disallow: /notes/do/changes"},
	} {
		c.Get(path).Is(20, want...)
	}
	c.Get("/do/all/latest/changes").Is(20, "Todo (current)", "Moons (current)").Lacks("edits)", "Lost, 1st version")
	c.Get("/do/search?milk").Is(20, "No page")
	for _, prompt := range []string{"/do/search", "/do/match", "/do/new", "/notes/do/search"} {
		c.Get(prompt).Is(10)
	}
	for up := range strings.FieldsSeq("do page raw file html history diff") {
		expect.Equal(t, up, c.Get("/"+up).Is(31).Meta, "/")
		expect.Equal(t, up, c.Get("/notes/"+up+"/").Is(31).Meta, "/notes/")
	}
}

func TestWhatIsMissingSaysSo(t *testing.T) {
	c := phoebeWiki(t)
	for path, want := range map[string]string{
		"/page/Nope":        "does not exist yet",
		"/raw/Lost":         "was deleted",
		"/page/Moons/4":     "no revision 4",
		"/page/Moons/0":     "no revision 0",
		"/diff/Pruned/1":    "no revision 1",
		"/history/Nope":     "does not exist",
		"/file/old.png":     "does not exist",
		"/page/Moons/x":     "revision number",
		"/config":           "nothing at",
		"/conf.d/a.pl":      "nothing at",
		"/speed-bump.json":  "nothing at",
		"/file/config":      "does not exist",
		"/notes/do/spaces":  "nothing at",
		"/notes/robots.txt": "nothing at",
		"/do/changes/-1":    "nothing at",
	} {
		c.Get(path).Is(51, want)
	}
}

// crawl follows every link, and fails on one that leads nowhere.
func crawl(t *testing.T, c *capsuletest.Capsule) (seen map[string]bool) {
	seen = map[string]bool{"/": true}
	for queue := []string{"/"}; len(queue) > 0; queue = queue[1:] {
		if len(seen) > 2000 {
			t.Fatalf("the links never end; the latest is %s", queue[0])
		}
		r := c.Get(queue[0]).Lacks("SECRET")
		if r.Status >= 40 {
			t.Errorf("%s gave %v", queue[0], r)
		}
		for _, link := range r.Links("") {
			if strings.HasPrefix(link, "/") && !strings.HasPrefix(link, "/do/speed-bump") && !seen[link] {
				seen[link] = true
				queue = append(queue, link)
			}
		}
	}
	return seen
}

func TestReadingFindsNoDeadEndAndWritesNothing(t *testing.T) {
	c := phoebeWiki(t)
	c.Write("wiki/keep/Pruned/1.gmi", "one\n") // the changes do not look whether a revision was pruned
	c.Save("/notes/page/Moons", "A menu page is linked even if it is missing.")
	before := fixture.ReadFiles(t, c.Path("wiki"))
	expect.Equal(t, "over 100 addresses", len(crawl(t, c)) > 100, true)
	expect.Equal(t, "the files are the same", maps.Equal(fixture.ReadFiles(t, c.Path("wiki")), before), true)
}

func unpack(t *testing.T, archive io.Reader) fixture.Files {
	unzipped, err := gzip.NewReader(archive)
	expect.NoError(t, err)
	files := fixture.Files{}
	r := tar.NewReader(unzipped)
	for {
		header, err := r.Next()
		if errors.Is(err, io.EOF) {
			return files
		}
		expect.NoError(t, err)
		data, err := io.ReadAll(r)
		expect.NoError(t, err)
		if header.Typeflag == tar.TypeReg {
			files[header.Name] = string(data)
		}
	}
}

func TestWikiThatPhoebeWrote(t *testing.T) {
	archive, err := os.Open(suite.Shared(t, "phoebe-wiki.tar.gz"))
	expect.NoError(t, err)
	defer archive.Close()
	files := unpack(t, archive)
	c := capsuletest.Start(t, "wiki.spaces = ['notes']", files)
	seen := crawl(t, c)
	for _, path := range []string{
		"/page/Back/3",
		"/diff/Back/3/4",
		"/page/Gone/1",
		"/file/dot.png",
		"/notes/raw/Todo",
		"/html/C%2B%2B%20%26%20100%25%3F",
	} {
		expect.Equal(t, path+" is linked", seen[path], true)
	}
	c.Get("/raw/Café 日本語").Exactly(files["wiki/page/Café 日本語.gmi"])
	c.Save("/page/Back", "fifth")
	expect.Equal(t, "the old text", c.Read("wiki/keep/Back/4.gmi"), files["wiki/page/Back.gmi"])
	expect.Text(t, c.Read("wiki/changes.log"), files["wiki/changes.log"], "\x1fBack\x1f5\x1f")
}

func TestDataHoldsTheWikiAndNoSecrets(t *testing.T) {
	c := phoebeWiki(t)
	expect.NoError(t, os.Symlink("../config", c.Path("wiki/file/link")))
	want := fixture.ReadFiles(t, c.Dir)
	maps.DeleteFunc(want, func(name, content string) bool {
		isServers := strings.Contains(name, "/.daphnis/") || strings.HasSuffix(name, "/index")
		return content == "SECRET" || !strings.HasPrefix(name, "wiki/") || isServers
	})
	archive := c.Get("/do/data").Is(20, "application/gzip").Body
	expect.Equal(t, "the archive", fmt.Sprint(unpack(t, strings.NewReader(archive))), fmt.Sprint(want))
	notes := unpack(t, strings.NewReader(c.Get("/notes/do/data").Body))
	expect.Equal(t, "a space's", fmt.Sprint(slices.Sorted(maps.Keys(notes))), "[wiki/notes/changes.log wiki/notes/page/Todo.gmi]")
}

// feedIDs checks what RFC 4287 and RSS 2.0 require, and returns the entries' ids.
func feedIDs(t *testing.T, r capsuletest.Reply) (ids []string) {
	var feed struct {
		XMLName xml.Name
		ID      string    `xml:"id"`
		Title   string    `xml:"title"`
		Author  string    `xml:"author>name"`
		Updated time.Time `xml:"updated"`
		Entries []struct {
			ID      string    `xml:"id"`
			Title   string    `xml:"title"`
			Content string    `xml:"content"`
			Updated time.Time `xml:"updated"`
		} `xml:"entry"`
		Link        string `xml:"channel>link"`
		Description string `xml:"channel>description"`
		Items       []struct {
			GUID string `xml:"guid"`
			Link string `xml:"link"`
			Date string `xml:"pubDate"`
		} `xml:"channel>item"`
	}
	expect.NoError(t, xml.Unmarshal([]byte(r.Body), &feed))

	isRSS := feed.XMLName.Local == "rss" && feed.Link != "" && feed.Description != ""
	isNamed := feed.ID != "" && feed.Title != "" && feed.Author != ""
	isAtom := feed.XMLName.Space == "http://www.w3.org/2005/Atom" && isNamed && !feed.Updated.IsZero()
	valid := isRSS || isAtom
	for _, e := range feed.Entries {
		ids = append(ids, e.ID)
		complete := e.Title != "" && e.Content != "" && !e.Updated.IsZero()
		valid = valid && complete
	}
	for _, item := range feed.Items {
		_, err := time.Parse(time.RFC1123Z, item.Date)
		ids = append(ids, item.GUID)
		valid = valid && err == nil && strings.HasPrefix(item.Link, "gemini://")
	}
	if !valid || len(ids) == 0 || len(slices.Compact(slices.Sorted(slices.Values(ids)))) != len(ids) {
		t.Errorf("invalid: %s", r.Body)
	}
	return ids
}

func TestFeedsAreValidAndTheirIDsStable(t *testing.T) {
	c := phoebeWiki(t)
	c.Get("/do/blog/atom").Is(20,
		"application/atom+xml",
		"Dusk",
		"Dawn &amp;lt;&amp;amp;&amp;gt;",
		"gemini://"+c.Host()+"/page/Moons",
	)
	c.Get("/do/rss").Is(20, "application/rss+xml", "50% &amp; more?", "Lost (deleted)")
	ids := map[string][]string{}
	for path := range strings.FieldsSeq("/do/atom /do/rss /do/blog/atom /do/blog/rss /do/all/atom /notes/do/atom") {
		ids[path] = feedIDs(t, c.Get(path))
	}
	c.Save("/page/Other", "x")
	c.Restart()
	for path, old := range ids {
		expect.Text(t, fmt.Sprint(feedIDs(t, c.Get(path))), old...)
	}
}

func TestHTMLViewIsValid(t *testing.T) {
	const awkward = "## A\n#\n* a\n* \n> q\n>\n=> javascript:x y\n=> /a%zz\n```\n</pre><script>\n"
	c := capsuletest.Start(t, "wiki.lang = 'en'", fixture.Files{"wiki/page/<b>.gmi": awkward})
	page := c.Get("/html/<b>").Is(20, `<html lang="en">`, "<title>&lt;b&gt;</title>").Lacks("<script", `href="javascript:`)
	capsuletest.ValidHTML(t, "the view", page.Body)
}
