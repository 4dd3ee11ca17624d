package bump_test

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/internal/testkit/expect"
)

// crawling has n new visitors ask for one costly view each, cold, and returns how many got it.
func (s *story) crawling(first, n int) (served int) {
	for i := first; i < first+n; i++ {
		c := s.from("10.%d.%d.%d", i%2, i/250, i%250).with(bump.Request{Agent: fmt.Sprint("Browser/", min(i%4, 1))})
		if c.get(fmt.Sprint("/raw/P", i)).Verdict == bump.Serve {
			served++
		}
	}
	return served
}

// visits has the nth of many people open a page and its history, and reports whether that was served.
func (s *story) visits(n int) (client, bool) {
	c := s.from("172.16.%d.%d", n/250, n%250)
	c.served(1, fmt.Sprint("/page/Q", n), 2*time.Second)
	return c, c.get(fmt.Sprint("/history/Q", n)).Verdict == bump.Serve
}

// reads opens some pages at leisure.
func (c client) reads(names ...string) {
	c.t.Helper()
	for _, name := range names {
		c.served(1, "/page/"+name, 10*time.Second)
	}
}

func (s *story) crawl() bump.Crawl { return s.Report(s.now, 0, netip.Prefix{}).Crawl }

func (s *story) crawlIsOn() bool { return !s.crawl().Since.IsZero() }

func TestCrawlIsNoticedAndEnds(t *testing.T) {
	s := newStory(t)
	expect.Equal(t, "served from a full purse", s.crawling(0, 23), 12)
	expect.Equal(t, "a crawl with eleven asked", s.crawlIsOn(), false)
	s.crawling(23, 1)
	c := s.crawl()
	expect.Equal(t, "the report", fmt.Sprint(c.Since.IsZero(), c.Served, c.Asked, c.Debtors, c.Networks, c.Agents),
		"false 12 12 12 [{10.0.0.0/24  6 6} {10.1.0.0/24  6 6}] [{Browser/1 18} {Browser/0 6}]")

	s.wait(5 * time.Hour)
	expect.Equal(t, "served while it is on", s.crawling(30, 3), 0)
	s.wait(time.Hour)
	expect.Equal(t, "a crawl once most of those are forgotten", s.crawlIsOn(), false)
	s.wait(time.Hour)
	expect.Equal(t, "served an hour later", s.crawling(40, 3), 2)
}

func TestWhoIsLedDuringAColdCrawl(t *testing.T) {
	paths := bump.DefaultPaths()
	from := func(path string) bump.Request { return bump.Request{Referrer: paths.Describe(path, "", bump.WebGet)} }
	for name, c := range map[string]struct {
		before []string
		pause  time.Duration
		as     bump.Request
		view   string
		want   string
	}{
		"from its page":          {before: []string{"/page/A"}, pause: 29 * time.Minute, view: "/history/A", want: "serve"},
		"too long after it":      {before: []string{"/page/A"}, pause: 31 * time.Minute, view: "/history/A", want: "ask crawl"},
		"from another page":      {before: []string{"/", "/", "/page/B"}, view: "/history/A", want: "ask crawl"},
		"from another space":     {before: []string{"/notes/page/A"}, view: "/history/A", want: "ask crawl"},
		"through the changes":    {before: []string{"/", "/do/changes"}, view: "/diff/A/1", want: "serve"},
		"a search from any page": {before: []string{"/gemlog/post.gmi"}, view: "/do/search?a", want: "serve"},
		"a search from none": {
			before: []string{"/do/atom", "/file/a.pdf", "/do/search"}, view: "/do/search?a", want: "ask crawl",
		},
		"by a link on a page":    {before: []string{"/page/B"}, as: from("/page/B"), view: "/diff/A/1", want: "serve"},
		"by a link on the front": {before: []string{"/"}, as: from("/"), view: "/diff/A/1", want: "serve"},
		"by a link on a diff": {
			before: []string{"/page/B", "/diff/B"}, as: from("/diff/B"), view: "/diff/A/1", want: "serve",
		},
		"a Referer that is faked":  {before: []string{"/"}, as: from("/page/A"), view: "/history/A", want: "ask crawl"},
		"a Referer that was asked": {before: []string{"/", "/diff/B"}, as: from("/diff/B"), view: "/diff/A/1", want: "ask crawl"},
	} {
		s := newStory(t)
		s.crawling(0, 30)
		v := s.from("192.0.2.1")
		for _, path := range c.before {
			v.get(path)
			s.wait(5 * time.Second)
		}
		s.wait(c.pause)
		expect.Equal(t, name, describe(v.with(c.as).get(c.view)), c.want)
	}
}

func TestFourViewsBeyondWhatWasEarnedAreCold(t *testing.T) {
	s := newStory(t)
	s.crawling(0, 30)
	c := s.from("192.0.2.1")
	c.reads("A")
	for i := range 5 {
		c.served(1, fmt.Sprint("/diff/A/", i), 10*time.Second)
	}
	c.sees("/diff/A/9", "ask crawl")
	c.reads("B")
	c.sees("/diff/A/9", "serve")
}

func TestFourDifferentPagesThatExistEarnALedView(t *testing.T) {
	s := newStory(t)
	for n := range 60 {
		s.visits(n)
	}
	c := s.from("192.0.2.1")
	c.reads("A", "A", "A", "B", "C")
	c.with(bump.Request{Missing: true}).reads("X", "Y")
	c.served(4, "/", 10*time.Second)
	c.sees("/history/A", "ask crawl")
	c.reads("D")
	c.sees("/history/A", "serve")
	c.sees("/history/B", "ask crawl")

	s.crawling(0, 30)
	reader := s.from("192.0.2.2")
	for i := range 100 {
		reader.served(1, fmt.Sprint("/page/R", i), 20*time.Second)
	}
	reader.sees("/history/Other", "ask crawl")
	for i := range 15 {
		reader.served(1, fmt.Sprint("/diff/R99/", i), 20*time.Second)
	}
	reader.sees("/raw/R99", "ask crawl")
}

func TestViewIsFreeForAnHourAfterItWasPaidFor(t *testing.T) {
	s := newStory(t)
	s.crawling(0, 30)
	s.wait(59 * time.Minute)
	s.from("192.0.2.1").sees("/raw/P3", "serve")
	s.from("192.0.2.2").sees("/raw/P3?other", "ask crawl")
	s.wait(2 * time.Minute)
	first := s.from("192.0.2.3")
	first.sees("/raw/P3", "ask crawl")
	first.answer(true)
	first.sees("/raw/P3", "serve")
	s.from("192.0.2.4").sees("/raw/P3", "serve")
}

func TestAnswersRefillAPurseOnlyWhilePeopleAreBehindIt(t *testing.T) {
	for answering, most := range map[int]int{1: 20, 2: 45, 10: 1000} { // one in so many
		s := newStory(t)
		asked := 0
		for n := range 1000 {
			c, served := s.visits(n)
			if !served {
				asked++
				if asked%answering == 0 {
					c.answer(true)
					c.answer(true)
				}
			}
		}
		what := fmt.Sprint(asked, " asked, of whom one in ", answering, " answers")
		expect.Equal(t, what, asked <= most && asked > most/4, true)
		expect.Equal(t, "it is a crawl", s.crawlIsOn(), answering == 10)
		expect.Equal(t, "cold views meanwhile", s.crawling(0, 20), 12)
	}
}

func TestAnswersEndACrawlAndCannotBeSavedUp(t *testing.T) {
	s := newStory(t)
	var waiting []client
	for n := range 70 {
		c, served := s.visits(n)
		if !served {
			waiting = append(waiting, c)
		}
	}
	s.from("192.0.2.1").answer(true) // was never asked
	expect.Equal(t, "answers that count", s.Purses(s.now)[1].Answered, 0)
	for _, c := range waiting {
		c.answer(true)
	}
	p := s.Purses(s.now)[1]
	expect.Equal(t, "a crawl, and the views left", fmt.Sprint(!p.Crawl.IsZero(), p.Left), "false 280")
}

func TestOneVisitorIsNoCrawl(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) {
		s.Unanswered = 0
		s.Orphans = 0
	})
	for i := range 40 {
		s.from("192.0.2.1").get(fmt.Sprint("/raw/P", i))
		s.wait(10 * time.Second)
	}
	expect.Equal(t, "visitors asked", s.Purses(s.now)[0].Asked, 1)
}

func TestPursesCanBeTurnedOff(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.CrawlLed = 0 })
	for n := range 100 {
		_, served := s.visits(n)
		expect.Equal(t, "a led view", served, true)
	}
	expect.Equal(t, "cold views", s.crawling(0, 30), 12)
	off := bump.Defaults()
	off.Crawl = 0
	s.Configure(off)
	expect.Equal(t, "cold views, and a crawl", fmt.Sprint(s.crawling(30, 30), s.crawlIsOn()), "30 false")
}

func TestAnswerSparesACertificateOrCookieFor30Days(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.Restrict = bump.RestrictAlways })
	certificate := s.from("192.0.2.1").holding(7)
	bare := s.from("192.0.2.2")
	cookie := s.from("192.0.2.3").holding(8)
	certificate.answer(true)
	bare.answer(true)
	cookie.pass.Until = s.now.Add(time.Hour) // as its signature says

	s.wait(29 * units.Day)
	bare.sees("/raw/A", "ask restrict")
	for _, c := range []client{certificate, cookie} {
		c.served(9, "/raw/A", 0)
		c.sees("/raw/A", "block 60 suspicious")
		c.holding(0).sees("/", "block 120 knock") // no allowance of its own
	}

	s.wait(units.Day)
	certificate.sees("/raw/A", "ask restrict")
	cookie.sees("/raw/A", "ask restrict")
}

func TestMemoSurvivesARestartWithoutAddresses(t *testing.T) {
	before := newStory(t)
	after := newStory(t)
	before.from("192.0.2.1").holding(1<<63 + 7).answer(true)
	before.crawling(0, 30)
	before.visits(1)

	saved, err := json.Marshal(before.Memo(before.now))
	expect.NoError(t, err)
	expect.NoText(t, string(saved), "10.1.0.1", "192.0.2", "172.16")

	memo, err := bump.ParseMemo(saved)
	expect.NoError(t, err)
	after.now = before.now
	after.Recall(after.now, memo)
	want := fmt.Sprint(before.crawl(), before.Purses(before.now))
	expect.Equal(t, "the crawl", fmt.Sprint(after.crawl(), after.Purses(after.now)), want)

	after.from("10.1.0.29").answer(true)
	expect.Equal(t, "answers to a question from before", after.crawl().Answered, 1)
	after.from("192.0.2.2").sees("/raw/New", "ask crawl")
	after.from("192.0.2.1").holding(1<<63+7).sees("/raw/New", "serve")

	later := newStory(t)
	later.wait(12*time.Hour + time.Minute)
	later.Recall(later.now, memo)
	expect.Equal(t, "served after a long stop", later.crawling(0, 30), 12)

	for _, text := range []string{
		"{}", `{"version":3}`, `{"version":1,"crawl":{"networks":[{}]}}`, `{"version":2,"purses":[{"crawl":{"networks":[{}]}}]}`,
	} {
		_, err := bump.ParseMemo([]byte(text))
		expect.Error(t, err)
	}
}

// The memo is as 0.2.0 wrote it.
func TestCrawlInAMemoOfVersion1GoesOn(t *testing.T) {
	s := newStory(t)
	debt := fmt.Sprintf(`{"tag":7,"time":%q,"views":1}`, s.now.Add(-time.Hour).Format(time.RFC3339))
	const saved = `{"version":1,` +
		`"crawl":{"since":"2026-03-01T09:00:00Z","debtors":13,"served":13,"asked":90,` +
		`"networks":[{"network":"10.0.0.0/24","served":13,"asked":90}]},` +
		`"debts":[%s],` +
		`"spared":[{"id":"7","answered":"2026-03-01T09:00:00Z"}]}`
	memo, err := bump.ParseMemo(fmt.Appendf(nil, saved, strings.Repeat(debt+",", 12)+debt))
	expect.NoError(t, err)
	s.Recall(s.now, memo)

	crawl := s.crawl()
	expect.Equal(t, "the crawl", fmt.Sprint(crawl.Since.Hour(), crawl.Asked, crawl.Networks), "9 90 [{10.0.0.0/24  13 90}]")
	s.from("192.0.2.1").sees("/raw/A", "ask crawl")
	s.from("192.0.2.2").holding(7).sees("/raw/A", "serve")
}

func TestCrawlsTablesAreBounded(t *testing.T) {
	s := newStory(t)
	for n := range 12_000 {
		c := client{story: s, addr: nth(n)}.with(bump.Request{Agent: fmt.Sprint(n, strings.Repeat("x", 1000))})
		c.get(fmt.Sprint("/raw/", n))
		spared := client{story: s, addr: nth(n + 1e6)}.holding(uint64(1 + n))
		spared.answer(true)
		spared.sees(fmt.Sprint("/html/", n), "serve")
	}
	m := s.Memo(s.now)
	expect.Equal(t, "asked, and spared", fmt.Sprint(len(m.Purses[0].Asked), len(m.Spared)), "24 10000")
	expect.Equal(t, "few networks", len(m.Crawl.Networks) <= 256, true)
	expect.Equal(t, "short agents", len(fmt.Sprint(m.Crawl.Agents)) < 64*270, true)
	s.from("192.0.2.1").sees("/html/0", "ask crawl")
	s.from("192.0.2.2").sees("/html/11000", "serve")
}

// syncing has the nth of many offline readers fetch a page and its views.
func (s *story) syncing(n int, how func(client) client) {
	c := how(s.from("192.168.%d.%d", n/250, n%250))
	for _, view := range []string{"page", "history", "raw", "html", "do/backlinks"} {
		c.get(fmt.Sprint("/", view, "/S", n))
		c.wait(200 * time.Millisecond)
	}
}

func TestOfflineReadersAreNoCrawl(t *testing.T) {
	s := newStory(t)
	overGemini := func(c client) client { return c }
	for n := range 24 {
		s.syncing(n, overGemini)
	}
	_, served := s.visits(0)
	expect.Equal(t, "a person is served after 24", served, true)
	for n := range 100 {
		s.syncing(24+n, overGemini)
	}
	expect.Equal(t, "a crawl after 100 more", s.crawlIsOn(), false)

	s = newStory(t)
	for n := range 24 {
		s.syncing(n, client.onTheWeb)
	}
	expect.Equal(t, "a crawl, since they came on the web", s.crawlIsOn(), true)
}

func TestADryRunInventsNoCrawl(t *testing.T) {
	s := newStory(t, func(settings *bump.Settings) { settings.DryRun = true })
	for n := range 100 {
		s.visits(n)
	}
	expect.Equal(t, "a crawl", s.crawlIsOn(), false)
}

func TestAnOlderTabLeadsToItsViews(t *testing.T) {
	paths := bump.DefaultPaths()
	fromA := bump.Request{Referrer: paths.Describe("/page/A", "", bump.WebGet)}
	s := newStory(t)
	s.crawling(0, 30)
	c := s.from("192.0.2.1").onTheWeb()
	c.reads("B")
	c.with(fromA).sees("/raw/A", "ask crawl")
	c = s.from("192.0.2.2").onTheWeb()
	c.reads("A", "B", "C", "D", "E", "F", "G", "H", "I", "J")
	c.with(fromA).sees("/history/A", "serve")
}
