package web_test

import (
	"regexp"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

// filledIn returns the edit form on a page, with a text and the token typed in.
func filledIn(page capsuletest.Reply, text string) capsuletest.Form {
	base := regexp.MustCompile(`name="base" value="(\w*)"`).FindStringSubmatch(page.Body)
	return capsuletest.Form{"base": base[1], "text": text, "token": capsuletest.Token}
}

func TestEditByForm(t *testing.T) {
	c := start(t, "")
	c.Browse("/do/new?q=New+moon").Is(303).With("Location", "/do/edit/New%20moon")
	form := filledIn(c.Browse("/do/edit/New%20moon").Is(200), "One\r\n* two")

	form["preview"] = "1"
	c.Post("/do/edit/New%20moon", form).Is(200, "* two</textarea>", "<li>two</li>").With("Cache-Control", "private")
	c.Get("/page/New%20moon").Is(51)

	delete(form, "preview")
	form["token"] = "guess"
	c.Post("/do/edit/New%20moon", form).Is(403, "Wrong token", "* two</textarea>").Lacks("guess")

	form["token"] = capsuletest.Token
	for range 2 { // a double click is no conflict
		c.Post("/do/edit/New%20moon", form).Is(303).With("Location", "/page/New%20moon")
	}
	c.Get("/raw/New%20moon").Exactly("One\n* two")
	c.Get("/raw/New%20moon/2").Is(51)

	c.Post("/do/edit/New%20moon", filledIn(c.Browse("/do/edit/New%20moon"), "\r\n")).Is(303).With("Location", "/history/")
	c.Browse("/page/New%20moon").Is(404, "/do/undelete/")
	c.Post("/do/undelete/New%20moon", capsuletest.Form{"token": capsuletest.Token}).Is(303)
	c.Get("/raw/New%20moon").Exactly("One\n* two")
}

func TestConflictKeepsBothTexts(t *testing.T) {
	c := start(t, "")
	form := filledIn(c.Browse("/do/edit/Moons"), "Daphnis and Atlas.")
	c.Save("/page/Moons", "Daphnis and Mimas.")
	conflict := c.Post("/do/edit/Moons", form).Is(409, "Someone else saved",
		"<del>Mimas</del>", "<ins>Atlas</ins>", "Daphnis and Atlas.</textarea>")
	c.Get("/raw/Moons").Exactly("Daphnis and Mimas.")
	c.Post("/do/edit/Moons", filledIn(conflict, "Atlas and Mimas.")).Is(303)
	c.Get("/raw/Moons").Exactly("Atlas and Mimas.")
}

func TestFormsFromOtherSitesAreRefused(t *testing.T) {
	c := start(t, "wiki.comments = 'open'")
	for _, header := range []string{
		"Sec-Fetch-Site: cross-site",
		"Sec-Fetch-Site: same-site",
		"Origin: http://elsewhere.test",
		"Origin: null",
	} {
		c.Post("/do/comment/Moons", capsuletest.Form{"text": "Spam"}, header).Is(403, "another site")
	}
	c.Browse("/do/comment/Moons?q=Spam").Is(200).Lacks(`name="token"`)
	c.Browse("/do/revert/Rings/1?q=" + capsuletest.Token).Is(200)
	c.Post("/do/comment/Moons", capsuletest.Form{"text": "Lovely\r\n# moons"}, "Sec-Fetch-Site: same-origin").Is(303)
	c.Get("/raw/Comments%20on%20Moons").Exactly("🗨 Lovely  # moons\n")
	expect.Equal(t, "the page", c.Read("wiki/page/Rings.gmi"), rings)
}

func TestCommentNeedsTheToken(t *testing.T) {
	c := start(t, "")
	c.Post("/do/comment/Moons", capsuletest.Form{"text": "Lovely"}).Is(403, "needs a token", `value="Lovely"`)
	c.Post("/do/comment/Moons", capsuletest.Form{"text": "Lovely", "token": capsuletest.Token}).Is(303)
	c.Browse("/page/Comments%20on%20Moons").Is(200, "🗨 Lovely")
}

func TestWithoutATokenNothingOffersToEdit(t *testing.T) {
	c := start(t, "wiki.tokens = []")
	c.Browse("/page/Moons").Is(200).Lacks("/do/edit", "/do/comment")
	c.Post("/do/edit/Moons", capsuletest.Form{"text": "x", "token": ""}).Is(403, "client certificate")
}

func TestTextThatIsTooLongComesBackWithinReason(t *testing.T) {
	c := start(t, "wiki.max_page_size = 1000")
	post := func(size int) capsuletest.Reply {
		return c.Post("/do/edit/A", capsuletest.Form{"text": strings.Repeat("x", size), "token": capsuletest.Token})
	}
	post(60_000).Is(413, "xxx</textarea>")
	post(70_000).Is(413, "1000 bytes").Lacks("xxx")
	c.Post("/do/edit/A", capsuletest.Form{"text": "x", "other": strings.Repeat("x", 50_000), "token": capsuletest.Token}).Is(413)
}
