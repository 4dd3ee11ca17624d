package server_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"os"
	"regexp"
	"strings"
	"testing"

	"daphnis/bump"
	"daphnis/bump/replay"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
	"daphnis/server"
	"daphnis/server/config"
)

func TestCrawlShowsOnTheStatusPageAndSurvivesARestart(t *testing.T) {
	suite.Slow(t)
	t.Parallel()
	c := capsuletest.Start(t, capsuletest.WebOn+quiz, fixture.Files{"wiki/page/A.gmi": "a", "wiki/page/B.gmi": "=> /raw/A"})
	spared := c.From("127.0.0.2").As(capsuletest.Identity(t))
	spared.Get("/do/speed-bump/ask?saturn").Is(30)
	c.Admin().Get(status).Is(20, "Is there a crawl?\nNo.", "12 views left", "40 views left")
	const agent = "Mozilla/5.0 Chrome/58\u009b31m"
	for i := range 24 {
		c.From(capsuletest.Address(1+i)).Browse(fmt.Sprint("/do/search?q=", i), "User-Agent: "+agent)
	}
	expect.Eventually(t, "the log tells of it", func() bool { return strings.Contains(c.Log.String(), "a crawl has begun") })
	expect.Text(t, c.Log.String(), "arrives=cold asked=12 answered=0")

	c.Restart()
	c.From("127.9.0.1").Get("/html/A").Is(30, "/ask/")
	spared.Gemini = c.Gemini
	spared.Get("/history/A").Is(20)
	reader := c.From("127.9.0.2")
	from := fmt.Sprintf("Referer: http://localhost:%d/page/B", c.Web.Port())
	reader.Browse("/raw/A", from).Is(303)
	reader.Browse("/page/B").Is(200)
	reader.Browse("/raw/A", from).Is(200)
	page := c.Admin().Get(status).Is(20,
		"A crawl is on, since 20",
		"It got 12 costly views and 14 questions. Of 14 visitors asked, 0 answered",
		"The crawl arrives cold",
		"24 requests: Mozilla/5.0 Chrome/58\ufffd31m",
	)
	expect.NoText(t, c.Read("state/crawl.json"), "127.1.0.1", "127.9.0.1", "127.0.0.2")

	for i := range 6 {
		c.From(capsuletest.Address(13 + i)).Get("/do/speed-bump/ask?saturn").Is(30)
	}
	expect.Eventually(t, "the log tells of its end", func() bool { return strings.Contains(c.Log.String(), "a crawl has ended") })
	expect.Equal(t, "lines that say that it has begun", strings.Count(c.Log.String(), "has begun"), 1)
	c.Admin().Converse(page.Links("Block 127.1.0.0/24: 12 served, 12 asked")[0], "yes").Is(20, "127.1.0.0/24 is blocked")
	c.Admin().Get(status).Is(20, "Is there a crawl?\nNo.", "## The last cold crawl",
		"It got 12 costly views", "Chrome/58", "Block 127.1.0.0/24")
}

func TestOfflineReadersRepliesAreHeld(t *testing.T) {
	t.Parallel()
	files := fixture.Files{}
	for i := range 50 {
		files[fmt.Sprint("wiki/page/P", i, ".gmi")] = "text"
	}
	// The short window makes for short holds, and the long pace for a test that no slow machine fails.
	c := capsuletest.Start(t, "bump.requests = 30\nbump.window = '1s'\nbump.pace = '1h'", files)
	reader := c.From("127.0.0.2")
	for _, link := range reader.Get("/do/index").Links("")[:50] {
		reader.Get(link).Is(20)
	}
	reader.Get("/page/P1").Is(20).Lacks("/history/")
}

func TestLogReplaysToTheSameDecisionsAndNamesNobody(t *testing.T) {
	const logged = "bump.log = 'state/bump.log'\nbump.deny = ['127.77.9.9']\nbump.crawl = 2\nwiki.comments = 'open'"
	c := capsuletest.Start(t, capsuletest.WebOn+quiz+logged, fixture.Files{"wiki/page/A.gmi": "a"})
	from := func(n int) capsuletest.Visitor { return c.From(fmt.Sprint("127.77.77.", n)) }

	for i := range 35 {
		c.Get("/")
		from(1).Get("/page/A;token=private")
		from(2).Browse(fmt.Sprint("/do/search?q=private", i%12))
	}

	from(2).Save("/page/A", "b")
	from(3).As(capsuletest.Identity(t)).Converse("/do/comment/A?private", "Mars", "Saturn", "yes").Is(20)
	from(4).Get("/do/comment/A?private")
	from(5).Get(trap)
	from(6).Get("/do/search?private1")
	from(6).Browse("/raw/A", "Sec-Purpose: prefetch")
	from(6).Browse("/", "User-Agent: GPTBot")
	for _, page := range []string{"/page/Missing", "/page/A"} {
		from(7).Browse(page)
		from(7).Browse("/diff/B", "Referer: http://localhost:"+fmt.Sprint(c.Web.Port())+page+"?private")
	}

	c.From("127.77.9.9").Get("/")
	c.Admin().Converse("/do/speed-bump/block/1h/127.77.8.0/24", "yes")
	c.Restart()
	c.From("127.77.8.8").Get("/").Is(44)
	from(1).Get("/").Is(44)
	c.Admin().Converse("/do/speed-bump/unblock/127.77.77.1", "yes")
	from(1).Get("/").Is(20)
	settings := c.Server.Config().Bump
	c.Stop()

	text := c.Read("state/bump.log")
	expect.NoText(t, text, "127.77.", "127.0.0.1", "private", capsuletest.Token, "~", "Saturn", "cHJpdmF0")
	expect.Text(t, text, " missing ", " from=/page/Missing?")
	var want, got string
	for _, m := range regexp.MustCompile(`was=(\w+)`).FindAllStringSubmatch(text, -1) {
		want += m[1] + " "
	}

	log, err := replay.NewLog("log", strings.NewReader(text))
	expect.NoError(t, err)
	networks := map[netip.Prefix]bool{}
	again := replay.Replay{Settings: settings.Settings, Paths: &settings.Paths}
	again.Each = func(e replay.Entry, d bump.Decision) error {
		got += d.Verdict.String() + " "
		networks[netip.PrefixFrom(e.Addr, 24).Masked()] = true
		return nil
	}
	_, err = again.Run(t.Context(), log)
	expect.NoError(t, err)

	expect.Equal(t, "the decisions", got, want)
	expect.Text(t, want, "serve", "block", "ask", "decline", "deny")
	expect.Equal(t, "networks", len(networks), 4)
}

func TestLogIsBounded(t *testing.T) {
	c := capsuletest.Start(t, "bump.log = 'state/log'\nbump.log_size = 2000", nil)
	for range 60 {
		c.Get("/")
	}
	size := len(c.Read("state/log")) + len(c.Read("state/log.1"))
	expect.Equal(t, fmt.Sprint(size, " bytes are within the limit, and over half of it"), size > 1000 && size <= 2000, true)
}

func TestHealthAndMetrics(t *testing.T) {
	_, on := capsuletest.Start(t, "", nil).Server.AdminAddr()
	expect.Equal(t, "on by default", on, false)

	const listen = "admin.listen = ['127.0.0.1:0']\n"
	c := capsuletest.Start(t, listen, nil)
	addr, _ := c.Server.AdminAddr()
	get := func(path string) string {
		response, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Get("http://" + addr.String() + path)
		expect.NoError(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		expect.NoError(t, err)
		return response.Status + "\n" + string(body)
	}

	c.Save("/page/A", "one", "two")
	c.From("127.77.0.1").Get(trap)
	c.Reconfigure(listen + "nonsense")
	metrics := get("/metrics")
	expect.Text(t, metrics,
		"200 OK",
		"# TYPE daphnis_requests_total counter\n",
		`daphnis_requests_total{verdict="serve"} 2`,
		`{verdict="block"} 1`,
		"daphnis_blocks_total 1\n",
		"daphnis_blocked_visitors 1\n",
		"daphnis_connections ",
		"daphnis_saves_total 2\n",
		"daphnis_last_reload_success 0\n",
		"daphnis_last_reload_timestamp_seconds 1",
	)
	expect.NoText(t, metrics, "127.")

	expect.Text(t, get("/page/A"), "404")
	expect.Text(t, get("/health"), "200 OK\nok")
	expect.NoError(t, os.Rename(c.Path("wiki"), c.Path("moved")))
	expect.Text(t, get("/health"), "503")
}

func TestCheckNamesWhatIsPassedOver(t *testing.T) {
	check := func(settings string, files fixture.Files) string {
		dir := t.TempDir()
		files["config.toml"] = settings
		if !strings.Contains(settings, "server.hosts") {
			files["wiki/page/A.gmi"] = "a"
		}
		files.Write(t, dir)
		c, err := config.Load(dir)
		expect.NoError(t, err)
		found := server.Check(c)
		expect.NoError(t, errors.Join(found.Problems...))
		return strings.Join(found.Warnings, "\n")
	}

	const root = "wiki.static = [{path = '/', dir = 'old'}]\nwiki.spaces = ['notes']\n"
	const perl = "# use App::Phoebe::Chat;\n" +
		"use App::Phoebe::Gopher;\n" +
		"use App::Phoebe::Comments;\n" +
		"=pod\nuse App::Phoebe::Oracle;\n=cut\n" +
		"our $token = 'SECRET';"

	for _, c := range []struct{ settings, file, content, want string }{
		{"", "wiki/page/log/a.gmi", "", `wiki.static = [{ path = "/log", dir = "wiki/page/log" }]`},
		{"", "wiki/page/photo.jpg", "", `"photo.jpg", not served`},
		{"", "wiki/file/sub/a", "", "no sub-folders"},
		{"", "wiki/loose.gmi", "", `belong in "wiki/page"`},
		{"", "wiki/notes/page/a.gmi", "", `wiki.spaces = ["notes"]`},
		{"", "wiki/example.org/page/a.gmi", "", "server.hosts"},
		{"server.hosts = ['a.test', 'b.test']", "wiki/a.test/notes/page/a.gmi", "", `wiki.spaces = ["notes"]`},
		{"wiki.main_page = 'Hom'", "x", "", `wiki.main_page is "Hom"`},
		{"wiki.redirects = [{from = '/page/*', gone = true}]", "x", "", `hides the page at "/page/A"`},
		{root, "old/history/a.gmi", "", "the wiki answers at /history/"},
		{root, "old/notes/a.gmi", "", "the wiki answers at /notes/"},
		{root, "old/.meta", "a.gmi: ;lang=de\nnonsense\n", "line 2 is ignored"},
		{root, "old/.meta", "a.gmi: 99 x", "no valid status"},
		{root, "old/sub/.secret", "", "starts with a dot"},
		{root, "old/robots.txt", "Allow: /raw/A", `allows "/raw/A"`},
		{root, "old/robots.txt", "Disallow /a", `"Disallow /a", which is left out`},
		{"", "wiki/config", perl, "extension Gopher, which Daphnis lacks"},
		{"", "wiki/conf.d/a.pl", "push(@extensions, \\&mine);", "Perl code of its own"},
		{"", "wiki/config", "use App::Phoebe::WebEdit;", "set web.listen"},
		{"wiki.tokens = ['t']", "wiki/config", "use App::Phoebe::RegisteredEditorsOnly;", "wiki.tokens = []"},
	} {
		report := check(c.settings, fixture.Files{c.file: c.content})
		expect.Text(t, report, c.want)
		expect.NoText(t, report, "SECRET", "Chat", "Oracle", "Comments")
	}

	report := check("wiki.static = [{path = '/log', dir = 'wiki/page/log'}]\nwiki.spaces = ['notes']", fixture.Files{
		"wiki/page/log/a.gmi":   "",
		"wiki/page/log/.meta":   "a.gmi: 52 Gone",
		"wiki/notes/page/a.gmi": "",
		"wiki/.git/config":      "",
		"wiki/config":           "use App::Phoebe::RegisteredEditorsOnly;",
	})
	expect.Equal(t, "once the advice is taken", report, "")
}
