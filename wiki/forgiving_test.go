package wiki_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/server/config"
)

func TestUnderscoresLeadToThePage(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, nil)
	c.Save("/page/Club%20handbook", "Rules.")
	c.Save("/page/A", "=> /page/Club_handbook The handbook")
	c.Get("/page/Club_handbook").Is(30, "/page/Club%20handbook")
	c.Get("/history/Club_handbook").Is(30, "/history/Club%20handbook")
	c.Browse("/page/A").Is(200).Lacks(`class="missing"`)
	c.Await("/do/backlinks/Club%20handbook", "=> /page/A")
	c.Get("/do/wanted").Is(20).Lacks("Club")

	c.Converse("/do/rename/Club%20handbook", capsuletest.Token, "Rules").Is(20)
	c.Get("/page/Club_handbook").Is(30, "/page/Rules")
	c.Save("/page/Club_handbook", "Its own page.")
	c.Get("/page/Club_handbook").Is(20, "Its own page.")
}

func TestBareAddressesAreLinksOnTheWeb(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, nil)
	for text, href := range map[string]string{
		"See https://a.org/x.":                      "https://a.org/x",
		"* (at https://a.org/Mercury_(planet)), ok": "https://a.org/Mercury_(planet)",
		"> “http://a.org/?a=1&b=2”":                 "http://a.org/?a=1&amp;b=2",
		"<https://a.org/é>":                         "https://a.org/%C3%A9",
		"見てhttps://a.org/x。次":                       "https://a.org/x",
		`https://a.org/"onclick="x`:                 "https://a.org/",
		"https://a.org/k—and":                       "https://a.org/k",
		"https://a.org/k.―And":                      "https://a.org/k",
		"https://a.org/k–and":                       "https://a.org/k",
		"https://a.org/a-b/1914–18":                 "https://a.org/a-b/1914%E2%80%9318",
		"gemini://a.org/":                           "gemini://a.org/",
		"```\nhttps://a.org/":                       "",
		"javascript://a.org/%0aalert(1)":            "",
		"https://bank.org@a.org/":                   "",
		"https:// and https://.":                    "",
		"https://a.org/do/speed-bump/trap":          "",
	} {
		c.Save("/page/A", text)
		for _, path := range []string{"/page/A", "/html/A"} {
			if page := c.Browse(path).Is(200); href != "" {
				page.Is(200, `<a href="`+href+`" rel="nofollow ugc">`)
			} else if path == "/page/A" {
				page.Lacks("ugc")
			}
		}
		c.Get("/raw/A").Exactly(text)
	}
	c.Browse("/do/search?q=https://b.org/").Lacks("ugc")
	c.Browse("/do/new?q=https://b.org/").Lacks("ugc")
}

func TestARefusedNameReturnsTheForm(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn+"wiki.spaces = ['club']", nil)
	form := c.Browse("/club/do/new?q=Minutes+12/2026").
		Is(400, "cannot hold a slash", `<form action="/club/do/new">`, `value="Minutes 12/2026"`)
	capsuletest.ValidHTML(t, "the form", form.Body)
	c.Browse(`/do/new?q=a;"b`).Is(400, "semicolon", `value="a;&#34;b"`)
	c.Browse("/do/new?q=Minutes+12-2026").Is(303)
}

func TestDeletingAPage(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, fixture.Files{"wiki/page/A.gmi": "Pan.\n"})
	c.Browse("/page/A").Is(200, `href="/do/delete/A"`)
	c.Browse("/do/edit/A").Is(200, `href="/do/delete/A"`)
	c.Browse("/do/edit/B").Is(200).Lacks("/do/delete")
	c.Browse("/do/delete/A").Is(200, ">Delete</button>")
	c.Post("/do/delete/A", capsuletest.Form{"token": "wrong"}).Is(403)
	c.Get("/raw/A").Exactly("Pan.\n")

	c.Post("/do/delete/A", capsuletest.Form{"token": capsuletest.Token, "summary": "Old"}).Is(303).With("Location", "/history/A")
	c.Get("/history/A").Is(20, "Undelete", "Old", "A (deleted)")
	c.Browse("/do/delete/A").Is(404, "was deleted")
	c.Converse("/do/undelete/A", capsuletest.Token).Is(20, "Pan.")
	c.Converse(c.Get("/do/edit/A").Links("Delete it")[0], capsuletest.Token).Is(20, "Undelete")
}

func TestAPageCountsItsComments(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, fixture.Files{"wiki/page/A.gmi": "Pan.\n"})
	comment := func(text string) {
		c.Post("/do/comment/A", capsuletest.Form{"token": capsuletest.Token, "text": text}).Is(303)
	}
	comment("One")
	shown := c.Get("/page/A").Is(20, " Comments (1)\n").Body
	comment("Two 🗨 in one")
	c.Browse("/page/A").Is(200, ">Comments (2)<")

	c.Save("/page/A", strings.Replace(shown, "Pan.", "Atlas.", 1)) // as it was shown, with the old count
	c.Get("/raw/A").Exactly("Atlas.\n")
}

func TestTimesFollowTheZone(t *testing.T) {
	// 2024-03-01 23:30, 2024-03-02 00:30 and 2024-07-01 12:00 UTC
	files := fixture.Files{
		"wiki/page/A.gmi": "3", "wiki/keep/A/1.gmi": "1", "wiki/keep/A/2.gmi": "2", "wiki/page/2024-03-01 Post.gmi": "x",
		"wiki/changes.log": fixture.ChangeLog("1709335800|A|1|1111", "1709339400|A|2|2222", "1719835200|A|3|1111"),
	}
	c := capsuletest.Start(t, "", files)
	c.Get("/do/changes").Is(20, "## 2024-03-02\n00:30 UTC by 2222\n", "## 2024-03-01\n23:30 UTC by 1111\n")
	feed := c.Get("/do/atom").Is(20, "2024-07-01T12:00:00Z").Body

	c.Reconfigure("wiki.timezone = 'Europe/Berlin'")
	c.Get("/do/changes").Is(20, "14:00 CEST", "## 2024-03-02\n01:30 CET by 1111, 2222 (2 edits)\n").
		Lacks("## 2024-03-01")
	c.Get("/page/A/1").Is(20, "saved 2024-03-02 00:30 CET")
	c.Get("/diff/A").Is(20, "2024-07-01 14:00 CEST")
	c.Get("/do/atom").Exactly(feed)
	c.Get("/").Is(20, " 2024-03-01 Post\n")
	c.Reconfigure("wiki.timezone = 'Asia/Kathmandu'")
	c.Get("/history/A").Is(20, "17:45 UTC+0545")

	_, err := config.Parse("config.toml", []byte("wiki.timezone = 'Berlin'"))
	expect.Error(t, err, "not a time zone", "Europe/Berlin")
}

func TestChangesGroupADaysEdits(t *testing.T) {
	const settings = "wiki.named_tokens = { ada = 'a', eve = 'e' }\nwiki.mime_types = ['image']\n"
	c := capsuletest.Start(t, settings+"wiki.timezone = '"+zoneNearNoon()+"'", nil)
	c.Put("/page/A;token=a", "1").Is(30)
	c.Put("/page/A;token=a", "").Is(30)
	c.Put("/page/A;token=a;summary=Again", "12").Is(30)
	c.Put("/file/a.png;token=a;mime=image/png", strings.Repeat("x", 2_852_145)).Is(30)
	c.Put("/page/A;token=e", "spam").Is(30)
	c.Put("/page/A;token=a;summary=Dates", strings.Repeat("x", 1234)).Is(30)

	c.Get("/do/changes").Is(20,
		"by ada, eve (3 edits, +1.2 kB): Again; Dates\n"+
			"=> /page/A A (current)\n=> /history/A History\n=> /diff/A/1/4 Differences\n",
		"(+2.9 MB)\n=> /file/a.png",
		"A (deleted)",
		"(+1 byte)\n=> /page/A/1 A, 1st version\n",
	)
	c.Get("/diff/A/1/4").Is(20)
	c.Get("/history/A").Is(20, "by ada (+1.2 kB): Dates", "by eve (+2 bytes)").Lacks("edits,")
}

// zoneNearNoon keeps a test's edits within one day. These zones' signs are the reverse of the usual ones.
func zoneNearNoon() string { return fmt.Sprintf("Etc/GMT%+d", time.Now().UTC().Hour()-12) }

func TestLinksIntoOtherSpacesAreMended(t *testing.T) {
	const settings = "wiki.spaces = ['club', 'board']\nwiki.private = ['board']"
	c := capsuletest.Start(t, capsuletest.WebOn+settings, fixture.Files{
		"wiki/page/Club handbook.gmi": "x", "wiki/club/page/Club rules.gmi": "x", "wiki/board/page/Secret plan.gmi": "x",
	})
	preview := func(text, token string) capsuletest.Form {
		return capsuletest.Form{"text": text, "token": token, "preview": "1"}
	}
	c.Post("/club/do/edit/A", preview("=> /page/Club handbook The handbook", "")).Is(200, "/page/Club%20handbook The handbook")
	c.Post("/do/edit/A", preview("=> /club/page/Club rules The rules", "")).Is(200, "/club/page/Club%20rules The rules")

	const secret = "=> /board/page/Secret plan of ours"
	c.Post("/do/edit/A", preview(secret, "")).Is(200).Lacks("Mend the links", "Secret%20plan")
	c.Post("/do/edit/A", capsuletest.Form{"text": secret, "accept": "links"}).Is(200).Lacks("Secret%20plan")
	c.Post("/do/edit/A", preview(secret, capsuletest.Token)).Is(200, "/board/page/Secret%20plan of ours")
}

func TestAMissingPageSuggestsLongerNames(t *testing.T) {
	files := fixture.Files{"wiki/page/Club handbook.gmi": "x", "wiki/page/club rules.gmi": "x", "wiki/page/Clubs.gmi": "x"}
	for i := range 7 {
		files[fmt.Sprintf("wiki/page/Night %d.gmi", i)] = "x"
	}
	c := capsuletest.Start(t, capsuletest.WebOn, files)
	c.Browse("/page/Club").Is(404, `href="/page/Club%20handbook"`, `href="/page/club%20rules"`, "Write it").Lacks("Clubs")
	c.Get("/page/Night").Is(51, "/page/Night%20")
	expect.Equal(t, "suggestions", strings.Count(c.Browse("/page/Night").Body, "Did you mean"), 5)
}

func TestTheEditorOfANewPageTellsOfItsNamesake(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, fixture.Files{"wiki/page/Club handbook.gmi": "Rules.\n"})
	for _, name := range []string{"Club_handbook", "club-handbook", "Club%20handbook.gmi"} {
		c.Browse("/do/edit/"+name).Is(200, "already a page", `href="/do/edit/Club%20handbook"`)
	}
	c.Browse("/do/edit/Club").Is(200).Lacks("already a page")
	c.Browse("/do/edit/Club%20handbook").Is(200).Lacks("already a page")

	c.Post("/do/edit/Club_handbook", capsuletest.Form{"token": capsuletest.Token, "text": "Own.\n"}).Is(303)
	c.Get("/raw/Club_handbook").Exactly("Own.\n")
	c.Get("/raw/Club%20handbook").Exactly("Rules.\n")
}
