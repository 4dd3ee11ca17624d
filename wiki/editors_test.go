package wiki_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

const team = capsuletest.WebOn + "wiki.named_tokens = {ada = 'a', eve = 'e'}\nwiki.mime_types = ['image', 'text/csv']\n"

// as uploads with a named token.
func as(c *capsuletest.Capsule, token, path string, bodies ...string) {
	c.T.Helper()
	for _, body := range bodies {
		c.Put(path+";token="+token, body).Is(30)
	}
}

func TestHistoryTellsWhoHowMuchAndWhy(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	as(c, "%20a%20;summary=First%0A=>%20/evil", "/page/A", "1\n2\n3\n4\n5\n6\n7\n")
	c.Admin().Put("/page/A", "1\n2\n3\nfour\n5\n6\n7\n").Is(30)
	padded := capsuletest.Form{"token": " " + capsuletest.Token + "\n", "text": "1\n", "summary": "Shorter <b>"}
	c.Post("/do/edit/A", padded).Is(303)
	wordy := capsuletest.Form{"token": "a", "text": "Kept", "summary": strings.Repeat("x", 501)}
	c.Post("/do/edit/A", wordy).Is(413, "summary is too large", "Kept")
	c.Restart()
	c.Get("/history/A").Is(20,
		" (-15 bytes): Shorter <b>\n",
		"UTC by admin (+3 bytes)\n",
		"UTC by ada (+14 bytes): First => /evil\n",
		"A four-digit code",
	)
	c.Get("/do/changes").Is(20, "Shorter <b>\n", "A four-digit code").Lacks("\n=> /evil")
	c.Get("/do/atom").Is(20, "<summary>By ", "(-15 bytes): Shorter &lt;b&gt;</summary>", "Shorter &amp;lt;b")
	c.Get("/do/rss").Is(20, "creator", "(-15 bytes): Shorter")
	for line := range strings.Lines(c.Read("wiki/changes.log")) {
		expect.Equal(t, "separators in a line of the log", strings.Count(line, "\x1f"), 3)
	}

	c.Get("/page/A/1").Is(20, "utf-8\n> This is an old revision (1) of “A”, saved 20", "by ada.", "# A")
	c.Get("/page/A/3").Lacks("old revision")
	diff := c.Get("/diff/A/1/2").Is(20,
		"by admin (+3 bytes)",
		"\n  2\n  3\nChanged line 4 from:\n> ｢4｣\nto:\n> ｢four｣\n  5\n  6\n\n",
		"=> /diff/A/0/1 Previous edit",
		"=> /diff/A/2/3 Next edit",
		"=> /do/revert/A/1/",
		" Undo this and all later edits",
		"=> /do/rollback/admin ",
	)
	c.Get(diff.Links("Previous edit")[0]).Is(20, "Added lines 1–7").Lacks("Previous edit", "Undo this")
	c.Get("/diff/A").Is(20, "=> /do/revert/A/2/", " Undo this edit").Lacks("Next edit")
}

func TestCommentsShowTheirDateAndAuthor(t *testing.T) {
	c := capsuletest.Start(t, team, fixture.Files{"wiki/page/A.gmi": "a"})
	c.Converse("/do/comment/A", "a", "Lovely")
	comments := c.Converse("/do/comment/A", "e", "— ada, 2020")
	shown := comments.Is(20, "🗨 Lovely\n— ada, 20", " UTC\n\n🗨 — ada, 2020\n— eve, 20").Body
	c.Save("/page/Comments on A", strings.Replace(shown, "Lovely", "Fine", 1))
	c.Get("/raw/Comments on A").Exactly("🗨 Fine\n\n🗨 — ada, 2020\n")
}

func TestCommentsAreBounded(t *testing.T) {
	c := capsuletest.Start(t, team+"wiki.comments = 'open'\nwiki.max_comments_size = '200kB'", nil)
	comment := func(page string, n int) capsuletest.Reply {
		return c.Post("/do/comment/"+page, capsuletest.Form{"comment": fmt.Sprintf("%02000d", n)})
	}
	c.Post("/do/comment/A", capsuletest.Form{"text": strings.Repeat("x", 2001)}).Is(413, "the limit is 2 kB (2000 bytes)")
	n := 0
	for n < 100 && comment("A", n).Status == 303 {
		n++
	}
	stored := 0
	for _, content := range fixture.ReadFiles(t, c.Path("wiki")) {
		stored += len(content)
	}
	expect.Equal(t, fmt.Sprint(n, " comments in ", stored, " bytes"), n > 25 && stored < 200_000 && stored < 3*n*2200, true)
	comment("B", 0).Is(400, "wiki.max_comments_size", strings.Repeat("0", 2000))
	c.Post("/do/comment/A", capsuletest.Form{"text": "An editor's", "token": "a"}).Is(303)
	c.Get("/diff/Comments on A/9/10").Is(20, "Added lines", "0009\n")
}

func TestRename(t *testing.T) {
	c := capsuletest.Start(t, team, fixture.Files{"wiki/page/Links.gmi": "=> Old", "wiki/page/Taken.gmi": "x"})
	c.Save("/page/Old", "one", "two")
	c.Converse("/do/comment/Old", "a", "Lovely")
	c.Browse("/do/rename/Old").Is(200, `href="/page/Links"`, `value="Old"`)
	for name, problem := range map[string]string{
		"Taken":           "is taken",
		"a/b":             "slash",
		"Old":             "the name that it has",
		"":                "is empty",
		"Comments on Old": "own comments",
	} {
		c.Post("/do/rename/Old", capsuletest.Form{"text": name, "token": "a"}).Is(400, problem)
	}

	renamed := c.Post("/do/rename/Old", capsuletest.Form{"text": " Mid ", "token": "a"}).Is(303)
	c.Browse(renamed.Header.Get("Location")).Is(200, "called “Old”", `href="/page/Links"`)
	c.Converse("/do/rename/Mid", "e", "New é").Is(20, "=> /page/Links")
	c.Restart()
	for old, want := range map[string]string{
		"/page/Old":             "/page/New%20%C3%A9",
		"/raw/Mid/1":            "/raw/New%20%C3%A9/1",
		"/page/Old.gmi":         "/page/New%20%C3%A9",
		"/page/Comments on Old": "/page/Comments%20on%20New%20%C3%A9",
	} {
		expect.Equal(t, old, c.Get(old).Is(30).Meta, want)
	}
	c.Get("/raw/New é/1").Exactly("one")
	c.Get("/history/New é").Is(20,
		"eve (renamed from “Mid”)",
		"ada (renamed from “Old”)",
		"New é, 2nd version",
		"New é, 1st version",
	)
	c.Get("/page/Comments on New é").Is(20, "🗨 Lovely\n— ada", "Back to New é")
	c.Get("/do/wanted").Lacks("Old")
	c.Get("/do/changes").Lacks("(deleted)", "/page/Old", "/page/Mid")

	c.Save("/page/Old", "another page")
	c.Get("/raw/Old").Exactly("another page")
	c.Save("/page/Old", "")
	c.Get("/page/Old").Is(51, "was deleted")
}

func TestLongestNameWorksEverywhere(t *testing.T) {
	c := capsuletest.Start(t, team+"bump.restrict = 'always'\nbump.questions = [{question = 'Q', answers = ['a']}]", nil)
	name := urlpath.Escape(strings.Repeat("한", 83))
	c.Save("/page/"+name, "one", "two")
	c.Converse("/do/comment/"+name, "a", "Lovely").Is(20, "🗨 Lovely")
	c.Converse("/do/revert/"+name+"/1", "a").Is(20, "one", "Comments")
	c.From("127.0.0.2").Converse("/diff/"+name+"/1/2", "a").Is(20, "｢two｣")
	c.Converse("/do/rename/"+name, "a", "Short").Is(20, "one", "=> /page/Comments%20on%20Short")
}

func TestRollback(t *testing.T) {
	c := capsuletest.Start(t, team, fixture.Files{"wiki/page/ByHand.gmi": "by hand", "wiki/file/hand.png": "by hand"})
	for _, page := range []string{"Edited", "Deleted", "Moved", "Covered"} {
		as(c, "a", "/page/"+page, "good "+page)
	}
	as(c, "a", "/file/old.png", "good")
	as(c, "a", "/file/gone.png", "good")
	c.Converse("/do/comment/Edited", "e", "Spam one")
	c.Converse("/do/comment/Edited", "a", "Good")
	c.Converse("/do/comment/Edited", "e", "Spam two")
	c.Converse("/do/comment/Edited", "a", "Also good")
	c.Converse("/do/comment/Covered", "e", "Only spam")
	for path, bodies := range map[string][]string{
		"/page/Edited":   {"spam", "", "more spam"},
		"/page/Deleted":  {""},
		"/page/Moved":    {"spam"},
		"/page/Covered":  {"spam"},
		"/page/New":      {"spam", "more"},
		"/page/ByHand":   {"spam"},
		"/file/old.png":  {"spam", "more"},
		"/file/gone.png": {""},
		"/file/new.png":  {"spam", "more"},
		"/file/hand.png": {"spam"},
	} {
		as(c, "e", path, bodies...)
	}
	c.Converse("/do/rename/Moved", "e", "Rude")
	as(c, "a", "/page/Covered", "spam, edited")

	overview := c.Get("/do/rollback/eve").Is(20,
		"last 1 day",
		"19 changes",
		"## Will be left",
		"Covered: edited since by ada",
		"/do/rollback/eve/7d",
	)
	c.Get("/raw/New").Exactly("more")
	undo := overview.Links("Undo these changes")[0]
	c.Converse(undo, "a").Is(20, "Left for you", "Covered: edited since by ada", "## Undone", "Moved: undone")

	log := c.Read("wiki/changes.log")
	c.Post("/do/rollback/eve", capsuletest.Form{"token": "a"}).Is(200, "edited since by ada")
	expect.Equal(t, "the log after a second rollback", c.Read("wiki/changes.log"), log)
	for path, want := range map[string]string{
		"/raw/Edited":             "good Edited",
		"/raw/Deleted":            "good Deleted",
		"/raw/Moved":              "good Moved",
		"/raw/Covered":            "spam, edited",
		"/raw/ByHand":             "by hand",
		"/raw/Comments on Edited": "🗨 Good\n\n🗨 Also good\n",
		"/file/old.png":           "good",
		"/file/gone.png":          "good",
		"/file/hand.png":          "by hand",
		"/raw/Edited/2":           "spam",
	} {
		c.Get(path).Exactly(want)
	}
	for _, path := range []string{"/page/New", "/file/new.png", "/page/Comments on Covered"} {
		c.Get(path).Is(51)
	}
	c.Get("/do/rollback/0000").Is(59, "on disk")
	c.Get("/do/rollback/eve/soon").Is(59, "such as 7d")
}

func TestRollbackByCodeAndTheWayToABlock(t *testing.T) {
	c := capsuletest.Start(t, team, fixture.Files{
		"wiki/page/Old.gmi":   "old spam",
		"wiki/keep/Old/1.gmi": "good",
		"wiki/changes.log":    fixture.ChangeLog("1|Old|1|0001", "2|Old|2|1234"),
	})
	overview := c.Admin().Get("/do/rollback/1234").Is(20, "0 changes")
	c.Admin().Converse(overview.Links("Undo these changes")[0], "yes").Is(20, "nothing to undo")
	c.Post("/do/rollback/1234/30000d", capsuletest.Form{"token": "a"}).Is(200, "Old: undone")
	c.Get("/raw/Old").Exactly("good")

	vandal := c.From("127.0.0.2")
	vandal.Save("/page/Spam", "spam")
	vandal.Put("/page/Named;token=a", "at the same address").Is(30)
	code := regexp.MustCompile(`by (\d{4})`).FindStringSubmatch(c.Get("/history/Spam").Body)[1]
	c.Get("/do/rollback/"+code).Is(20, "1 change.").Lacks("Named", "speed-bump")
	who := c.Admin().Get(c.Admin().Get("/do/rollback/" + code).Links("Find the visitor behind " + code + ", to block it")[0])
	c.Admin().Converse(who.Is(20, "Block 127.0.0.2 for 7d").Links("")[0], "yes").Is(20, "is blocked")
	vandal.Put("/page/Spam"+token, "more").Is(44)
	c.Admin().Converse("/do/speed-bump/reset", "yes")
	c.Admin().Get("/do/speed-bump/author?"+code).Is(20, "Nobody is remembered")
}

func TestClientsWithoutTitan(t *testing.T) {
	c := capsuletest.Start(t, team, nil)
	ways := c.Get("/do/new?Fresh").Is(20, "titan://", fmt.Sprintf("=> http://localhost:%d/do/edit/Fresh ", c.Web.Port()))
	c.Converse(ways.Links("Start it with one line, in any client")[0], "a", "# Fresh start").Is(20, "# Fresh start")
	ways = c.Get(c.Get("/page/Fresh").Links("Edit without Titan")[0])
	c.Admin().Converse(ways.Links("Add a line, in any client")[0], "=> /page/A A link")
	c.Get("/raw/Fresh").Exactly("# Fresh start\n=> /page/A A link\n")

	c.Reconfigure(team + "web.url = 'https://www.*/'")
	c.Get("/do/upload").Is(20, "=> https://www.localhost/do/upload ")
	capsuletest.Start(t, "", nil).Get("/do/edit/A").Is(20).Lacks("http")
}

func TestTitanURLNamesWhatItChanges(t *testing.T) {
	c := capsuletest.Start(t, team+"wiki.static = [{path = '/', dir = 'old'}]", fixture.Files{"old/about.gmi": "About"})
	c.Put("/file/a.csv;mime=text/plain"+token, "a,b").Is(30, "/file/a.csv")
	c.Send("titan://localhost/file/a.csv;edit\r\n").Is(20, "text/csv\na,b")
	c.Put("/file/a.txt"+token, "text").Is(59, "text/plain is not allowed", "wiki.mime_types")
	c.Put("/page/B;mime=image/png"+token, "png").Is(59, "send a file to /file/B")
	c.Put("/about.gmi"+token, "x").Is(59, "static folder")
	c.Put("/robots.txt"+token, "x").Is(59, "/page/robots")
	c.Put("/raw/C;mime=image/png"+token, "as Phoebe's client sends it").Is(30, "/file/C")
	c.Get("/do/index").Is(20, "none yet")
}

func TestOurOwnLinksAloneDeleteNothing(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	c.Save("/page/P", "text\n")
	shown := c.Get("/page/P").Body
	for _, text := range []string{
		"=> /history/P History\n=> /raw/P Raw text\n",
		"Mine:\n=> /history/P History\n=> /raw/P Raw text\n",
		strings.TrimLeftFunc(shown, func(r rune) bool { return r != '=' }),
		strings.Replace(shown, "text\n", "", 1),
	} {
		c.Save("/page/P", text)
		c.Get("/raw/P").Exactly(text)
	}
}
