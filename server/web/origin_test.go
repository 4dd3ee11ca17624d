package web_test

import (
	"regexp"
	"testing"

	"daphnis/internal/testkit/capsuletest"
)

const null = "Origin: null"

func ticked(page capsuletest.Reply) capsuletest.Form {
	form := formOn(page)
	form["confirm"] = regexp.MustCompile(`name="confirm" type="checkbox" value="(.*?)"`).FindStringSubmatch(page.Body)[1]
	return form
}

func TestAFormOfUnknownOriginComesBackAndNeedsATick(t *testing.T) {
	c := start(t, "")
	const edit = "/do/edit/Moons"
	session := signIn(c, "", capsuletest.Token).Cookie()
	form := typed(c.Browse(edit), "My essay")
	form["summary"] = "Why"
	form["remember"] = "1"
	page := c.Post(edit, form, null, session).Is(403, "another site", form["base"], "My essay</textarea>", `value="Why"`)
	capsuletest.ValidHTML(t, "the form", page.Lacks(capsuletest.Token, " checked").Without("Set-Cookie").Body)

	c.Post(edit, formOn(page), session, "Sec-Fetch-Site: same-origin").Is(403, "My essay</textarea>")
	c.Post(edit, ticked(page), null, session, "Sec-Fetch-Site: cross-site").Is(403, "My essay</textarea>")
	c.Post(edit, ticked(page), session, "Origin: http://elsewhere.test").Is(403).Lacks("My essay")
	c.Post("/do/edit/Rings", ticked(page), null, session).Is(403)
	c.Post(edit, ticked(c.Post(edit, form, null)), null, session).Is(403)
	c.Post(edit, ticked(c.From("127.0.0.2").Post(edit, form, null, session)), null, session).Is(403)
	c.Get("/raw/Moons").Exactly("Daphnis and Pan.\n")

	form = ticked(page)
	form["preview"] = "1"
	c.Post(edit, formOn(c.Post(edit, form, null, session).Is(200)), null, session).Is(303)
	c.Get("/raw/Moons").Exactly("My essay")

	c.Post("/do/add/Moons", capsuletest.Form{"text": "A line"}, null, session).Is(403, `value="A line"`, `name="confirm"`)
	c.Post("/do/revert/Moons/1", nil, null, session).Is(403).Lacks(`method="post"`)
}

func TestTheSpeedBumpGivesADoubtedTextBackToo(t *testing.T) {
	c := start(t, "bump.requests = 4")
	v := c.From("127.0.0.2")
	form := capsuletest.Form{"text": "My essay"}
	for range 4 {
		v.Post(editA, form, null).Is(403, "My essay</textarea>", `name="confirm"`)
	}
	v.Browse(trap).Is(429)
	v.Post(editA, form, null).Is(429, "My essay</textarea>", `name="confirm"`)
}
