package web_test

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

// A name other than localhost, over plain HTTP, makes Chromium send no Sec-Fetch-Site. The guard then goes by Origin.
func TestTheAdminInChromium(t *testing.T) {
	c := start(t, quiz+"bump.allow = []")
	b := openBrowser(t, c)
	b.origin = fmt.Sprint("http://club.test:", c.Web.Port())
	for i := range 30 {
		c.From(capsuletest.Address(1 + i)).Browse(fmt.Sprint("/do/search?q=", i))
	}
	b.arrive(403, "daphnis status --web", b.visit("/do/speed-bump/status"))
	c.Admin().Converse("/do/speed-bump/block/1d/127.0.0.1", "yes").Is(20)
	for range 8 {
		c.Browse("/").Is(429)
	}

	address, err := url.Parse(c.Admin().Get("/do/speed-bump/browser").Links("")[0])
	expect.NoError(t, err)
	b.arrive(200, "Sign this browser in", b.visit(address.Path))
	b.arrive(200, "A crawl is on", press("#send"))
	expect.Equal(t, "the referrer", evaluate[string](b, "document.referrer"), b.origin+"/")

	for scheme, ink := range map[string]string{"light": "rgb(35, 34, 31)", "dark": "rgb(226, 224, 218)"} {
		_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
		})
		expect.NoError(t, err)
		for _, width := range []int64{900, 360} {
			expect.NoError(t, chromedp.Do(b.ctx, chromedp.EmulateViewport(width, 700)))
			colour := evaluate[string](b, "getComputedStyle(document.querySelector('svg text')).fill")
			expect.Equal(t, "the chart's text", colour, ink)
			expect.Equal(t, "scrolls sideways", evaluate[bool](b, "document.documentElement.scrollWidth > innerWidth"), false)
			shot, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			expect.NoError(t, err)
			expect.NoError(t, os.WriteFile(filepath.Join(t.ArtifactDir(), fmt.Sprint(scheme, "-", width, ".png")), shot, 0o666))
		}
	}

	b.arrive(200, "Cleared 1 visitor", press(`[action$="/unblock/127.0.0.1"] button`))
	c.Browse("/").Is(200)
	b.arrive(200, "Block or unblock", follow("Status"))
	typed := fill(`[action$="/block"] input`, "127.0.0.2 2h")
	b.arrive(200, "127.0.0.2 is blocked for 2h", typed, press(`[action$="/block"] button`))
	c.From("127.0.0.2").Browse("/").Is(429)
	b.arrive(200, "", follow("Status"))
	b.arrive(200, "", press(`[action$="/leave"] button`))
	b.arrive(403, "daphnis status --web", b.visit("/do/speed-bump/status"))
}
