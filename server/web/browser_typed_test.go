package web_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

// signedIn opens a browser that edits without the token, and keeps no page alive for Back.
func signedIn(t *testing.T, c *capsuletest.Capsule) browser {
	b := openBrowser(t, c, chromedp.Flag("disable-back-forward-cache", true))
	b.arrive(200, "", b.visit("/do/sign-in"))
	b.arrive(200, "Signed in", fill("#token", capsuletest.Token), press("#send"))
	return b
}

// backTo goes Back, and waits until the editor holds a text.
func (b browser) backTo(text string) {
	b.t.Helper()
	b.navigateBy("history.back()")
	expect.Eventually(b.t, "the editor holds "+text, func() bool {
		const read = "!window.left && document.readyState == 'complete' && document.querySelector('#text')?.value || ''"
		held, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](read)) // which fails between pages
		return held == text
	})
}

func TestBackAfterAnotherSaveInChromium(t *testing.T) {
	c := start(t, "")
	c.Save("/page/A", "one\ntwo\n")
	b := signedIn(t, c)

	b.arrive(200, "Edit A", b.visit(editA))
	b.arrive(200, "", fill("#text", "mine\ntwo\n"), follow("Pages"))
	c.Save("/page/A", "one\ntheirs\n")
	b.backTo("mine\ntwo\n")
	b.arrive(200, "", follow("Pages"))
	b.backTo("mine\ntwo\n")
	b.arrive(200, "", press("#send"))
	c.Get("/raw/A").Exactly("mine\ntheirs\n")
	if t.Failed() {
		return
	}

	b.arrive(200, "Edit A", follow("Edit"))
	b.arrive(200, "", fill("#text", "mine\nmine too\n"), follow("Pages"))
	c.Save("/page/A", "mine\ntheirs again\n")
	b.backTo("mine\nmine too\n")
	for range 2 {
		b.arrive(409, "theirs again", press("#send"))
	}
	const above = "conflict.getBoundingClientRect().bottom < send.getBoundingClientRect().top"
	expect.Equal(t, "the conflict is above the button", evaluate[bool](b, above), true)
	b.arrive(200, "mine too", press("#replace"), press("#send"))
}

func TestBackAfterOnesOwnSaveInChromium(t *testing.T) {
	c := start(t, "")
	b := signedIn(t, c)
	b.arrive(200, "Edit A", b.visit(editA))
	for _, text := range []string{"Helo", "Hello", "Hello!"} {
		b.arrive(200, text, fill("#text", text), press("#send"))
		b.backTo(text)
	}
	c.Get("/raw/A").Exactly("Hello!")
}

func TestLeavingAPreviewLosesNothingInChromium(t *testing.T) {
	c := start(t, "")
	b := signedIn(t, c)
	const previewed, more = "=> Moons Its moons", "=> Moons Its moons\nTyped since"
	b.arrive(200, "Edit A", b.visit(editA))
	b.arrive(200, "Its moons", fill("#text", previewed), press("[name=preview]"))
	b.arrive(200, "Saturn has rings", fill("#text", more), b.visit("/page/Rings"))
	b.backTo(more)

	expect.NoError(t, chromedp.Do(b.ctx, follow("Its moons")))
	expect.Eventually(t, "the link opens in a new tab", func() bool {
		tabs, err := chromedp.Targets(b.ctx)
		expect.NoError(t, err)
		var urls string
		for _, tab := range tabs {
			urls += tab.URL
		}
		return strings.Contains(urls, "/page/Moons") && strings.Contains(urls, editA)
	})
	expect.Equal(t, "the text", evaluate[string](b, "text.value"), more)
}

// behind puts a proxy, which may meddle with replies, between the browser and the wiki.
func (b browser) behind(c *capsuletest.Capsule, meddle func(*http.Response) error) browser {
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: c.Web.String()})
	proxy.ModifyResponse = meddle
	proxy.ErrorHandler = func(http.ResponseWriter, *http.Request, error) {}
	server := httptest.NewServer(proxy)
	b.t.Cleanup(server.Close)
	b.origin = strings.Replace(server.URL, "127.0.0.1", "wiki.test", 1)
	return b
}

func TestSavingWithANullOriginInChromium(t *testing.T) {
	c := start(t, "")
	b := openBrowser(t, c).behind(c, func(r *http.Response) error {
		r.Header.Set("Referrer-Policy", "no-referrer")
		return nil
	})
	b.arrive(200, "Edit A", b.visit(editA))
	b.arrive(403, "Nothing was saved", fill("#text", "My essay"), fill("#token", capsuletest.Token), press("#send"))
	b.arrive(403, "Nothing was saved", fill("#token", capsuletest.Token), press("#send"))
	c.Get("/page/A").Is(51)
	b.arrive(200, "My essay", fill("#token", capsuletest.Token), press("#confirm"), press("#send"))
}

func TestAnotherSitesTextIsNotSavedByOneClickInChromium(t *testing.T) {
	c := start(t, "")
	b := signedIn(t, c)
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Referrer-Policy", "no-referrer")
		const page = `<!DOCTYPE html><form method="post" action="%s"><button id="send" name="text" value="Pills">Go</button>`
		fmt.Fprintf(w, page, b.origin+editA)
	}))
	defer other.Close()
	b.arrive(200, "Go", chromedp.Navigate(strings.Replace(other.URL, "127.0.0.1", "other.test", 1)))
	for range 3 {
		b.arrive(403, "another site", press("#send"))
		c.Get("/page/A").Is(51)
	}
}

func TestADoubleClickInChromium(t *testing.T) {
	c := start(t, "")
	first := make(chan bool, 1)
	first <- true
	b := openBrowser(t, c).behind(c, func(r *http.Response) error {
		if r.Request.Method == http.MethodPost && len(first) > 0 && <-first { // its reply is held up for good
			<-r.Request.Context().Done()
		}
		return nil
	})
	b.arrive(200, "", b.visit("/do/add/A"))
	// While a page is being left, only its own timer can click on it.
	evaluate[bool](b, "document.forms[1].onsubmit = () => { setTimeout(() => send.click(), 500) }; true")
	expect.NoError(t, chromedp.Do(b.ctx, fill("#text", "Once"), fill("#token", capsuletest.Token), press("#send")))
	expect.Eventually(t, "the second click leads to the page", func() bool {
		path, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("location.pathname")) // which fails between pages
		return path == "/page/A"
	})
	c.Get("/raw/A").Exactly("Once\n")
}
