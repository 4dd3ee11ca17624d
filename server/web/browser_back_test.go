package web_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

// withAndWithoutCache tells a story with the back/forward cache on, and off. It starts in the editor of a page.
func withAndWithoutCache(t *testing.T, story func(*testing.T, *capsuletest.Capsule, browser)) {
	for _, cached := range []bool{true, false} {
		t.Run(fmt.Sprint("cache ", cached), func(t *testing.T) {
			c := start(t, "")
			c.Save("/page/A", "a\nb\n")
			b := openBrowser(t, c, chromedp.Flag("disable-back-forward-cache", !cached))
			b.arrive(200, "Edit A", b.visit(editA))
			evaluate[bool](b, "window.kept = true")
			b.leave()
			b.backTo("a\nb\n")
			expect.Equal(t, "the page was kept alive", evaluate[bool](b, "window.kept ?? false"), cached)
			story(t, c, b)
		})
	}
}

// navigateBy runs a script that leads away. The next page may arrive before the script's result
// does, which the driver reports as an error; the caller's wait shows whether the script worked.
// Until the old page is shown again, window.left tells it from the next one.
func (b browser) navigateBy(script string) {
	b.t.Helper()
	evaluate[bool](b, "window.left = true; addEventListener('pageshow', e => { if (e.persisted) left = false }); true")
	_, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](script+"; true"))
	if err != nil && !strings.Contains(err.Error(), "target navigated") {
		b.t.Fatal(err)
	}
}

// do runs a script, and waits for the page that it leads to. The driver loses track of a page that was kept alive.
func (b browser) do(script, text string) {
	b.t.Helper()
	b.navigateBy(script)
	var shown string
	expect.Eventually(b.t, "the next page", func() bool {
		const read = "!window.left && document.readyState == 'complete' ? document.body.innerText : ''"
		shown, _ = chromedp.Run(b.ctx, chromedp.Evaluate[string](read)) // which fails between pages
		return shown != ""
	})
	expect.Text(b.t, shown, text)
}

func (b browser) leave() { b.do("location.href = '/page/Rings'", "Saturn has rings") }

// retype replaces the editor's text as typing does.
func (b browser) retype(text string) {
	evaluate[bool](b, fmt.Sprintf("text.select(); text.focus(); document.execCommand('insertText', false, %q)", text))
}

const (
	giveToken = "token.value = '" + capsuletest.Token + "'; "
	save      = "send.click()"
	preview   = "document.querySelector('[name=preview]').click()"
)

func TestSavingAgainAfterBackInChromium(t *testing.T) {
	withAndWithoutCache(t, func(_ *testing.T, c *capsuletest.Capsule, b browser) {
		for _, text := range []string{"a\nb\noops\n", "a\nb\n", "a\nb\nnew lin\n", "a\nb\nnew line\n"} {
			b.retype(text)
			b.do(giveToken+save, "History")
			c.Get("/raw/A").Exactly(text)
			b.backTo(text)
		}
	})
}

func TestBackToAFormThatWasGivenTheTokenInChromium(t *testing.T) {
	withAndWithoutCache(t, func(_ *testing.T, c *capsuletest.Capsule, b browser) {
		b.retype("A\nb\n")
		b.do(giveToken+preview, "accepted")
		b.retype("A more\nb\n")
		b.leave()
		b.backTo("A more\nb\n")

		c.Save("/page/A", "theirs\nb\n")
		b.do(save, "Someone else saved")
		b.retype("A more\nb!\n")
		b.leave()
		b.backTo("A more\nb!\n")
		b.do(preview, "theirs")
		b.do(save, "still open")
		b.do("replace.click(); "+save, "History")
		c.Get("/raw/A").Exactly("A more\nb!\n")
	})
}

func TestBackToAnEditorWithNothingTypedInChromium(t *testing.T) {
	withAndWithoutCache(t, func(_ *testing.T, c *capsuletest.Capsule, b browser) {
		b.do("document.querySelector('.buttons a').click()", "History")
		c.Save("/page/A", "a\nB\n")
		b.backTo("a\nb\n") // the text that the form is based on
		b.retype("A\nb\n")
		b.do(giveToken+save, "History")
		c.Get("/raw/A").Exactly("A\nB\n")

		b.do("location.href = '"+editA+"'", "Edit A")
		b.retype(evaluate[string](b, "text.value.replace('B', 'B2')"))
		b.do(giveToken+save, "History")
		c.Get("/raw/A").Exactly("A\nB2\n")
	})
}

func TestAConflictIsInSightInChromium(t *testing.T) {
	c := start(t, "")
	b := openBrowser(t, c)
	expect.NoError(t, chromedp.Do(b.ctx, chromedp.EmulateViewport(1280, 720)))
	b.arrive(200, "Edit A", b.visit(editA))
	c.Save("/page/A", "1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n11\n12\n")
	b.arrive(409, "Someone else", fill("#text", "mine"), fill("#token", capsuletest.Token), press("#send"))
	const inSight = "[conflict, replace].every(e => e.getBoundingClientRect().bottom < innerHeight) && " +
		"text.getBoundingClientRect().top < innerHeight"
	expect.Equal(t, "the diff, the box and the text are in sight", evaluate[bool](b, inSight), true)
	shot, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	expect.NoError(t, err)
	expect.NoError(t, os.WriteFile(filepath.Join(t.ArtifactDir(), "conflict.png"), shot, 0o666))
}
