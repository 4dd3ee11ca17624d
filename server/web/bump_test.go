package web_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

const (
	status    = "/do/speed-bump/status"
	trap      = "/do/speed-bump/trap"
	quiz      = "bump.questions = [{question = 'Ringed planet?', answers = ['Saturn']}]\n"
	googlebot = "User-Agent: Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)"
)

func actionOf(r capsuletest.Reply) string {
	return regexp.MustCompile(`method="post" action="([^"]*)"`).FindStringSubmatch(r.Body)[1]
}

func TestBlockedOnOneDoorIsBlockedOnBoth(t *testing.T) {
	c := start(t, quiz+"bump.requests = 2")
	v := c.From("127.0.0.2")
	v.Get("/").Is(20)
	v.Browse("/").Is(200)
	blocked := v.Browse("/page/Moons").Is(429, "60 seconds", "too many requests", "Ringed planet?").With("Retry-After", ": 60")
	capsuletest.ValidHTML(t, "the refusal", blocked.Body)
	v.Browse("/do/style.css").Is(200)
	v.Browse("/robots.txt", "User-Agent:").Is(200)
	v.Get("/").Is(44, "120")
	v.Post("/do/edit/Moons", capsuletest.Form{"text": "My long essay"}).Is(429, "not saved", "My long essay")

	v.Post(actionOf(blocked), capsuletest.Form{"text": "Mars"}).Is(403, "not the answer")
	v.Post(actionOf(blocked), capsuletest.Form{"text": "saturn"}).Is(303).With("Location", "/page/Moons")
	v.Get("/").Is(20)
}

func TestPassIsASignedCookie(t *testing.T) {
	c := start(t, quiz+"bump.restrict = 'always'")
	v := c.From("127.0.0.2")
	ask := v.Browse("/history/Moons").Is(303).Header.Get("Location")
	answered := v.Post(ask, capsuletest.Form{"text": "Saturn"}, v.Browse(ask).Is(200, "Ringed planet?").Cookie())
	answered.Is(303).With("Location", "/history/Moons").With("Set-Cookie", "Max-Age=2592000", "HttpOnly", "SameSite=Lax")
	pass := answered.Cookie()

	v.Browse("/history/Moons", pass).Is(200)
	v.Browse("/history/Moons").Is(303)
	v.Browse("/history/Moons", strings.Replace(pass, "=A", "=B", 1)).Is(303)
	c.Restart()
	c.From("127.0.0.3").Browse("/history/Moons", pass).Is(200)
	start(t, "bump.restrict = 'always'").From("127.0.0.2").Browse("/history/Moons", pass).Is(303)
}

func TestFiftyImagesBlockNobody(t *testing.T) {
	c := start(t, "bump.assets = 110")
	v := c.From("127.0.0.2")
	for range 2 {
		v.Browse("/page/Rings").Is(200)
		for range 55 {
			v.Browse("/file/ring.png").Is(200)
		}
	}
	v.Browse("/file/ring.png").Is(429)
	v.Browse("/page/Rings").Is(200)
}

func TestForwardedFor(t *testing.T) {
	c := start(t, "web.trusted_proxies = ['127.0.0.2', '10.0.0.0/8']\nbump.deny = ['192.0.2.1', '2001:db8::/64']")
	for header, want := range map[string]int{
		"192.0.2.1": 403, "192.0.2.1:4711": 403, "::ffff:192.0.2.1": 403, "[2001:db8::1]:80": 403,
		"192.0.2.2, 192.0.2.1": 403, "192.0.2.1, 10.1.1.1": 403, "127.0.0.1, 192.0.2.1": 403,
		"192.0.2.1, 192.0.2.2": 200, "192.0.2.1, unknown": 200, "": 200,
	} {
		expect.Equal(t, header, c.From("127.0.0.2").Browse("/", "X-Forwarded-For: "+header).Status, want)
	}
	c.From("127.0.0.3").Browse("/", "X-Forwarded-For: 192.0.2.1").Is(200)
	expect.Text(t, c.Log.String(), "not in web.trusted_proxies")
	expect.NoText(t, c.Log.String(), "127.0.0.3", "192.0.2")
}

func TestHoneypotCatchesOnlyThoseWhoFollowIt(t *testing.T) {
	v := start(t, "").From("127.0.0.2")
	v.Browse("/history/Rings").Is(200, `<p hidden><a href="`+trap+`" rel="nofollow" tabindex="-1">Do not follow`)
	for _, header := range []string{
		"Sec-Purpose: prefetch",
		"X-Moz: prefetch",
		"Sec-Fetch-Site: cross-site",
		"Sec-Fetch-Dest: image",
	} {
		v.Browse(trap, header).Is(404)
	}
	v.Browse("/page/Rings").Is(200).Lacks(trap)
	v.Browse(trap).Is(429)
}

func TestRulesOnHeadersAreSettingsAndCounted(t *testing.T) {
	for _, rule := range []struct {
		name, on, off string
		header        string
		status        int
	}{
		{"no-agent", "", "web.require_agent = false", "User-Agent:", 403},
		{"agent", "", "web.deny_agents = []", "User-Agent: Mozilla/5.0 (compatible; GPTBot/1.2)", 403},
		{"referrer", "", "web.deny_referrers = []", "Referer: https://www.semalt.com/", 403},
		{"library", "web.deny_libraries = true", "", "User-Agent: curl/8.5.0", 403},
		{"no-compression", "web.require_compression = true", "", "User-Agent: ExampleBot/1.0", 406},
	} {
		t.Run(rule.name, func(t *testing.T) {
			c := start(t, rule.on)
			v := c.From("127.0.0.2")
			v.Browse("/", rule.header).Is(rule.status, "Refused: ")
			v.Browse("/robots.txt", rule.header).Is(200)
			c.Admin().Get(status).Is(20, "* "+rule.name+": 1 ")
			c.Reconfigure(capsuletest.WebOn + rule.off)
			v.Browse("/", rule.header).Is(200)
		})
	}
}

func TestFakeSearchEngine(t *testing.T) {
	dns, asked := fixture.DNS(t, fixture.Zone{
		"PTR 2.0.0.127.in-addr.arpa": {"crawl.googlebot.com"}, "A crawl.googlebot.com": {"127.0.0.2"},
		"PTR 3.0.0.127.in-addr.arpa": {fixture.Silence},
	})
	c := start(t, fmt.Sprintf("bump.dns_server = %q\nbump.requests = 0\nbump.sustained = 0", dns))
	genuine := c.From("127.0.0.2")
	unknown := c.From("127.0.0.3")
	fake := c.From("127.0.0.4")
	genuine.Browse("/", googlebot).Is(200)
	unknown.Browse("/", googlebot).Is(200)
	expect.Eventually(t, "the claim is checked", func() bool { return strings.Contains(asked.String(), "A crawl") })
	expect.Eventually(t, "the fake is refused", func() bool { return fake.Browse("/", googlebot).Status == 403 })
	genuine.Browse("/", googlebot).Is(200)
	unknown.Browse("/", googlebot).Is(200)
	fake.Browse("/").Is(200)
	c.Admin().Get(status).Is(20, "* fake-bot: 1 ")
}

func TestRobotsGetNoCostlyLinks(t *testing.T) {
	c := start(t, "")
	costly := []string{"/history/", "/raw/", "/do/edit/", "/do/changes", "/do/search"}
	c.From("127.0.0.2").Browse("/page/Rings", "User-Agent: ExampleBot/1.0").Is(200, "/page/Moons").Lacks(costly...)
	v := c.From("127.0.0.3")
	v.Browse("/page/Rings").Is(200, "/do/changes", "/history/")
	v.Browse("/robots.txt").Is(200)
	v.Browse("/page/Rings").Is(200, "/page/Moons").Lacks(costly...)
	c.Admin().Get(status).Is(20, "* plain-links: 2 ")
	c.Reconfigure(capsuletest.WebOn + "web.plain_links = false")
	v.Browse("/page/Rings").Is(200, "/history/")
}

func TestWhatABrowserFetchesByItselfCostsNothing(t *testing.T) {
	c := start(t, "bump.requests = 3\nbump.suspicious = 2")
	c.Write("wiki/file/song.mp3", "0123456789")
	v := c.From("127.0.0.2")
	for range 15 {
		v.Browse("/history/Rings", "Sec-Purpose: prefetch").Is(503).Lacks("(current)").With("Cache-Control", "no-store")
		v.Browse("/history/Rings", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: image").Is(403).Lacks("(current)")
		v.Browse("/history/Rings", "Accept: image/avif,*/*").Is(403)
		v.Browse(trap, "Accept: */*", "Referer: http://other.test/").Is(404)
		v.Browse("/file/song.mp3", "Range: bytes=2-").Is(206)
	}
	v.Browse("/history/Rings").Is(200)
}
