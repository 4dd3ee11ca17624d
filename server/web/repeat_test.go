package web_test

import (
	"strings"
	"sync"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

func TestADoubleClickActsOnce(t *testing.T) {
	c := start(t, "wiki.mime_types = ['image']\nwiki.named_tokens = {eve = 'e'}")
	c.Save("/file/ring.png;mime=image/png", "newer")
	c.Put("/page/Spam;token=e", "Pills").Is(30)
	changes := func() int { return strings.Count(c.Read("wiki/changes.log"), "\n") }

	for _, click := range [][2]string{
		{"/do/add/Moons", "A line"}, {"/do/comment/Moons", "Lovely"}, {"/do/revert/Rings/1", ""}, {"/do/restore/ring.png", ""},
		{"/do/edit/Rings", "Anew"}, {"/do/edit/Rings", ""}, {"/do/undelete/Rings", ""},
		{"/do/rollback/eve", ""}, {"/do/rename/Rings", "Hoops"},
	} {
		path := click[0]
		before := changes()
		form := typed(c.Browse(path).Is(200), click[1])

		var replies [4]capsuletest.Reply
		var clicks sync.WaitGroup
		for i := range 3 {
			clicks.Go(func() { replies[i] = c.Post(path, form) })
		}
		clicks.Wait()
		replies[3] = c.Post(path, form)

		for _, reply := range replies {
			expect.Equal(t, path+" succeeds", reply.Status < 400, true)
			expect.Equal(t, "the reply to "+path,
				reply.Header.Get("Location")+reply.Body, replies[0].Header.Get("Location")+replies[0].Body)
		}

		lines := 1
		if strings.HasPrefix(path, "/do/rename/") { // one for each name
			lines = 2
		}
		expect.Equal(t, "changes by "+path, changes()-before, lines)
	}

	id := formOn(c.Browse("/do/upload"))["form"]
	before := changes()
	for _, content := range []string{"one", "one", "two"} {
		upload(c.Visitor, "form", id, "replace", "1", "token", capsuletest.Token, "file:ring.png", content).
			Is(200, "/file/ring.png")
	}
	expect.Equal(t, "changes by uploads", changes()-before, 2)
}

func TestWhatIsNoDoubleClickActsAgain(t *testing.T) {
	c := start(t, "")
	const add = "/do/add/A"
	form := typed(c.Browse(add), "x")
	form["token"] = "guess"
	c.Post(add, form).Is(403)
	form["token"] = capsuletest.Token
	c.Post(add, form).Is(303)
	form["text"] = "another text"
	c.Post(add, form).Is(303)
	c.Post(add, typed(c.Browse(add), "another text")).Is(303)
	for range 2 {
		c.Post(add, capsuletest.Form{"text": "a script", "token": capsuletest.Token}).Is(303)
	}
	c.Get("/raw/A").Exactly("x\nanother text\nanother text\na script\na script\n")

	session := signIn(c, "", capsuletest.Token).Cookie()
	form = formOn(c.Browse("/do/sign-out", session))
	for range 2 { // the browser may see only the second reply
		c.Post("/do/sign-out", form, session).With("Set-Cookie", "daphnis_editor=;")
	}
}
