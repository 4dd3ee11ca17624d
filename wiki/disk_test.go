package wiki_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/server"
	"daphnis/server/config"
)

func TestChangesOnDiskShowEverywhere(t *testing.T) {
	t.Parallel()
	c := capsuletest.Start(t, "wiki.spaces = ['new']", nil)
	for _, space := range []string{"", "/new"} {
		file := "wiki" + space + "/page/2026-01-01 A.gmi"
		c.Write(file, "apples")
		c.Await(space+"/do/search?apples", "=> ")
		for _, path := range []string{"/", "/do/index", "/do/changes", "/do/atom", "/do/blog/rss"} {
			c.Get(space+path).Is(20, "2026-01-01 A")
		}

		c.Write(file+".tmp", "cherries") // as rsync does
		expect.NoError(t, os.Rename(c.Path(file+".tmp"), c.Path(file)))
		c.Await(space+"/do/search?cherries", "=> ")
		c.Get(space+"/do/atom").Is(20, "cherries")

		expect.NoError(t, os.Remove(c.Path(file)))
		c.Await(space+"/do/changes", "(deleted)")
		c.Get(space + "/do/index").Lacks("2026")
	}
}

func TestPagesAsPeopleSaveThem(t *testing.T) {
	const clean = "# Café – €\n* déjà vu\n```\npre\n```\n"
	files := fixture.Files{}
	for name, text := range fixture.AsPeopleSave(t, clean) {
		files["wiki/page/"+name+".gmi"] = text
	}
	c := capsuletest.Start(t, "", files)
	for name := range fixture.AsPeopleSave(t, clean) {
		c.Get("/page/"+name).Is(20, "utf-8\n"+clean+"\n=> /history/")
		c.Get("/html/"+name).Is(20, "<title>Café – €</title>", "<li>déjà vu</li>")
		c.Get("/raw/"+name).Is(20, "Café – €")
		c.Get("/do/search?DÉJÀ").Is(20, " "+name+"\n> ｢déjà｣ vu\n")
		c.Save("/page/"+name, clean)
		c.Get("/diff/"+name).Is(20, "The lines are the same")
	}
}

func TestFileNamesAsPeopleSaveThem(t *testing.T) {
	c := capsuletest.Start(t, "", fixture.Files{
		"wiki/page/Cafe\u0301.gmi":   "two",
		"wiki/keep/Cafe\u0301/1.gmi": "one",
		"wiki/page/Loud.GMI":         "two",
		"wiki/keep/Loud/1.GMI":       "one",
		"wiki/file/e\u0301.png":      "png",
	})
	c.Get("/file/é.png").Is(20, "image/png\npng")
	c.Get("/raw/Cafe%CC%81").Exactly("two")
	for _, name := range []string{"Café", "Loud"} {
		c.Save("/page/"+name, "three")
		for i, text := range []string{"one", "two", "three"} {
			c.Get(fmt.Sprint("/raw/", name, "/", i+1)).Exactly(text)
		}
	}
	pages := fixture.ReadFiles(t, c.Path("wiki/page"))
	expect.Equal(t, "the names that Phoebe looks for", fmt.Sprint(pages), "map[Café.gmi:three Loud.gmi:three]")
}

func TestLongListsArePaged(t *testing.T) {
	const pages = 620
	files := fixture.Files{}
	for i := range pages {
		files[fmt.Sprintf("wiki/page/2026-01-01 %03d.gmi", i)] = "word"
	}
	c := capsuletest.Start(t, "wiki.spaces = ['empty']", files)
	expect.Equal(t, "posts on the front page", strings.Count(c.Get("/").Body, "=> /page/2026"), 10)

	for _, list := range []string{
		"/do/index",
		"/do/more",
		"/do/changes/99999999999999999999999",
		"/do/all/changes/400",
		"/do/all/latest/changes/400",
		"/do/match?0",
		"/do/search/400?word",
	} {
		seen := map[string]bool{}
		total := 0
		next := []string{list}
		for left := pages; len(next) > 0 && left > 0; left-- {
			r := c.Get(next[0]).Is(20)
			for _, link := range r.Links("") {
				if strings.HasPrefix(link, "/page/") {
					seen[link] = true
					total++
				}
			}
			next = r.Links("More…")
			if strings.Count(r.Body, "=> /page/") > 500 {
				t.Error(list, "is not paged")
			}
		}
		expect.Equal(t, list, [2]int{len(seen), total}, [2]int{pages, pages})
	}
}

func TestWorkIsBounded(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	c.Save("/page/A", strings.Repeat("a\n", 500_000), strings.Repeat("b\n", 500_000))
	expect.Equal(t, "the diff is short", len(c.Get("/diff/A").Is(20, "too long to show").Body) < 100_000, true)
	c.Get("/do/search?(.{30}){30}x{200}").Is(59, "too costly")
	c.Get("/do/search?"+strings.Repeat("x", 400)).Is(59, "longer than 300 bytes")
	c.Write("wiki/page/Huge.gmi", strings.Repeat("x", 16<<20+1))
	c.Await("/page/Huge", "50 This page is larger than 16 MiB")
}

func TestCopiesOfSyncToolsAreNotPublished(t *testing.T) {
	copies := []string{
		"A.sync-conflict-20260101-120000-ABCDEFG",
		"A (Ada's conflicted copy 2026-01-01)",
		"A (conflicted copy 2026-01-01 120000)",
		"A_conflict-20260101-120000",
		"A (SFConflict ada@example.org 2026-01-01-12-00-00)",
		"A (conflict on 2026-01-01)",
		"A (conflict_on_2026-01-01)",
		"A (Case Conflict)",
		"~syncthing~A",
	}
	files := fixture.Files{
		"wiki/page/A (conflict in 1914).gmi":               "published",
		"wiki/changes.sync-conflict-20260102-120000-X.log": "",
	}
	for _, name := range copies {
		files["wiki/keep/"+name+"/1.gmi"] = "SECRET"
		for _, dir := range []string{"wiki/page/", "wiki/file/", "old/"} {
			files[dir+name+".gmi"] = "SECRET"
		}
	}

	c := capsuletest.Start(t, "wiki.static = [{path = '/old', dir = 'old', listing = true}]", files)
	settings, err := config.Load(c.Dir)
	expect.NoError(t, err)
	warnings := strings.Join(server.Check(settings).Warnings, "\n")

	for _, name := range copies {
		for _, path := range []string{
			"/page/" + name,
			"/page/" + name + "/1",
			"/file/" + name + ".gmi",
			"/old/" + name + ".gmi",
		} {
			c.Get(path).Is(51)
		}
		expect.Equal(t, "warnings about "+name, strings.Count(warnings, name), 3)
		c.Put("/page/"+name+token, "x").Is(59, "sync tool")
	}

	expect.Text(t, warnings, "changes.sync-conflict")
	for _, list := range []string{"/do/index", "/do/files", "/do/changes", "/old/", "/do/search?SECRET"} {
		c.Get(list).Is(20).Lacks("2026-01", "202601")
	}
	expect.NoText(t, fmt.Sprint(unpack(t, strings.NewReader(c.Get("/do/data").Body))), "SECRET")
	c.Get("/raw/A (conflict in 1914)").Exactly("published")
}
