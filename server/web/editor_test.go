package web_test

import (
	"bytes"
	"fmt"
	"mime/multipart"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"daphnis/certs"
	"daphnis/internal/base/units"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

// signed returns a cookie as the capsule would have made it, with another end.
func signed(t *testing.T, c *capsuletest.Capsule, name, purpose string, end time.Duration) string {
	secret, err := certs.ReadSecret(c.Path("state/secret"))
	expect.NoError(t, err)
	return "Cookie: " + name + "=" + secret.Ticket(purpose, 7, time.Now().Add(end))
}

func TestSignInOnce(t *testing.T) {
	c := start(t, "wiki.named_tokens = {ada = 'a'}")
	c.Post("/do/edit/A", capsuletest.Form{"text": "x", "token": "a"}).Is(303).Without("Set-Cookie")
	guess := capsuletest.Form{"text": "x", "token": "guess", "remember": "on"}
	c.Post("/do/edit/A", guess).Is(403, " checked").Without("Set-Cookie")
	saved := c.Post("/do/comment/A", capsuletest.Form{"text": "x", "token": " a ", "remember": "on"})
	session := saved.Is(303).With("Set-Cookie", "Max-Age=2592000", "HttpOnly", "SameSite=Lax").Cookie()

	secret, err := certs.ReadSecret(c.Path("state/secret"))
	expect.NoError(t, err)
	_, ends, _ := secret.CheckTicket(time.Now(), "session a", strings.TrimPrefix(session, "Cookie: daphnis_editor="))
	expect.Equal(t, "days that the server honours it", time.Until(ends).Round(units.Day), 30*units.Day)

	c.Restart()
	c.Browse("/page/A").Is(200, "Sign in").Lacks("ada")
	c.Browse("/page/A", session).Is(200, "Signed in as ada", "/do/sign-out")
	c.Browse("/page/A").Lacks("ada")
	c.Browse("/do/edit/A", session).Is(200).Lacks(`name="token"`)
	c.Post("/do/edit/A", capsuletest.Form{"text": "y"}, session).Is(303)
	c.Get("/history/A").Is(20, "by ada", "by ada")
	c.Post("/do/edit/A", capsuletest.Form{"text": "z"}, session, "Sec-Fetch-Site: cross-site").Is(403)
	c.Browse("/do/sign-out", session).Without("Set-Cookie")
	c.Post("/do/sign-out", nil, session).Is(303).With("Set-Cookie", "daphnis_editor=;", "Max-Age=0")

	c.Post("/do/edit/A", capsuletest.Form{"text": "z"}, signed(t, c, "daphnis_editor", "session a", time.Minute)).Is(303)
	expired := signed(t, c, "daphnis_editor", "session a", -time.Minute)
	c.Post("/do/edit/A", capsuletest.Form{"text": "Late"}, expired).Is(403, "Late", `name="token"`)
	c.Reconfigure(capsuletest.WebOn + "wiki.named_tokens = {ada = 'b'}")
	c.Post("/do/edit/A", capsuletest.Form{"text": "Late"}, session).Is(403, "Late")
}

func TestPassCookieEndsAndThenSpares(t *testing.T) {
	c := start(t, "bump.restrict = 'always'\nbump.suspicious = 2")
	for i, stage := range []struct {
		end  time.Duration
		want [2]int
	}{
		{time.Minute, [2]int{200, 200}},
		{-time.Minute, [2]int{200, 429}},
		{-29 * units.Day, [2]int{200, 429}},
		{-30 * units.Day, [2]int{303, 429}},
	} {
		c.Admin().Converse("/do/speed-bump/reset", "yes")
		v := c.From(capsuletest.Address(i))
		cookie := signed(t, c, "daphnis_pass", "pass", stage.end)
		statuses := [2]int{v.Browse("/raw/Moons", cookie).Status, v.Browse("/raw/Moons", cookie).Status}
		expect.Equal(t, fmt.Sprint("a pass that ends in ", stage.end), statuses, stage.want)
	}
}

func TestSaveGoesThroughDuringABlock(t *testing.T) {
	c := start(t, quiz)
	v := c.From("127.0.0.2")
	form := filledIn(v.Browse("/do/edit/Moons"), "My long essay")
	v.Browse(trap).Is(429)
	form["token"] = ""
	form["summary"] = "Why"
	again := v.Post("/do/edit/Moons", form)
	again.Is(429, form["base"], "My long essay</textarea>", `value="Why"`, `name="token"`, "Ringed planet?")
	capsuletest.ValidHTML(t, "the form", again.Body)
	form["answer"] = "saturn"
	v.Post("/do/edit/Moons", form).Is(403, "needs a token", "My long essay</textarea>")

	for range 2 { // however often
		v.Browse(trap).Is(429)
		v.Post("/do/edit/Moons", capsuletest.Form{"text": "My long essay", "token": capsuletest.Token}).Is(303)
		v.Browse("/page/Moons").Is(200, "My long essay")
	}
	v.Browse(trap).Is(429)
	v.Save("/page/Moons", "By Titan")
}

func TestOpenCommentsTakeTheQuestion(t *testing.T) {
	c := start(t, quiz+"wiki.comments = 'open'")
	blind := c.From("127.0.0.2")
	person := c.From("127.0.0.3")
	reader := c.From("127.0.0.4")
	for i := range 24 {
		blind.Post("/do/comment/Moons", capsuletest.Form{"text": fmt.Sprint("Spam ", i)})
		blind.Follow(fmt.Sprint("/do/comment/Moons?Spam", i))
	}
	c.Get("/page/Comments on Moons").Is(51)

	person.Browse("/do/comment/Moons").Is(200, `name="text"`, "Ringed planet?", `name="answer"`)
	wrong := capsuletest.Form{"text": "Lovely", "answer": "Mars"}
	person.Post("/do/comment/Moons", wrong).Is(403, "not the answer", `value="Lovely"`)
	person.Post("/do/comment/Moons", capsuletest.Form{"text": "Lovely", "answer": "Saturn"}).Is(303)
	person.Browse("/do/comment/Moons").Lacks("Ringed planet?")
	reader.Converse("/do/comment/Moons?Typed first", "saturn", "yes").Is(20, "🗨 Lovely", "🗨 Typed first")
	c.From("127.0.0.5").Post("/do/comment/Moons", capsuletest.Form{"text": "An editor's", "token": capsuletest.Token}).Is(303)

	prompt, _ := reader.Follow("/do/comment/Moons")
	reader.Get(trap).Is(44)
	reader.Converse(prompt+"?"+strings.Repeat("Blocked,", 105), "saturn", "yes").Is(20, strings.Repeat("Blocked,", 105))
	c.Reconfigure(capsuletest.WebOn + "wiki.comments = 'open'\nbump.questions = []")
	c.From("127.0.0.6").Post("/do/comment/Moons", capsuletest.Form{"text": "Unasked"}).Is(303)
}

func TestQuestionIsJudgedAsItWasShown(t *testing.T) {
	const questions = "bump.questions = [{question = '1?', answers = [1]}, {question = '2?', answers = [2]}]"
	c := start(t, "bump.restrict = 'always'\n"+questions)
	for i := range 12 {
		ask := c.From(capsuletest.Address(2 * i)).Get(fmt.Sprint("/raw/Moons?", i)).Is(30).Meta
		shown := c.From(capsuletest.Address(2 * i)).Get(ask).Meta
		other := c.From(capsuletest.Address(2*i + 1))
		other.Get(ask+"?"+shown[len(shown)-2:len(shown)-1]).Is(30, "/raw/Moons")
		other.Get(ask).Is(30, "/raw/Moons") // as a second tab would
	}
}

// upload posts fields, given as names and values in turn. The file's name follows "file:".
func upload(v capsuletest.Visitor, fields ...string) capsuletest.Reply {
	v.T.Helper()
	var body bytes.Buffer
	w := multipart.NewWriter(&body)
	for i := 0; i < len(fields); i += 2 {
		if name, isFile := strings.CutPrefix(fields[i], "file:"); isFile {
			part, _ := w.CreateFormFile("file", name)
			_, _ = part.Write([]byte(fields[i+1]))
		} else {
			_ = w.WriteField(fields[i], fields[i+1])
		}
	}
	expect.NoError(v.T, w.Close())
	return v.HTTP(http.MethodPost, "/do/upload", body.String(), "Content-Type: "+w.FormDataContentType())
}

func TestUploadInTheBrowser(t *testing.T) {
	c := start(t, "wiki.mime_types = ['image']\nwiki.max_file_size = '3MB'")
	large := strings.Repeat("\x89PNG\r\n", 400_000)
	token := capsuletest.Token
	done := upload(c.Visitor, "summary", "A ring", "token", token, `file:C:\Photos\my ring.png`, large)
	done.Is(200, "=&gt; /file/my%20ring.png my ring.png")
	capsuletest.ValidHTML(t, "the result", done.Body)
	expect.Equal(t, "the file is whole", c.Get("/file/my ring.png").Is(20, "image/png").Body == large, true)
	upload(c.Visitor, "file:late.png", "png", "token", token, "summary", "Token last").Is(200, "/file/late.png")
	c.Get("/do/changes").Is(20, "(+3 bytes): Token last", "(+2.4 MB): A ring")

	upload(c.Visitor, "token", token, "file:a.pdf", large).Is(415, "application/pdf is not allowed", "wiki.mime_types")
	upload(c.Visitor, "token", token, "file:a.png", large+large).Is(413, "the limit is 3 MB (3000000 bytes)")
	upload(c.Visitor, "token", token, "file:.a.png", "x").Is(400, "cannot start with a dot")
	upload(c.Visitor, "token", token).Is(400, "Choose a file")
	upload(c.Visitor, "summary", large, "file:a.png", "x").Is(413)
	upload(c.Visitor, "token", "guess", "file:a.png", large).Is(403, "Wrong token")
	upload(c.Visitor, "file:a.png", large).Is(403, "needs a token")
	cut := "--b\r\nContent-Disposition: form-data; name=token\r\n\r\n" + token + "\r\n" +
		"--b\r\nContent-Disposition: form-data; name=file; filename=a.png\r\n\r\nhalf"
	c.HTTP(http.MethodPost, "/do/upload", cut, "Content-Type: multipart/form-data; boundary=b").Is(400, "shorter")
	c.Get("/file/a.png").Is(51)
	expect.Eventually(t, "nothing is left over", func() bool {
		left, _ := filepath.Glob(c.Path("wiki/.daphnis/stage-*"))
		return len(left) == 0
	})
}
