package web_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
)

const twoSpaces = "wiki.spaces = ['a', 'b']\nwiki.space_tokens = {a = 'for a', b = 'for b'}\n"

func signIn(c *capsuletest.Capsule, space, token string, headers ...string) capsuletest.Reply {
	c.T.Helper()
	return c.Post(space+"/do/sign-in", capsuletest.Form{"token": token}, headers...).Is(303)
}

// editable lists the spaces that a cookie may edit.
func editable(c *capsuletest.Capsule, cookie string) (spaces string) {
	c.T.Helper()
	for _, space := range []string{"/", "/a/", "/b/"} {
		if c.Post(space+"do/add/Log", capsuletest.Form{"text": "x"}, cookie).Status == 303 {
			spaces += space + " "
		}
	}
	return strings.TrimSpace(spaces)
}

func TestASpacesCookieWorksInNoOtherSpace(t *testing.T) {
	c := start(t, twoSpaces)
	cookie := signIn(c, "/a", "for a").Cookie()
	expect.Equal(t, "with the cookie of a", editable(c, cookie), "/a/")
	c.Browse("/b/", cookie).Is(200, "Sign in").Lacks("Signed in")
	expect.Equal(t, "with the cookie of the wiki's token", editable(c, signIn(c, "/a", capsuletest.Token).Cookie()), "/ /a/ /b/")
}

func TestSpacesAreSignedInToAndOutOfOneByOne(t *testing.T) {
	c := start(t, twoSpaces)
	cookie := signed(t, c, "daphnis_editor", "session for a", time.Hour)
	for range 20 { // which must not crowd the first out
		cookie = signIn(c, "/b", "for b", cookie).Cookie()
	}
	expect.Equal(t, "signed in to both", editable(c, cookie), "/a/ /b/")
	expect.Equal(t, "signed out of a", editable(c, c.Post("/a/do/sign-out", nil, cookie).Is(303).Cookie()), "/b/")
	c.Post("/do/sign-out", nil, cookie).With("Set-Cookie", "daphnis_editor=;")

	crowded := signIn(c, "/a", "for a", "Cookie: daphnis_editor="+strings.Repeat("x.", 100)).Cookie()
	expect.Equal(t, "sessions in a cookie", len(strings.Split(crowded, ".")), 16)
	expect.Equal(t, "the newest is kept", editable(c, crowded), "/a/")
}

func TestHTTPSHasCookiesOfItsOwnAndHonoursTheOthers(t *testing.T) {
	const https = "X-Forwarded-Proto: https"
	c := start(t, quiz+"web.trusted_proxies = ['127.0.0.0/8']\nbump.restrict = 'always'")
	own := signIn(c, "", capsuletest.Token, https).With("Set-Cookie", "__Host-daphnis_editor=", "Secure").Cookie()
	plain := signed(t, c, "daphnis_editor", "session "+capsuletest.Token, time.Hour)
	for _, cookie := range []string{own, plain} {
		c.Browse("/", cookie, https).Is(200, "Signed in")
	}
	expect.Equal(t, "cookies that signing in sets", len(signIn(c, "", capsuletest.Token, plain, https).Header["Set-Cookie"]), 1)
	out := c.Post("/do/sign-out", nil, own+";"+strings.TrimPrefix(plain, "Cookie:"), https)
	expect.Text(t, fmt.Sprint(out.Header["Set-Cookie"]), "__Host-daphnis_editor=;", " daphnis_editor=;")

	v := c.From("127.0.0.2")
	v.Browse("/do/speed-bump/ask", https).With("Set-Cookie", "__Host-daphnis_pass=", "Secure")
	v.Browse("/raw/Moons", https).Is(303)
	for _, name := range []string{"daphnis_pass", "__Host-daphnis_pass"} {
		v.Browse("/raw/Moons", https, signed(t, c, name, "pass", time.Hour)).Is(200)
	}
	v.Browse("/raw/Moons", https, signed(t, c, "daphnis_pass", "pass", time.Hour)+"; __Host-daphnis_pass=none").Is(200)
}

func TestSigningInOverHTTPSAndThenHTTPInChromium(t *testing.T) {
	c := start(t, twoSpaces+"bump.allow = []")
	b := openBrowser(t, c, chromedp.IgnoreCertErrors)
	origins := []string{fmt.Sprint("https://wiki.test:", c.Gemini.Port()), fmt.Sprint("http://wiki.test:", c.Web.Port())}
	for _, origin := range origins {
		b.origin = origin
		for _, space := range []string{"a", "b"} {
			b.arrive(200, "Sign in", b.visit("/"+space+"/do/sign-in"))
			b.arrive(200, "Signed in", fill("#token", "for "+space), press("#send"))
		}
		b.arrive(200, "Signed in", b.visit("/a/"))
	}

	b.arrive(200, "Sign out", b.visit("/a/do/sign-out"))
	b.arrive(200, "Sign in", press("#send"))
	b.origin = origins[0]
	b.arrive(200, "Signed in", b.visit("/b/"))
	b.arrive(200, "Sign in", b.visit("/a/"))
	b.arrive(200, "Sign in", b.visit("/a/do/sign-in"))
	b.arrive(200, "Signed in", fill("#token", "for a"), press("#send"))
}

func TestSigningOutOverHTTPHoldsOverHTTPS(t *testing.T) {
	const https = "X-Forwarded-Proto: https"
	c := start(t, twoSpaces+"web.trusted_proxies = ['127.0.0.0/8']")
	secure := signIn(c, "/b", "for b", https, signIn(c, "/a", "for a", https).Cookie()).Cookie()
	for space, want := range map[string]string{"/a": "/b/", "": ""} {
		set := c.Post(space+"/do/sign-out", nil, signIn(c, "/a", "for a").Cookie()).Is(303).Header["Set-Cookie"]
		left, _, _ := strings.Cut(set[len(set)-1], ";")
		expect.Equal(t, "after leaving "+space, editable(c, secure+"; "+left), want)

		next := c.Browse("/", secure+"; "+left, https).Is(200)
		expect.Text(t, fmt.Sprint(next.Header["Set-Cookie"]), "__Host-daphnis_editor=", "daphnis_left=;")
		expect.Equal(t, "with the cookie that remains", editable(c, next.Cookie()), want)
	}
}
