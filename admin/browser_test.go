package admin_test

import (
	"crypto/tls"
	"fmt"
	"io"
	"net/url"
	"path"
	"strings"
	"testing"

	"daphnis/internal/route"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

const (
	status       = base + "/status"
	instructions = "daphnis status --web"
)

// invitation returns the path of a new one-time address.
func invitation(admin capsuletest.Visitor) string {
	admin.T.Helper()
	address, err := url.Parse(admin.Get(base + "/browser").Is(20).Links("")[0])
	expect.NoError(admin.T, err)
	return address.Path
}

func signIn(admin capsuletest.Visitor) (cookie string) {
	admin.T.Helper()
	return admin.Post(invitation(admin), nil).Is(303).With("Location", status).Cookie()
}

func TestAnAddressSignsOneBrowserIn(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn+"bump.log = 'state/bump.log'", nil)
	c.Admin().Get(status).Is(20, "=> "+base+"/browser")
	address := invitation(c.Admin())
	v := c.From("127.0.0.2")
	for _, preview := range []capsuletest.Reply{
		v.Browse(address), v.HTTP("HEAD", address, ""), v.Browse(address, "Sec-Purpose: prefetch"),
	} {
		preview.Is(200).Without("Set-Cookie").With("Referrer-Policy", "strict-origin").With("Cache-Control", "no-store")
	}
	v.Browse(address+"/more").Is(404).With("Referrer-Policy", "strict-origin")
	v.Post(address, nil, "Origin: http://elsewhere.test").Is(403, "another site").With("Referrer-Policy", "strict-origin")
	v.Post(address+"X", nil).Is(403, instructions)

	cookie := v.Post(address, nil).Is(303).With("Set-Cookie", "Max-Age=28800", "HttpOnly").Cookie()
	v.Browse(status, cookie, "Referer: http://localhost"+address).
		Is(200, `<svg class="chart" role="img" aria-label="Requests by hour: `).With("Cache-Control", "no-store")
	v.Post(address, nil).Is(403, "has been used").Without("Set-Cookie")
	v.Browse(status, "Cookie: daphnis_admin="+path.Base(address)).Is(403)
	v.Post("/do/edit/A", capsuletest.Form{"text": "x"}, cookie).Is(403)

	v.Browse(base+"/leave", cookie).Is(200)
	v.Post(base+"/leave", nil, cookie).Is(303).With("Set-Cookie", "Max-Age=0")
	v.Browse(status, cookie).Is(403, instructions)
	c.Stop()
	_, session, _ := strings.Cut(cookie, "=")
	expect.Text(t, c.Read("state/bump.log"), route.EnterPath)
	expect.NoText(t, c.Read("state/bump.log")+c.Log.String(), path.Base(address), session)
}

func TestOtherBrowsersAreToldHowToGetIn(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, nil)
	editor := c.Post("/do/sign-in", capsuletest.Form{"token": capsuletest.Token}).Cookie()
	admin := signIn(c.Admin())
	for r := range route.All() {
		switch {
		case r.Who != route.Admin:
		case r.Door == route.Gemini:
			c.Browse(r.Path, admin).Is(404)
		default:
			c.Browse(r.Path, editor).Is(403, instructions)
			if r.Form != route.NoForm {
				c.Post(r.Path, capsuletest.Form{"text": "127.0.0.2", "token": capsuletest.Token}, editor).Is(403, instructions)
			}
		}
	}
	c.From("127.0.0.2").Get("/").Is(20)
}

func TestASessionEndsWithItsCertificatesRole(t *testing.T) {
	second := capsuletest.Identity(t)
	listed := func(key string, cert *tls.Certificate) string {
		return capsuletest.WebOn + fmt.Sprintf("%s = [%q]", key, capsuletest.Fingerprint(cert))
	}
	c := capsuletest.Start(t, listed("admin.fingerprints", second), nil)
	own := signIn(c.Admin())
	theirs := signIn(c.As(second))
	unused := invitation(c.As(second))
	c.Browse(status, theirs).Is(200)

	c.Reconfigure(listed("wiki.editors", second))
	c.Reconfigure(listed("admin.fingerprints", second))
	c.Browse(status, theirs).Is(403)
	c.Post(unused, nil).Is(403)
	c.Browse(status, own).Is(200)
}

func TestTheGeminiPortHasAdminPagesOnlyWhileItServesTheWeb(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, nil)
	request := "GET " + invitation(c.Admin()) + " HTTP/1.0\r\n\r\n"
	onGeminiPort := func() string {
		conn := c.Dial()
		_, err := io.WriteString(conn, request)
		expect.NoError(t, err)
		reply, _ := io.ReadAll(conn)
		return string(reply)
	}
	expect.Text(t, onGeminiPort(), "200 OK", "Sign this browser in")
	c.Reconfigure(capsuletest.WebOn + "web.on_gemini_port = false")
	expect.Text(t, onGeminiPort(), "404 Not Found")
}

func TestButtonsBlockAndUnblock(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, nil)
	cookie := signIn(c.Admin())
	victim := c.From("127.0.0.2")
	form := capsuletest.Form{"text": "127.0.0.2 2h"}
	for _, foreign := range []string{"Origin: http://elsewhere.test", "Origin: null", "Sec-Fetch-Site: same-site"} {
		c.Post(base+"/block", form, cookie, foreign).Is(403, "was sent from another site")
	}
	c.Browse(base+"/block/2h/127.0.0.2?yes", cookie).Is(200, "Block 127.0.0.2 for 2h?", `method="post"`)
	c.Post(base+"/block", capsuletest.Form{"text": "<b>"}, cookie).Is(400, "&lt;b&gt;", "not an address")
	victim.Get("/").Is(20)

	c.Post(base+"/block", form, cookie).Is(200, "127.0.0.2 is blocked for 2h")
	victim.Get("/").Is(44)
	button := `method="post" action="` + base + `/unblock/127.0.0.2"`
	c.Browse(status, cookie).Is(200, "1 refused", button, "blocked by an admin")
	c.Browse(base+"/find?q=127.0.0.2", cookie).Is(200, button)
	c.Post(base+"/unblock/127.0.0.2", nil, cookie).Is(200, "Cleared 1 visitor")
	victim.Get("/").Is(20)
	c.Post(base+"/block/1d/127.0.0.1", nil, cookie).Is(200, "bump.allow")
}

func TestAnAdminsBrowserGetsInFromABlockedAddress(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn+"bump.flood = 2\nbump.deny = ['127.0.0.3']", nil)
	confirm(c.Admin(), base+"/block/1d/127.0.0.2", "yes")
	for source, refusal := range map[string]int{"127.0.0.2": 429, "127.0.0.3": 403} {
		v := c.From(source)
		for range 3 { // a flood, after which connections are closed unread
			v.Browse(status).Is(refusal).Lacks("For the admin")
		}
		address := invitation(c.Admin())
		v.Browse(address).Is(200)
		cookie := v.Post(address, nil).Is(303).Cookie()
		for range 5 {
			v.Browse(status, cookie).Is(200)
			v.Browse(route.StylePath, cookie).Is(200)
		}
		v.Browse("/").Is(refusal)
	}
}

func TestASessionOpensNothingPrivate(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn+"wiki.private = true", fixture.Files{"wiki/page/A.gmi": "Our secret"})
	c.Browse(status).Is(403, instructions)
	cookie := signIn(c.Admin())
	c.Browse(status, cookie).Is(200, "<svg")
	c.Browse("/page/A", cookie).Is(403).Lacks("Our secret")
}

func TestABlocksLengthIsUnderstoodOrRefused(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, nil)
	cookie := signIn(c.Admin())
	post := func(length string) capsuletest.Reply {
		return c.Post(base+"/block", capsuletest.Form{"text": "198.51.100.8 " + length}, cookie)
	}
	for length, want := range map[string]string{
		"": "1d", "7 days": "7d", "2 h": "2h", "1d 12h": "36h", "1d12h": "36h", "1.5 Hours": "90m", "1 week and 2 days": "9d",
	} {
		post(length).Is(200, "is blocked for "+want+".")
		c.Admin().Get(base+"/block?198.51.100.8 "+length).Is(30, "/block/"+want+"/")
	}
	for _, length := range []string{"1 2h", "1d 12", "2 months", "2h spam", "198.51.100.9", "1,5h", "99999999999 weeks"} {
		post(length).Is(400, "not a duration")
		c.Admin().Get(base+"/block?198.51.100.8 "+length).Is(59, "not a duration")
	}
	post("7").Is(400, "give each number a unit")
	c.Admin().Get(base+"/block?198.51.100.8 7").Is(30, "/block/7s/")
	confirm(c.Admin(), base+"/block/7/198.51.100.8", "yes").Is(20, "is blocked for 7s.")
}

func TestABlockedAdminIsToldHowToGetIn(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, nil)
	confirm(c.Admin(), base+"/block/1d/127.0.0.2", "yes")
	c.From("127.0.0.2").Browse(status).Is(429, instructions)
	c.From("127.0.0.2").Browse("/").Is(429).Lacks(instructions)
}

func TestUnblockSaysWhatThereWas(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, nil)
	cookie := signIn(c.Admin())
	c.Post(base+"/unblock/192.0.2.1", nil, cookie).Is(200, "192.0.2.1 was not blocked.").Lacks("Cleared", "again")
	c.Post(base+"/block/1d/192.0.2.1", nil, cookie).Is(200)
	c.Post(base+"/unblock/192.0.2.1", nil, cookie).Is(200, "Cleared 1 visitor")
	c.Post(base+"/block/1d/192.0.2.0/24", nil, cookie).Is(200)
	c.Post(base+"/unblock/192.0.2.1", nil, cookie).Is(200, "no block of its own", "still inside")
}

func TestNetworksHaveTheirOwnTableInABrowser(t *testing.T) {
	c := capsuletest.Start(t, capsuletest.WebOn, nil)
	confirm(c.Admin(), base+"/block/1d/192.0.2.0/24", "yes")
	page := c.Browse(status, signIn(c.Admin())).Is(200).Body
	_, networks, _ := strings.Cut(page, "Blocked networks</h3>")
	expect.Text(t, networks, "Until CIDR", "192.0.2.0/24")
}
