package web_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

func TestUploadKeepsBothFilesIfTheFormSaysSo(t *testing.T) {
	c := start(t, "wiki.mime_types = ['image']")
	token := capsuletest.Token
	capsuletest.ValidHTML(t, "the form", c.Browse("/do/upload").Is(200, `name="keep" value="1"`, `name="replace"`).Body)
	upload(c.Visitor, "keep", "1", "token", token, "file:image.png", "first").Is(200, "/file/image.png").Lacks("Another file")
	upload(c.Visitor, "keep", "1", "token", token, "file:image.png", "second").Is(200, "Another file", "=&gt; /file/image-2.png")
	c.Get("/file/image.png").Exactly("first")
	c.Get("/file/image-2.png").Exactly("second")

	upload(c.Visitor, "keep", "1", "replace", "1", "token", token, "file:image.png", "told to").Is(200)
	c.Get("/file/image.png").Exactly("told to")
	upload(c.Visitor, "token", token, "file:image.png", "a script's").Is(200)
	c.Get("/file/image.png").Exactly("a script's")
}

func TestAnEmptyUploadReplacesNothing(t *testing.T) {
	c := start(t, "wiki.mime_types = ['image']")
	upload(c.Visitor, "token", capsuletest.Token, "file:ring.png", "").Is(400, "is empty")
	upload(c.Visitor, "file:ring.png", "", "token", capsuletest.Token).Is(400, "is empty")
	c.Get("/file/ring.png").Exactly("0123456789")
}

func TestTwoPhotosOfOneNameInChromium(t *testing.T) {
	c := start(t, "wiki.mime_types = ['image']")
	b := openBrowser(t, c)
	photo := filepath.Join(t.TempDir(), "image.png")
	send := func(content, shown string, more ...step) {
		expect.NoError(t, os.WriteFile(photo, []byte(content), 0o666))
		b.arrive(200, "Upload", b.visit("/do/upload"))
		choose := chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{photo})
		b.arrive(200, shown, append(more, fill("#token", capsuletest.Token), choose, press("#send"))...)
	}
	send("first", "=> /file/image.png")
	send("second", "=> /file/image-2.png")
	c.Get("/file/image.png").Exactly("first")
	send("third", "=> /file/image.png", press("#replace"))
	c.Get("/file/image.png").Exactly("third")
}

func TestAnUploadGivesTheLineThatTheTutorialShows(t *testing.T) {
	const line = " /file/rings.jpg rings.jpg"
	tutorial, err := os.ReadFile("../../docs/tutorial.md")
	expect.NoError(t, err)
	expect.Text(t, string(tutorial), "`=>"+line+"`")
	c := start(t, "wiki.mime_types = ['image']")
	upload(c.Visitor, "token", capsuletest.Token, "file:rings.jpg", "x").Is(200, "=&gt;"+line)
}
