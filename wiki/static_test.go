package wiki_test

import (
	"fmt"
	"html"
	"maps"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/wiki"
	"daphnis/wiki/store"
)

func oldCapsule(t *testing.T, settings string) *capsuletest.Capsule {
	c := capsuletest.Start(t, settings, fixture.Files{
		"old/index.gmi":       "# Home\r\n=> log/ Log\r\n=> /page/A\r\n",
		"old/log/one two.gmi": "=> ../ Up\n=> cat.jpg Cat",
		"old/log/cat.jpg":     "jpeg",
		"old/log/notes.txt":   "",
		"old/.git/config":     "SECRET",
		"old/log/.draft.gmi":  "SECRET",
		"outside.txt":         "SECRET",
		"wiki/page/A.gmi":     "a",
	})
	expect.NoError(t, os.Symlink("../../outside.txt", c.Path("old/log/out.txt")))
	expect.NoError(t, os.Symlink(c.Dir, c.Path("old/up")))
	expect.NoError(t, os.Symlink("cat.jpg", c.Path("old/log/same.jpg")))
	return c
}

func TestStaticFolders(t *testing.T) {
	c := oldCapsule(t, "wiki.static = [{path = '/old', dir = 'old', listing = true}, {path = '/', dir = 'old'}]")
	for _, base := range []string{"/old", ""} {
		c.Get(base + "/").Exactly("# Home\n=> log/ Log\n=> /page/A\n")
		c.Get(base+"/log").Is(31, base+"/log/")
		c.Get(base+"/log/one%20two.gmi").Is(20, "text/gemini")
		c.Get(base+"/log/same.jpg").Is(20, "image/jpeg\njpeg")
		for _, hidden := range []string{
			"/.git/config",
			"/log/.draft.gmi",
			"/log/%2edraft.gmi",
			"/log/out.txt",
			"/up/outside.txt",
			"/up/",
			"/log/cat.jpg/",
			"/nope",
		} {
			c.Get(base + hidden).Is(51)
		}
	}

	listing := strings.Join(c.Get("/old/log/").Is(20).Links(""), " ")
	expect.Equal(t, "the listing", listing, "/old/log/cat.jpg /old/log/notes.txt /old/log/one%20two.gmi /old/log/same.jpg")
	c.Get("/log/").Is(51)
	c.Get("/page/A").Is(20)
	c.Get("/do/front").Is(20, "/do/index")
}

// export returns the static copy, after checking that each of its links leads to a file in it.
func export(t *testing.T, c *capsuletest.Capsule) fixture.Files {
	config := c.Server.Config()
	out := t.TempDir()
	w, err := store.Inspect(config.Wiki.Dir)
	expect.NoError(t, err)
	defer w.Close()
	site, err := wiki.New(w, wiki.Options{Settings: config.Wiki, Hosts: config.Server.Hosts})
	expect.NoError(t, err)

	written, err := site.Export(out)
	expect.NoError(t, err)
	files := fixture.ReadFiles(t, out)
	expect.Equal(t, "files written", written, len(files))

	for name, content := range files {
		expect.NoText(t, content, "SECRET")
		for _, m := range regexp.MustCompile(`(?:href|src)="([^"]*)"`).FindAllStringSubmatch(content, -1) {
			link, err := (&url.URL{Path: "/copy/" + name}).Parse(html.UnescapeString(m[1]))
			expect.NoError(t, err)
			if _, ok := files[strings.TrimPrefix(link.Path, "/copy/")]; !ok && link.Host == "" {
				t.Errorf("%s links to %s", name, m[1])
			}
		}
	}
	return files
}

func TestExport(t *testing.T) {
	c := phoebeWiki(t)
	const links = "=> /file/pan.png Pan\n" +
		"=> /page/Nope Missing\n" +
		"=> gemini://localhost/notes/page/Todo Todo\n" +
		"=> gemini://other.test/ Away\n"
	c.Save("/page/moons", links)
	c.Save("/page/"+strings.Repeat("x", 251), "long")
	files := export(t, c)
	expect.Text(t, files["index.html"], `href="page/Moons.html"`)
	expect.Text(t, files["do/index.html"], `href="../page/50%25%20%26%20more%3F.html"`, `href="../page/moons-`)
	var all strings.Builder
	for _, content := range files {
		all.WriteString(content)
	}
	expect.Text(t, all.String(),
		`<img src="../file/pan.png"`,
		"<li>Missing</li>",
		`href="../notes/page/Todo.html"`,
		`href="gemini://other.test/"`,
	)

	files = export(t, oldCapsule(t, "wiki.static = [{path = '/old', dir = 'old', listing = true}]"))
	expect.Equal(t, "files under old/", strings.Count(fmt.Sprint(slices.Collect(maps.Keys(files))), "old/"), 6)
	expect.Text(t, files["old/index.html"], `href="../old/log/index.html"`, `href="../page/A.html"`)
	expect.Text(t, files["old/log/one two.html"], `href="../../old/index.html"`, `<img src="../../old/log/cat.jpg"`)
}
