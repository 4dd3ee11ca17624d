package wiki_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

const atRoot = capsuletest.WebOn + "wiki.static = [{path = '/', dir = 'old'}, {path = '/do/static/pics', dir = 'old/sub'}]\n"

func TestAgatesFiles(t *testing.T) {
	c := capsuletest.Start(t, atRoot+"wiki.lang = 'en'", fixture.Files{
		"old/.meta": "# Central\r\n" +
			"**/*.de.gmi: ;lang=de\r\n" +
			"gone.gmi: 52 Withdrawn # for good\r\n" +
			"was.gmi:31 /a.de.gmi\n" +
			"LICENSE: text/x-licence;charset=UTF-8\n" +
			"plain.gmi:\n" +
			"pl.gmi: ;charset=iso-8859-2\n" +
			"last.*: 51 No\n" +
			"last.gmi: ;lang=fr\n" +
			"old-log/index.gmi: 52 Closed\n",
		"old/sub/.meta":                 "near.de.gmi: ;lang=de-CH\n",
		"old/sub/near.de.gmi":           "",
		"old/sub/far.de.gmi":            "",
		"old/sub/.directory-listing-ok": "",
		"old/a.de.gmi":                  "# Hallo",
		"old/gone.gmi":                  "SECRET",
		"old/LICENSE":                   "",
		"old/plain.gmi":                 "",
		"old/pl.gmi":                    "\xb3",
		"old/last.gmi":                  "",
		"old/other.gmi":                 "",
		"old/.well-known/security.txt":  "Contact:",
		"old/.well-known/.hidden":       "SECRET",
		"old/favicon.ico":               "mine",
		"old/NOTES":                     "Café\n",
		"old/latin.txt":                 "Caf\xe9\n",
		"old/OLD":                       "\x93Caf\xe9\x94",
		"old/wide.txt":                  "\xff\xfea\x00",
		"old/blob":                      "\x00\x01\x02\x03\x04",
		"old/long.txt":                  strings.Repeat("é", 10_000) + "\xe9",
		"old/even.txt":                  "a" + strings.Repeat("é", 10_000),
	})

	for path, want := range map[string]string{
		"/a.de.gmi":                   "20 text/gemini;lang=de",
		"/sub/far.de.gmi":             "20 text/gemini;lang=de",
		"/sub/near.de.gmi":            "20 text/gemini;lang=de-CH",
		"/gone.gmi":                   "52 Withdrawn",
		"/was.gmi":                    "31 /a.de.gmi",
		"/LICENSE":                    "20 text/x-licence;charset=UTF-8",
		"/plain.gmi":                  "20 text/gemini",
		"/last.gmi":                   "20 text/gemini;lang=fr",
		"/other.gmi":                  "20 text/gemini; charset=utf-8; lang=en",
		"/old-log/":                   "52 Closed",
		"/sub/":                       "20 text/gemini; charset=utf-8; lang=en",
		"/do/static/pics/near.de.gmi": "20 text/gemini;lang=de-CH",
		"/.well-known/security.txt":   "20 text/plain",
		"/NOTES":                      "20 text/plain",
		"/latin.txt":                  "20 text/plain; charset=iso-8859-1",
		"/OLD":                        "20 text/plain; charset=windows-1252",
		"/wide.txt":                   "20 text/plain; charset=utf-16",
		"/blob":                       "20 application/octet-stream",
		"/even.txt":                   "20 text/plain",
		"/long.txt":                   "20 text/plain; charset=iso-8859-1",
	} {
		r := c.Get(path).Lacks("SECRET")
		expect.Equal(t, path, fmt.Sprint(r.Status, " ", r.Meta), want)
	}

	c.Get("/.meta").Is(51)
	c.Get("/.well-known/.hidden").Is(51)
	c.Get("/pl.gmi").Exactly("\xb3")

	c.Browse("/pl.gmi").Is(200, "<p>ł</p>")
	c.Browse("/a.de.gmi").Is(200, `<html lang="de">`, "<h1>Hallo</h1>")
	c.Browse("/gone.gmi").Is(410, "Withdrawn")
	c.Browse("/was.gmi").Is(301).With("Location", "/a.de.gmi")
	c.Browse("/latin.txt").Is(200).With("Content-Type", "charset=iso-8859-1")
	c.Browse("/favicon.ico").Is(200, "mine")
	c.Browse("/default.css").Is(200, "prefers-color-scheme")

	files := export(t, c)
	expect.Text(t, files["pl.html"], "<p>ł</p>")
	expect.Equal(t, "what is gone", files["gone.html"], "")
}

func TestThreeRobotsTxtsAreMerged(t *testing.T) {
	c := capsuletest.Start(t, atRoot, fixture.Files{
		"old/robots.txt": "User-agent: archiver\r\nUser-agent: indexer\r\nDisallow: /diary/ # mine\r\n\r\n" +
			"User-agent: *\r\nDisallow: /private/\r\nDisallow: /do/all/\r\nSitemap: /map.xml\r\n",
		"old/sub/a":            "",
		"wiki/page/robots.gmi": "User-agent: *\nDisallow:\nDisallow: /page/Secret\nAllow: /history/Open\nCrawl-delay: 90\n",
	})
	const trap = "Disallow: /do/speed-bump/trap\n"
	text := c.Get("/robots.txt").Is(20,
		"utf-8\nUser-agent: *\n", trap,
		"Disallow: /private/\nDisallow: /page/Secret\nCrawl-delay: 90\n\nUser-agent: archiver\n", trap, "Disallow: /diary/\n",
		"User-agent: indexer\n", trap, "Disallow: /diary/\n",
		"Sitemap: /map.xml\n",
	).Lacks("Disallow:\n", "Disallow: \n", "/history/Open").Body
	expect.Equal(t, "groups that allow the feeds", strings.Count(text, "Allow: /do/all/atom"), 2)
}

func TestRedirects(t *testing.T) {
	const redirects = `wiki.redirects = [
		{from = "/was/*", to = "/page/*"},
		{from = "/log/*.gmi", to = "/page/Log_*", permanent = false},
		{from = "/é", to = "gemini://other.test/ü"},
		{from = "/top*", to = "/*"},
		{from = "/dead/*", gone = true},
		{from = "/page/Old", to = "/page/A"},
	]`
	c := capsuletest.Start(t, capsuletest.WebOn+redirects, fixture.Files{"wiki/page/A.gmi": "=> /was/A\n=> Old"})
	for path, want := range map[string]string{
		"/was/a b?c d":   "31 /page/a%20b?c%20d",
		"/was":           "31 /page/",
		"/log/1.gmi":     "30 /page/Log_1",
		"/é/":            "31 gemini://other.test/%C3%BC",
		"/top/evil.test": "31 /evil.test",
		"/dead/x":        "52 This is gone for good",
	} {
		r := c.Get(path)
		expect.Equal(t, path, fmt.Sprint(r.Status, " ", r.Meta), want)
	}
	c.Get("/log/1.txt").Is(51)
	c.Browse("/was/A").Is(301).With("Location", "/page/A")
	c.Browse("/log/1.gmi").Is(303)
	c.Browse("/dead/x").Is(410)
	c.Browse("/page/A").Lacks("missing")
	expect.Equal(t, "links that the export follows", strings.Count(export(t, c)["page/A.html"], `href="../page/A.html"`), 2)
}

func TestAsInPhoebe(t *testing.T) {
	const settings = "server.hosts = ['localhost', 'b.test']\nwiki.menu_pages = ['Planned']"
	c := capsuletest.Start(t, capsuletest.WebOn+settings, fixture.Files{
		"wiki/localhost/page/A.gmi": "a", "wiki/localhost/page/2024-01-01.gmi": "# First light", "wiki/b.test/page/B.gmi": "b",
	})
	other := fmt.Sprintf("gemini://b.test:%d", c.Gemini.Port())
	c.Get("/").Is(20, "=> /page/2024-01-01 2024-01-01 First light\n", "=> /page/Planned Planned")
	c.Get("/do/more").Is(20, "2024-01-01 First light")
	c.Get("/do/spaces").Is(20, "=> "+other+"/ b.test")
	c.Get("/do/all/atom").Is(20, `href="`+other+`/page/B"`)
	c.Browse("/do/all/changes").Is(200, fmt.Sprintf(`href="http://b.test:%d/page/B">[b.test] B`, c.Web.Port()))

	c.Post("/do/edit/A", capsuletest.Form{"text": "Without a base", "token": capsuletest.Token}).Is(303)
	c.Post("/do/comment/Planned", capsuletest.Form{"comment": "Soon?", "token": capsuletest.Token}).Is(303)
	c.Get("/do/all/changes/colour").Is(20,
		"=> /history/A/colour History",
		"=> /diff/A/1/2/colour Differences",
		"=> /do/all/latest/changes/colour Latest changes",
	)
	c.Get("/do/all/latest/changes").Is(20, "=> /do/all/changes All changes")
}

func TestMetaIsReadAsAgateReadsIt(t *testing.T) {
	c := capsuletest.Start(t, "wiki.static = [{path = '/', dir = 'content/localhost'}]\nwiki.lang = 'en'", fixture.Files{
		"content/.meta": "localhost/central.gmi: 52 Withdrawn\nother.test/far.gmi: 52 No\n" +
			"**/*.nl.gmi: ;lang=nl\nlocalhost/bad: 99 x",
		"content/localhost/.meta": "gone.gmi = 52 Gone: for good\nde.gmi=;lang=de\na=b.gmi: 52 Odd\n" +
			"tab.gmi: 31\t/de.gmi\nbare.gmi\n" +
			"[notes]\nfar.gmi: 52 No\n[ mime ]\nlate.gmi: 52 Late\nsub: 52 Folder\nsub/kept.gmi: 52 Overruled",
		"content/localhost/sub/.meta": "*.gmi: ;lang=fr", "content/localhost/sub/kept.gmi": "",
		"content/localhost/de.gmi": "", "content/localhost/bare.gmi": "",
		"content/localhost/far.gmi": "", "content/localhost/a.nl.gmi": "",
		"content/localhost/central.gmi": "SECRET", "outside/.meta": "a: 52 SECRET",
	})
	expect.NoError(t, os.Symlink("../../outside", c.Path("content/localhost/out")))
	for path, want := range map[string]string{
		"/gone.gmi": "52 Gone: for good", "/de.gmi": "20 text/gemini;lang=de", "/a=b.gmi": "52 Odd", "/tab.gmi": "31 /de.gmi",
		"/bare.gmi": "20 text/gemini", "/far.gmi": "20 text/gemini; charset=utf-8; lang=en", "/late.gmi": "52 Late",
		"/central.gmi": "52 Withdrawn", "/a.nl.gmi": "20 text/gemini;lang=nl", "/sub/kept.gmi": "20 text/gemini;lang=fr",
	} {
		r := c.Get(path)
		expect.Equal(t, path, fmt.Sprint(r.Status, " ", r.Meta), want)
	}
	c.Get("/out/a").Is(51)
	expect.NoText(t, fmt.Sprint(export(t, c)), "central")
	expect.Text(t, checked(t, c), "line 4 is ignored: it has no valid status", `line 7 is ignored: it is in the section "notes"`,
		`line 10 is ignored: it names a folder`, `kept.gmi" is served, although`, "status 52")
}

func TestTextAboveAListing(t *testing.T) {
	c := capsuletest.Start(t, listedAtRoot, fixture.Files{
		"old/agate/.directory-listing-ok": "# Photos\r\n```\r\nleft open", "old/agate/a.txt": "",
		"old/molly/.mollyhead": "Take one.\n", "old/molly/a.txt": "",
	})
	c.Get("/agate/").Exactly("# Photos\n```\nleft open\n```\n=> /agate/a.txt a.txt\n")
	c.Browse("/agate/").Is(200, "<title>Photos")
	c.Get("/molly/").Is(20, "# Index of /molly/\n", "Take one.\n=> /molly/a.txt")
}
