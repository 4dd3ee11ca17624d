package web_test

import (
	"fmt"
	"html"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

// formOn returns what a browser would send from a page, with the token typed in and no box ticked.
func formOn(page capsuletest.Reply) capsuletest.Form {
	form := capsuletest.Form{"token": capsuletest.Token}
	hidden := regexp.MustCompile(`<input (?:type="hidden"|hidden) name="(\w+)" value="(.*?)">`)
	for _, field := range hidden.FindAllStringSubmatch(page.Body, -1) {
		form[field[1]] = html.UnescapeString(field[2])
	}
	if text := regexp.MustCompile(`(?s)<textarea.*?>\n(.*)</textarea>`).FindStringSubmatch(page.Body); text != nil {
		form["text"] = html.UnescapeString(text[1])
	}
	return form
}

// typed is formOn with a text.
func typed(page capsuletest.Reply, text string) capsuletest.Form {
	form := formOn(page)
	form["text"] = text
	return form
}

// unmarked returns an editor's text without the lines that mark conflicts.
func unmarked(text string) string {
	lines := slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool { return strings.Contains(line, "This marker") })
	return strings.Join(lines, "\n")
}

const editA = "/do/edit/A"

func TestEditsToDifferentLinesMerge(t *testing.T) {
	c := start(t, "")
	c.Save("/page/A", "one\r\ntwo\r\nthree\r\n")
	form := filledIn(c.Browse(editA), "ONE\r\ntwo\r\nthree\r\n") // with no field but base, text and token
	c.Save("/page/A", "one\nTWO\nthree\n", "one\nTWO\nthree\nfour\n")
	for range 2 {
		c.Post(editA, form).Is(303)
	}
	c.Get("/raw/A").Exactly("ONE\nTWO\nthree\nfour\n")
	c.Get("/raw/A/5").Is(51)

	delete(form, "base")
	c.Post(editA, form).Is(303)
	c.Get("/raw/A").Exactly("ONE\ntwo\nthree\n")
}

func TestSavingAgainDoesNotSettleAConflict(t *testing.T) {
	c := start(t, "")
	c.Save("/page/A", "a\nb\nc\nd\n")
	form := typed(c.Browse(editA), "A\nmine\nc\nd\n")
	c.Save("/page/A", "a\ntheirs\nC\nd\n")
	page := c.Post(editA, form).Is(409, "<del>theirs</del>", "<ins>mine</ins>", `name="replace"`,
		"A\n▼▼▼ CONFLICT", "\nmine\n▲▲▲", "\nC\nd\n</textarea>", ">Save<")
	capsuletest.ValidHTML(t, "the conflict", page.Lacks("<ins>A</ins>").Body)

	form = formOn(page)
	form["preview"] = "1"
	form = formOn(c.Post(editA, form).Is(200, "<del>theirs</del>", `name="replace"`))
	c.Save("/page/A", "a\ntheirs\nC\nD\n")
	page = c.Post(editA, form).Is(409, "theirs</del>", "\nC\nD\n</textarea>", ">Save<")
	form = formOn(c.Post(editA, formOn(page)).Is(409))
	c.Get("/raw/A").Exactly("a\ntheirs\nC\nD\n")

	form["replace"] = "1"
	c.Post(editA, form).Is(303)
	c.Get("/raw/A").Exactly("A\nmine\nC\nD\n")
}

func TestWhatCannotBeMergedConflicts(t *testing.T) {
	for what, story := range map[string]struct{ before, mine, theirs, told string }{
		"they delete":      {"a\nb\n", "A\nb\n", "", "deleted this page"},
		"I delete":         {"a\nb\n", "", "a\nB\n", "Someone else saved"},
		"both start it":    {"", "mine\n", "theirs\n", "Someone else saved"},
		"nothing is left":  {"a\nb\n", "a\n", "b\n", "Someone else saved"},
		"the base is gone": {"a\nb\n", "A\nb\n", "a\nB\n", "Someone else saved"},
	} {
		t.Run(what, func(t *testing.T) {
			c := start(t, "")
			if story.before != "" {
				c.Save("/page/A", story.before)
			}
			form := typed(c.Browse(editA), story.mine)
			c.Save("/page/A", story.theirs)
			if what == "the base is gone" {
				form["base"] = "0123456789abcdef01234567"
			}
			for range 2 {
				form = formOn(c.Post(editA, form).Is(409, story.told))
			}
			expect.Equal(t, "the text in the form", unmarked(form["text"]), story.mine)
			stored, _ := os.ReadFile(c.Path("wiki/page/A.gmi"))
			expect.Equal(t, "the page", string(stored), story.theirs)
		})
	}
}

func TestAnEditOfARenamedPageIsNotLost(t *testing.T) {
	c := start(t, "")
	form := typed(c.Browse("/do/edit/Moons"), "Atlas")
	c.Post("/do/rename/Moons", capsuletest.Form{"text": "Satellites", "token": capsuletest.Token}).Is(303)
	c.Post("/do/edit/Moons", form).Is(409, "renamed to “Satellites”", "Atlas</textarea>")
}

// restored is the form that a browser sends after Back: a new one, with the old one's text.
func restored(old, anew capsuletest.Form, text string) capsuletest.Form {
	anew["opened"] = old["opened"]
	anew["text"] = text
	return anew
}

func TestARestoredTextKeepsItsBase(t *testing.T) {
	c := start(t, "")
	c.Save("/page/A", "a\nb\n")
	old := formOn(c.Browse(editA))
	c.Save("/page/A", "a\nspam\n")
	c.Post(editA, restored(old, formOn(c.Browse(editA)), "a\nb\n")).Is(409, "<del>spam</del>")
	c.Post(editA, restored(old, formOn(c.Browse(editA)), "A\nb\n")).Is(303)
	c.Get("/raw/A").Exactly("A\nspam\n")

	old = typed(c.Browse(editA), "A\nHelo\n")
	c.Post(editA, old).Is(303)
	c.Post(editA, restored(old, formOn(c.Browse(editA)), "A\nHello\n")).Is(303)
	c.Get("/raw/A").Exactly("A\nHello\n")
}

func TestAPreviewsLinksLeadWhereThePagesWill(t *testing.T) {
	c := start(t, "")
	form := capsuletest.Form{"text": "=> Moons Near\n=> ../file/ring.png Ring", "preview": "1"}
	page := c.Post(editA, form).Is(200, `<base target="_blank">`, `href="/page/Moons"`, `<img src="/file/ring.png"`)
	capsuletest.ValidHTML(t, "the preview", page.With("Cache-Control", "private").Body)
}

func TestTheBaseIsLookedForInTheLatest200Revisions(t *testing.T) {
	c := start(t, "")
	c.Save("/page/A", "a\n0\n")
	tooOld := typed(c.Browse(editA), "A\n0\n")
	c.Save("/page/A", "a\n1\n")
	oldest := typed(c.Browse(editA), "A\n1\n")
	for i := range 200 {
		c.Save("/page/A", fmt.Sprint("a\n", i+2, "\n"))
	}
	c.Post(editA, tooOld).Is(409)
	c.Post(editA, oldest).Is(303)
	c.Get("/raw/A").Exactly("A\n201\n")
}

func TestEachConflictIsAskedAboutUntilItIsSettled(t *testing.T) {
	c := start(t, "")
	c.Save("/page/A", "a\nb\nc\nd\ne\n")
	form := typed(c.Browse(editA), "A\nb\nc\nd\nE\n")
	c.Save("/page/A", "X\nb\nc\nd\nY\n")
	page := c.Post(editA, form).Is(409)
	retype := func(old, anew string) capsuletest.Form {
		return typed(page, strings.Replace(formOn(page)["text"], old, anew, 1))
	}
	page = c.Post(editA, retype("\nc\n", "\nc!\n")).Is(409, "<del>X</del>", "<del>Y</del>").Lacks("<ins>c!", "<ins>!")

	form = retype("\nd\n", "\nd\n\n")
	form["token"] = "guess"
	page = c.Post(editA, form).Is(403, "Wrong token", "<del>X</del>", "<del>Y</del>", `name="replace"`)
	form = formOn(page)
	form["preview"] = "1"
	page = c.Post(editA, form).Is(200, "<del>X</del>", "<del>Y</del>")
	_, previewed, _ := strings.Cut(page.Body, `id="after"`)
	expect.NoText(t, previewed, "marker")

	page = c.Post(editA, retype("\nA\n", "\nA and X\n")).Is(409, "<del>Y</del>").Lacks("<del>X</del>")
	expect.Equal(t, "markers", strings.Count(page.Body, "▼▼▼"), 1)
	c.Get("/raw/A").Exactly("X\nb\nc\nd\nY\n")
	c.Post(editA, retype("\nE\n", "\nY\nE\n")).Is(303)
	c.Get("/raw/A").Exactly("A and X\nb\nc!\nd\n\nY\nE\n")
}

func TestOnlyTheBoxBringsBackADeletedPage(t *testing.T) {
	c := start(t, "")
	c.Save("/page/A", "a\n")
	form := typed(c.Browse(editA), "A\n")
	c.Save("/page/A", "")
	form = formOn(c.Post(editA, typed(c.Post(editA, form).Is(409), "All new\n")).Is(409, "deleted this page"))
	form["replace"] = "1"
	c.Post(editA, form).Is(303)
	c.Get("/raw/A").Exactly("All new\n")
}

func TestASecondSaveIsBasedOnTheFormsFirst(t *testing.T) {
	c := start(t, "")
	c.Save("/page/A", "a\nb\n")
	form := formOn(c.Browse(editA))
	send := func(text string) capsuletest.Reply {
		form["text"] = text
		return c.Post(editA, form)
	}
	for _, text := range []string{"a\nb\noops\n", "a\nb\n", "a\nb\noops\n", "", "a\nb\nnew lin\n", "a\nb\nnew line\n"} {
		send(text).Is(303)
		stored, _ := os.ReadFile(c.Path("wiki/page/A.gmi"))
		expect.Equal(t, "the page", string(stored), text)
	}

	c.Save("/page/A", "theirs\nb\nnew line\n")
	send("a\nb\nnew line\n").Is(409, "would undo that change")
	send("a\nb\nnew line\noops\n").Is(303)
	send("a\nb\nnew line\n").Is(303) // though no revision has the text before
	c.Get("/raw/A").Exactly("theirs\nb\nnew line\n")

	form = formOn(c.Browse(editA))
	previewed := maps.Clone(form)
	previewed["preview"] = "1"
	c.Post(editA, typed(c.Post(editA, previewed).Is(200), "theirs\nb\nnew line\noops\n")).Is(303)
	send("Theirs\nb\nnew line\n").Is(303)
	c.Get("/raw/A").Exactly("Theirs\nb\nnew line\n")
}

func TestASecondSaveAfterARestartIsNotLostInSilence(t *testing.T) {
	c := start(t, "wiki.named_tokens = {ada = 'a'}")
	c.Save("/page/A", "a\nb\n")
	form := typed(c.Browse(editA), "a\nb\noops\n")
	adas := typed(c.Browse(editA), "Ada\nb\n")
	c.Post(editA, form).Is(303)
	c.Restart()
	for _, text := range []string{"a\nb\n", "A\nb\n"} {
		form["text"] = text
		c.Post(editA, form).Is(409, "This page has changed", "oops")
	}
	adas["token"] = "a"
	c.Post(editA, adas).Is(303)
	c.Get("/raw/A").Exactly("Ada\nb\noops\n")
}

func TestAFormsProofStandsForTheTokenInThatFormOnly(t *testing.T) {
	c := start(t, "")
	form := typed(c.Browse(editA), "text")
	form["preview"] = "1"
	form = formOn(c.Post(editA, form).Is(200).Lacks(capsuletest.Token))
	form["token"] = ""
	c.Post("/do/edit/B", form).Is(403)
	other := maps.Clone(form)
	other["form"] = "another"
	delete(other, "opened")
	c.Post(editA, other).Is(403)

	form["remember"] = "1"
	c.Post(editA, form).Is(303).Without("Set-Cookie")
	c.Reconfigure(capsuletest.WebOn + "wiki.tokens = ['another token']")
	form["text"] = "more"
	c.Post(editA, form).Is(403, "more</textarea>")
}
