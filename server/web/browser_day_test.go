package web_test

import (
	"encoding/binary"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/phototest"
	"daphnis/internal/testkit/suite"
)

// The speed bump is on its defaults, and the day goes by in seconds.
func TestAnEditorsDayInChromium(t *testing.T) {
	suite.Slow(t) // before the picture is drawn
	c := start(t, "bump.allow = ['127.0.0.9']\n"+
		"wiki.mime_types = ['image']\n"+
		"wiki.named_tokens = {ada = 'ada-token', eve = 'leaked'}")
	photo := filepath.Join(t.TempDir(), "ring.png")
	expect.NoError(t, os.WriteFile(photo, []byte(picture(t)), 0o666))
	b := openBrowser(t, c)

	b.arrive(200, "", b.visit("/"))
	b.arrive(200, "", follow("New page"))
	b.arrive(200, "Edit Pan", fill("#q", "Pan"), press("main button"))
	b.arrive(200, "Signed in as ada", fill("#text", "Pan is small.\n=> /page/Atlas Atlas"), fill("#summary", "A start"),
		fill("#token", " ada-token "), press("#remember"), press("#send"))
	expect.Equal(t, "the missing link", evaluate[string](b, "document.querySelector('a.missing').innerText"), "Atlas")

	b.arrive(200, "Upload", b.visit("/do/upload"))
	b.arrive(200, "=> /file/ring.png", chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{photo}),
		press("#replace"), press("#send"))
	b.arrive(200, "", b.visit("/page/Pan"))
	b.arrive(200, "Edit Pan", follow("Edit"))
	b.arrive(200, "walnut", fill("#text", "Pan is a walnut.\n=> /file/ring.png Its gap"), press("#send"))
	width := evaluate[int](b, "document.images[0].decode().then(() => document.images[0].naturalWidth)")
	expect.Equal(t, "the picture's width", width, 900)

	b.arrive(200, "Rename", follow("Rename"))
	b.arrive(200, "walnut", fill("#text", "Pan (moon)"), press("#send"))
	b.arrive(200, "A start", follow("History"))

	c.From("127.0.0.9").Put("/page/Pan%20(moon);token=leaked", "Buy pills").Is(30)
	b.arrive(200, "by eve", follow("Changes"))
	b.arrive(200, "Pan (moon)", b.visit("/do/rollback/eve"))
	b.arrive(200, "", press("#send"))
	b.arrive(200, "walnut", b.visit("/page/Pan"))
	b.arrive(200, "Pan (moon)", fill("[name=q]", "walnut pan"), press("header button"))
	b.arrive(200, "", follow("Sign out"))
	b.arrive(200, "Sign in", press("#send"))
}

func TestAClubsDayInChromium(t *testing.T) {
	c := start(t, "wiki.spaces = ['club']\nwiki.private = ['club']\nwiki.reader_tokens = ['member-token']\n"+
		"wiki.mime_types = ['image']\nwiki.named_tokens = {ada = 'ada-token'}")
	photo := filepath.Join(t.TempDir(), "night.jpg")
	expect.NoError(t, os.WriteFile(photo, []byte(phototest.Located()), 0o666))
	const shown = "document.images[0].decode().then(() => document.images[0].naturalWidth > 0)"
	const converted = "Come to all Club nights.\n=> /club/page/Club%20nights Club nights\n"

	editor := openBrowser(t, c)
	editor.arrive(403, "members only", editor.visit("/club/do/edit/News"))
	editor.arrive(200, "Edit News", fill("#token", "ada-token"), press("#send"))
	editor.arrive(200, "looks like Markdown", fill("#text", pasted), press("#send"))
	editor.arrive(200, "Come to all Club nights.", press(".offer button"))
	expect.Equal(t, "the converted text", evaluate[string](editor, "text.value"), converted)
	editor.arrive(200, "What links here", press("#send"))

	editor.arrive(200, "Upload", editor.visit("/club/do/upload"))
	editor.arrive(200, "location was removed", chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{photo}), press("#send"))
	line := evaluate[string](editor, "document.querySelector('pre').innerText")
	editor.arrive(200, "Edit News", editor.visit("/club/do/edit/News"))
	editor.arrive(200, "What links here", fill("#text", converted+line), press("#send"))
	expect.Equal(t, "the editor sees the photo", evaluate[bool](editor, shown), true)

	stranger := openBrowser(t, c)
	stranger.arrive(403, "members only", stranger.visit("/club/file/night.jpg"))
	stranger.arrive(403, "members only", stranger.visit("/club/page/News"))
	expect.NoText(t, evaluate[string](stranger, "document.body.innerText"), "Club nights")
	stranger.arrive(200, "Come to all Club nights.", fill("#token", "member-token"), press("#send"))
	expect.Equal(t, "the member sees the photo", evaluate[bool](stranger, shown), true)
}

// Browsers say who caused a request to 127.0.0.1 and to HTTPS, but not to a name over plain HTTP.
func TestAnotherSiteCannotBlockAReaderInChromium(t *testing.T) {
	for _, host := range []string{"127.0.0.1", "wiki.test"} {
		c := start(t, "bump.allow = []")
		b := openBrowser(t, c)
		b.origin = fmt.Sprint("http://", host, ":", c.Web.Port())

		page := `<p>hostile</p><img src="` + b.origin + `/do/speed-bump/trap">`
		page += `<iframe src="` + b.origin + `/history/Rings"></iframe>`
		for i := range 40 {
			page += fmt.Sprintf(`<img src="%s/diff/Moons/%d"><link rel="prefetch" href="%[1]s/raw/Moons/%d">`, b.origin, i, i)
		}
		other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "text/html")
			_, _ = io.WriteString(w, page)
		}))
		defer other.Close()

		for range 3 {
			b.arrive(200, "hostile", chromedp.Navigate(strings.Replace(other.URL, "127.0.0.1", "other.test", 1)))
		}
		b.arrive(200, "Daphnis and Pan.", b.visit("/page/Moons"))
		b.arrive(200, "Moons (current)", follow("History"))
	}
}

// silence returns a WAV file of so many seconds.
func silence(t *testing.T, seconds uint32) string {
	const rate = 48000
	file, err := binary.Append([]byte("RIFF"), binary.LittleEndian, 36+seconds*rate)
	expect.NoError(t, err)
	file, err = binary.Append(append(file, "WAVEfmt "...), binary.LittleEndian, []uint32{16, 1<<16 | 1, rate, rate, 8<<16 | 1})
	expect.NoError(t, err)
	file = binary.LittleEndian.AppendUint32(append(file, "data"...), seconds*rate)
	return string(file) + strings.Repeat("\x80", int(seconds*rate))
}

func TestPlayerAndTabsInChromium(t *testing.T) {
	c := start(t, quiz+"bump.allow = []")
	c.Write("wiki/file/song.wav", silence(t, 600))
	c.Write("wiki/file/player.html", `<p>player</p><audio src="song.wav" preload="auto"></audio>`)
	for i := range 11 {
		c.Admin().Save("/page/Often", fmt.Sprint("take ", i))
	}
	b := openBrowser(t, c)
	b.arrive(200, "player", b.visit("/file/player.html"))
	for i := range 40 {
		at := 599 - 14*i
		evaluate[bool](b, fmt.Sprintf("(document.querySelector('audio').currentTime = %d) > 0", at))
		expect.Eventually(t, "the player gets there", func() bool {
			const isAt = "(a => !a.seeking && !a.error && a.readyState > 1 && a.currentTime == %d)"
			return evaluate[bool](b, fmt.Sprintf(isAt, at)+"(document.querySelector('audio'))")
		})
	}

	b.arrive(200, "take 10", b.visit("/page/Often"))
	b.arrive(200, "(current)", follow("History"))
	var tabs []browser
	for i := range 10 {
		tab := b
		var closeTab func()
		tab.ctx, closeTab = chromedp.NewContext(b.ctx)
		defer closeTab()
		expect.NoError(t, chromedp.Do(tab.ctx, tab.visit(fmt.Sprint("/diff/Often/", i+1))))
		tabs = append(tabs, tab)
	}
	tabs[9].arrive(200, "take 10", fill("#text", "saturn"), press("#send"))
	for i, tab := range tabs[:9] {
		tab.arrive(200, fmt.Sprint("take ", i), chromedp.Reload())
	}
}
