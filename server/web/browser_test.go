package web_test

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/suite"
)

// browser is headless Chromium on one capsule.
type browser struct {
	t      *testing.T
	ctx    context.Context
	origin string
}

type step = chromedp.Action[chromedp.Void]

func openBrowser(t *testing.T, c *capsuletest.Capsule, more ...chromedp.ExecAllocatorOption) browser {
	suite.Slow(t)
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(suite.Program(t, "chromium", "chromium-browser", "google-chrome")), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true),
		chromedp.Flag("host-resolver-rules", "MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	options = append(options, more...)
	if os.Geteuid() == 0 { // Chromium refuses to run as root otherwise
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return browser{t, ctx, "http://" + c.Web.String()}
}

func evaluate[T any](b browser, expression string) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	expect.NoError(b.t, err)
	return result
}

// arrive takes steps that lead to a page, and checks its status and visible text.
func (b browser) arrive(status int64, text string, steps ...step) {
	b.t.Helper()
	response, err := chromedp.RunResponse(b.ctx, steps...)
	expect.NoError(b.t, err)
	expect.Equal(b.t, "the status of "+response.URL, response.Status, status)
	expect.Text(b.t, evaluate[string](b, "document.documentElement.innerText ?? document.documentElement.textContent"), text)
}

func (b browser) visit(path string) step { return chromedp.Navigate(b.origin + path) }

func follow(label string) step { return chromedp.Click(chromedp.Search(`//a[.="` + label + `"]`)) }
func press(css string) step    { return chromedp.Click(chromedp.CSS(css)) }
func fill(css, text string) step {
	return chromedp.Steps(chromedp.SetValue(chromedp.CSS(css), "-"), chromedp.SendKeys(chromedp.CSS(css), "\b"+text))
}

func picture(t *testing.T) string {
	img := image.NewRGBA(image.Rect(0, 0, 900, 200))
	draw.Draw(img, img.Bounds(), image.NewUniform(color.RGBA{R: 200, G: 170, B: 110, A: 255}), image.Point{}, draw.Src)
	var file bytes.Buffer
	expect.NoError(t, png.Encode(&file, img))
	return file.String()
}

func TestAVisitInChromium(t *testing.T) {
	suite.Slow(t) // before the picture is drawn
	c := start(t, quiz+"bump.allow = []")
	var gallery string
	for i := range 50 {
		c.Write(fmt.Sprint("wiki/file/", i, ".png"), picture(t))
		gallery += fmt.Sprint("=> /file/", i, ".png\n")
	}
	c.Admin().Save("/page/Gallery", gallery)
	b := openBrowser(t, c)

	b.arrive(200, "Gallery", b.visit("/page/Gallery"))
	expect.Equal(t, "images that load", evaluate[int](b,
		`Promise.all([...document.images].map(i => { i.loading = "eager"; return i.decode() })).then(all => all.length)`), 50)
	b.arrive(200, "Daphnis and Pan.", fill("[name=q]", "pan"), press("header button"))
	b.arrive(200, "Daphnis and Pan.", follow("Moons"))

	b.arrive(200, "Edit Moons", follow("Edit"))
	b.arrive(200, "Atlas, too.", fill("#text", "Atlas, too."), press("[name=preview]"))
	c.Admin().Save("/page/Moons", "Mimas, too.")
	b.arrive(409, "Someone else saved", fill("#token", capsuletest.Token), press("#send"))
	expect.Equal(t, "the text in the form", unmarked(evaluate[string](b, "document.forms[1].text.value")), "Atlas, too.")
	b.arrive(200, "Atlas and Mimas.", fill("#text", "Atlas and Mimas."), press("#send"))

	b.arrive(200, "Moons (current)", follow("History"))
	expect.NoText(t, evaluate[string](b, "document.body.innerText"), "Do not follow")

	for reloads := 0; !strings.Contains(evaluate[string](b, "document.title"), "slow down"); reloads++ {
		if reloads > 30 {
			t.Fatal("never blocked")
		}
		expect.NoError(t, chromedp.Do(b.ctx, b.visit("/page/Rings")))
	}
	b.arrive(200, "Saturn has rings.", fill("#text", "saturn"), press("#send"))
	b.arrive(200, "Atlas and Mimas.", follow("Its moons"))
}

func TestUploadsRunNoScriptInChromium(t *testing.T) {
	c := start(t, "wiki.mime_types = ['text/html', 'image']")
	const script = `<script>document.getElementById("state").textContent = "ran"</script>`
	c.Save("/file/a.html;mime=text/html", `<p id="state">inert</p>`+script)
	const svg = `<svg xmlns="http://www.w3.org/2000/svg"><text id="state">inert</text>` + script + "</svg>"
	c.Save("/file/a.svg;mime=image/svg+xml", svg)
	b := openBrowser(t, c)
	for _, path := range []string{"/file/a.html", "/file/a.svg"} {
		b.arrive(200, "inert", b.visit(path))
	}
}

// TestLookInChromium keeps its screenshots when run with -artifacts.
func TestLookInChromium(t *testing.T) {
	suite.Slow(t) // before the picture is drawn
	c := start(t, "wiki.title = 'Moons of Saturn'\nwiki.mime_types = ['image']")
	c.Write("wiki/file/ring.png", picture(t))
	everything := "Daphnis raises tall waves in the Keeler gap.\n" +
		"## Facts\n* 8 km across\n* found in 2005\n" +
		"> A wavemaker.\n" +
		"=> /page/Rings The rings\n=> /file/ring.png A ring\n" +
		"```\n" + strings.Repeat("wide ", 40) + "\n```\n" +
		strings.Repeat("long", 40) + "\n\n" +
		"## A poem\nOne line\nand the next\n\nA new stanza\n" +
		"## Elsewhere\nשלום, עולם!\n* אחת\n=> /page/Pan Pan\n" +
		"### More\n" + strings.Repeat("Some words. ", 60)
	c.Save("/page/2026-12-18%20Waves", "Daphnis raises waves.", everything)

	b := openBrowser(t, c)
	for scheme, background := range map[string]string{"light": "rgb(252, 251, 248)", "dark": "rgb(25, 26, 29)"} {
		for _, width := range []int64{1200, 360} {
			expect.NoError(t, chromedp.Do(b.ctx, chromedp.EmulateViewport(width, 700)))
			_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
				Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
			})
			expect.NoError(t, err)
			for i, path := range []string{
				"/", "/page/2026-12-18%20Waves", "/diff/2026-12-18%20Waves", "/do/changes",
				"/do/search?q=daphnis", "/do/edit/Rings", "/do/speed-bump/ask", "/html/Rings",
				"/history/2026-12-18%20Waves", "/do/upload", "/do/rename/Moons", "/page/2026-12-18%20Waves/1",
			} {
				b.arrive(200, "", b.visit(path))
				what := fmt.Sprint(scheme, "-", width, "-", i)
				colour := evaluate[string](b, "getComputedStyle(document.body).backgroundColor")
				expect.Equal(t, what+": the background", colour, background)
				tooWide := evaluate[bool](b, "document.documentElement.scrollWidth > innerWidth")
				expect.Equal(t, what+": scrolls sideways", tooWide, false)
				shot, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
				expect.NoError(t, err)
				expect.NoError(t, os.WriteFile(filepath.Join(t.ArtifactDir(), what+".png"), shot, 0o666))
			}
		}
	}
}

// TestScreenshot makes the README's picture, if DAPHNIS_SCREENSHOT names a file.
func TestScreenshot(t *testing.T) {
	c := start(t, "wiki.title = 'Moons of Saturn'\nwiki.named_tokens = {ada = 'a'}")
	const before, after = "Daphnis is a moon of Saturn, about 8 km across.\n", "\nIt was found in 2005, in pictures from Cassini."
	c.Put("/page/Daphnis;token=a", before+"It makes waves in the rings."+after).Is(30)
	c.Put("/page/Daphnis;token=a;summary=Say%20where", before+"It raises tall waves in the Keeler gap."+after).Is(30)
	b := openBrowser(t, c)
	expect.NoError(t, chromedp.Do(b.ctx, chromedp.EmulateViewport(760, 500)))
	b.arrive(200, "Say where", b.visit("/diff/Daphnis"))
	shot, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	expect.NoError(t, err)
	expect.NoError(t, os.WriteFile(cmp.Or(os.Getenv("DAPHNIS_SCREENSHOT"), filepath.Join(t.TempDir(), "shot.png")), shot, 0o666))
}

func TestALongTitleLeavesTheSearchBoxItsRowInChromium(t *testing.T) {
	c := start(t, "wiki.title = 'Upper Valley Astronomy Club'\nwiki.spaces = ['observing nights']")
	b := openBrowser(t, c)
	for _, width := range []int64{1200, 700, 600, 500, 390} {
		for i, path := range []string{"/", "/observing%20nights/"} {
			expect.NoError(t, chromedp.Do(b.ctx, chromedp.EmulateViewport(width, 300)))
			b.arrive(200, "", b.visit(path))

			const box = "document.querySelector('header %s').getBoundingClientRect()"
			form := fmt.Sprintf(box, "form")
			nav := fmt.Sprintf(box, "nav")
			if width >= 700 {
				expect.Equal(t, "beside the links", evaluate[bool](b, form+".left >= "+nav+".right"), true)
			}

			const rows = `new Set([...document.querySelectorAll('header > *')].map(e => e.getBoundingClientRect())
				.map((r, _, all) => all.findIndex(o => o.top < r.bottom && r.top < o.bottom))).size`
			if width > 390 || path == "/" { // else the title and the links each fill a row
				expect.Equal(t, fmt.Sprint("two rows at most, at ", width, " on ", path), evaluate[int](b, rows) <= 2, true)
			}
			expect.Equal(t, "on the screen", evaluate[bool](b, form+".right <= innerWidth"), true)
			expect.Equal(t, "room to type", evaluate[bool](b, fmt.Sprintf(box, "input")+".width >= 50"), true)

			shot, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			expect.NoError(t, err)
			expect.NoError(t, os.WriteFile(filepath.Join(t.ArtifactDir(), fmt.Sprint(width, "-", i, ".png")), shot, 0o666))
		}
	}
}
