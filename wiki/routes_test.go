package wiki_test

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"daphnis/internal/route"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

// The tests in this file walk the table, so they hold a new route to the same guards.

// sample returns an address at which a route has something to do in walked's capsule.
func sample(r route.Route) string {
	path := r.Path + map[route.About]string{route.APage: "/A", route.AFile: "/f.png", route.AnAuthor: "/1234"}[r.About]
	switch r.View {
	case route.Home:
		return "/"
	case route.Undelete:
		return r.Path + "/Gone"
	case route.Block:
		return path + "/1d/192.0.2.0/24"
	case route.Unblock:
		return path + "/127.0.0.9"
	default:
		return path + strings.Repeat("/1", r.Args.Least)
	}
}

// firstPaths is bump.suspicious_paths as 0.1.0 wrote it into every config.
const firstPaths = `bump.suspicious_paths = [
	"/raw/*", "/html/*", "/diff/*", "/history/*", "/page/*/*",
	"/do/changes*", "/do/all/*", "/do/more*", "/do/search*", "/do/match*", "/do/new*", "/do/data*",
	"/do/comment/*", "/do/edit/*", "/do/backlinks/*", "/do/revert/*", "/do/undelete/*", "/do/restore/*",
]
`

const roomy = capsuletest.WebOn + "wiki.mime_types = ['image']\nwiki.token_guesses = 1000\n"

func walked(t *testing.T, settings string) *capsuletest.Capsule {
	return capsuletest.Start(t, roomy+settings, fixture.Files{
		"wiki/page/A.gmi":        "two",
		"wiki/keep/A/1.gmi":      "one",
		"wiki/keep/Gone/1.gmi":   "gone",
		"wiki/file/f.png":        "new",
		"wiki/keep-file/f.png/1": "old",
		"wiki/changes.log":       fixture.ChangeLog("1|A|1|0007", "4000000000|A|2|1234"),
	})
}

// unchanged fails the test if anything in the wiki, or any block, is different when it ends.
func unchanged(t *testing.T, c *capsuletest.Capsule) {
	c.From("127.0.0.9").Get(route.TrapPath).Is(44)
	before := fixture.ReadFiles(t, c.Path("wiki"))
	t.Cleanup(func() {
		expect.Equal(t, "the wiki is as it was", maps.Equal(fixture.ReadFiles(t, c.Path("wiki")), before), true)
		c.Admin().Get(route.BumpPath+"/status").Is(20, "1 blocked", "0 networks blocked")
	})
}

func TestEveryRouteHasAViewAtItsDoors(t *testing.T) {
	c := walked(t, "")
	unchanged(t, c)
	admin := c.AdminCookie()
	for r := range route.All() {
		path := sample(r)
		expect.Equal(t, "the route of "+path, route.Find(path, false).Route, r)
		_, gemini := c.Admin().Follow(path)
		web := c.Browse(path)
		if r.Who == route.Admin {
			web = c.Browse(path, admin)
		}
		isTrap := r.View == route.Trap
		expect.Equal(t, fmt.Sprint(path, " gave ", gemini.Status), gemini.Status < 40, r.Door != route.Web && !isTrap)
		expect.Equal(t, fmt.Sprint(path, " gave ", web.Status), web.Status < 400, r.Door != route.Gemini && !isTrap)
		if r.Who == route.Admin {
			c.Get(path).Is(60)
		}
	}
}

func TestEveryCostlyRouteIsDisallowedAndCounted(t *testing.T) {
	for _, settings := range []string{"", firstPaths} {
		c := walked(t, settings+"bump.suspicious = 2\nbump.requests = 3\nbump.crawl = 0\nbump.network_doubt = 0")
		n := 0
		robots := c.Get("/robots.txt").Body
		for r := range route.All() {
			line := "Disallow: " + strings.TrimSuffix(r.Pattern, "*") + "\n"
			expect.Equal(t, r.Path+" is disallowed", r.Pattern != "" && strings.Contains(robots, line), r.Cost == route.Costly)
			if r.Door == route.Gemini || r.View == route.Trap {
				continue
			}

			n++
			v := c.From(capsuletest.Address(n))
			path := sample(r)
			v.Browse(path + "?q=x")
			counts := r.Cost == route.Costly && !r.Changes && r.Asks != route.Always
			expect.Equal(t, path+" counts as a costly view", v.Browse(path+"?q=x").Status == 429, counts)

			if r.Who != route.Admin && (r.Changes || r.Asks != route.Never) {
				v = c.From(capsuletest.Address(1000 + n))
				for range 3 {
					blocked := v.Browse(path).Status == 429 || r.Door != route.Web && v.Get(path).Status == 44
					expect.Equal(t, path+" only asks", blocked, false)
				}
			}
		}
	}
}

func TestNoLinkChangesAnything(t *testing.T) {
	t.Parallel()
	const noLimits = "bump.requests = 0\nbump.sustained = 0\nbump.suspicious = 0\nbump.honeypot = false\nbump.questions = []\n"
	for _, comments := range []string{"token", "open"} {
		c := walked(t, "")
		session := c.Post("/do/sign-in", capsuletest.Form{"token": capsuletest.Token}).Cookie()
		session += ";" + strings.TrimPrefix(c.AdminCookie(), "Cookie:")
		unchanged(t, c)
		c.Reconfigure(roomy + noLimits + "wiki.comments = '" + comments + "'")

		author := c.From("127.0.0.2") // has the token, and writes the links
		for r := range route.All() {
			path := sample(r)
			theirs, _ := author.Follow(path)
			vouched, _ := author.Follow(path + "?" + capsuletest.Token)
			for _, link := range slices.Compact([]string{path, path + "/~a" + strings.Repeat("A", 32), theirs, vouched}) {
				for _, query := range []string{"?yes", "?yes", "?" + capsuletest.Token} {
					link, _, _ = strings.Cut(link, "?")
					if r.Changes {
						c.Admin().Follow(link + query)
						c.Follow(link + query)
						c.Browse(link+query+"&text=x&token="+capsuletest.Token, session)
					}
				}
			}
		}
	}
}

func TestEveryFormIsGuarded(t *testing.T) {
	c := walked(t, "wiki.max_page_size = 1000")
	unchanged(t, c)
	right := capsuletest.Form{"token": capsuletest.Token, "text": "B"}

	for r := range route.All() {
		path := sample(r)
		if r.Form == route.NoForm {
			c.Post(path, right).Is(405).With("Allow", "GET, HEAD")
			expect.Equal(t, path+" changes something without a form", r.Changes && r.Door != route.Gemini, false)
			continue
		}

		c.HTTP(http.MethodPut, path, "").Is(405).With("Allow", "GET, HEAD, POST")
		c.Post(path, right, "Origin: http://elsewhere.test").Is(403, "another site")
		c.Post(path, right, `If-Match: "x"`).Is(412)
		c.HTTP(http.MethodPost, path, "{}", "Content-Type: application/json").Is(415)
		for _, field := range []string{"text", "summary", "unknown"} {
			c.Post(path, capsuletest.Form{"token": capsuletest.Token, field: strings.Repeat("x", 70_000)}).Is(413)
		}

		if r.Who == route.Admin {
			c.Post(path, right).Is(403, "status --web")
		} else if r.Who != route.Anyone && r.Form != route.File {
			c.Post(path, capsuletest.Form{"text": "B"}).Is(403, "needs a token")
			c.Post(path, capsuletest.Form{"text": "B", "token": "guess"}).Is(403, "Wrong token")
			c.Post(path, capsuletest.Form{"text": "B"}, "Cookie: daphnis_editor=x").Is(403)
		}
	}
}

func TestTicketsDieWithUseAndWithWhatTheyWereGivenFor(t *testing.T) {
	editor := capsuletest.Identity(t)
	settings := fmt.Sprintf("wiki.editors = [%q]", capsuletest.Fingerprint(editor))
	c := walked(t, settings)
	byToken, _ := c.Follow("/do/comment/A?" + capsuletest.Token)
	byCertificate, _ := c.As(editor).Follow("/do/revert/A/1")

	c.Reconfigure("wiki.tokens = ['another']")
	c.Converse(byToken + "?Kept").Is(11)
	c.As(editor).Converse(byCertificate + "?yes").Is(11)
	c.Get("/do/changes").Lacks("Comments", "/page/A/2 ", "/diff/A/1/3", "/diff/A/2/3")
	c.Converse(byToken+"?Kept", "another", "yes").Is(20, "🗨 Kept")

	c.Reconfigure(settings)
	c.As(editor).Get(byCertificate+"?yes").Is(30, "/page/A")
	c.Save("/page/A", "later")
	c.As(editor).Converse(byCertificate + "?yes").Is(10)
	c.Get("/raw/A").Exactly("later")
}

func TestGuessingTokensHasALimitOfItsOwn(t *testing.T) {
	for _, settings := range []string{"bump.enabled = false", "bump.dry_run = true", "bump.allow = ['127.0.0.0/8']"} {
		c := walked(t, settings)
		c.Reconfigure(capsuletest.WebOn + settings)
		v := c.From("127.0.0.2")

		for range 2 {
			v.As(capsuletest.Identity(t)).Put("/page/A;token=guess", "x").Is(59)
			v.Get("/do/comment/A?guess").Is(59)
			v.Get("/do/revert/A/1?guess").Is(59)
			v.Post("/do/sign-in", capsuletest.Form{"token": "guess"}).Is(403)
			v.Post("/do/edit/A", capsuletest.Form{"token": "guess", "preview": "1"}).Is(200, "Wrong token")
		}

		c.Reconfigure(capsuletest.WebOn + settings)
		v.Put("/page/A"+token, "x").Is(44)
		v.Get("/do/comment/A?" + capsuletest.Token).Is(44)
		again := v.Post("/do/edit/A", capsuletest.Form{"token": capsuletest.Token, "text": "My essay"})
		again.Is(429, "Too many wrong tokens", "My essay").Lacks(capsuletest.Token)

		v.Get("/page/A").Is(20, "two")
		c.From("127.0.0.3").Save("/page/A", "x")
	}
}
