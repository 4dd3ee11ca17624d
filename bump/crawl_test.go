package bump_test

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/expect"
	"daphnis/internal/units"
)

// owing has n new visitors take one costly view each.
func (s *story) owing(first, n int) {
	s.t.Helper()
	for i := first; i < first+n; i++ {
		s.from("10.%d.0.%d", i%2, i).sees(fmt.Sprint("/raw/P", i), "serve")
	}
}

func (s *story) crawl() bump.Crawl { return s.Report(s.now, 0, netip.Prefix{}).Crawl }

func TestCrawlIsNoticedAndEnds(t *testing.T) {
	s := newStory(t)
	s.owing(0, 12)
	expect.Equal(t, "on with twelve", s.crawl().Since.IsZero(), true)
	s.owing(12, 1)
	s.from("10.0.0.99").sees("/raw/New", "ask crawl")
	expect.Equal(t, "the report", fmt.Sprint(s.crawl().Served, s.crawl().Asked, s.crawl().Networks), "13 1 [{10.0.0.0/24  7 1} {10.1.0.0/24  6 0}]")

	reader := s.from("192.0.2.1")
	reader.sees("/page/A", "serve")
	reader.sees("/history/A", "ask crawl")
	reader.sees("/page/B", "serve")
	reader.sees("/history/A", "serve")
	reader.sees("/do/search", "serve")
	reader.sees("/raw/A", "ask crawl")

	s.wait(59 * time.Minute)
	s.from("192.0.2.2").sees("/raw/P3", "serve")
	s.from("192.0.2.3").sees("/raw/P3?other", "ask crawl")
	s.wait(2 * time.Minute)
	s.from("192.0.2.4").sees("/raw/P4", "ask crawl")
	s.wait(5 * time.Hour)
	s.from("192.0.2.5").sees("/raw/Later", "serve")
}

func TestReadingOnOrAnsweringClearsADebt(t *testing.T) {
	s := newStory(t)
	s.owing(0, 12)
	s.from("10.0.0.0").sees("/page/A", "serve")
	s.from("10.0.0.0").sees("/do/search", "serve", "serve")
	expect.Equal(t, "debtors after one page and prompts", s.crawl().Debtors, 12)
	s.from("10.0.0.0").sees("/page/B", "serve")
	s.from("10.1.0.1").holding(7).answer(true)
	expect.Equal(t, "debtors", s.crawl().Debtors, 10)
}

func TestOldReadingPaysForOnlySoMuch(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.Share, s.Orphans = 0, 0 })
	c := s.from("192.0.2.1")
	c.served(500, "/page/A", time.Minute)
	s.owing(0, 13)
	for i := range 30 {
		c.served(1, fmt.Sprint("/raw/Q", i), time.Minute)
	}
	c.sees("/raw/More", "ask crawl")
}

func TestAnswerSparesACertificateOrCookieFor30Days(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.Restrict = bump.RestrictAlways })
	certificate, bare, cookie := s.from("192.0.2.1").holding(7), s.from("192.0.2.2"), s.from("192.0.2.3").holding(8)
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
	before, after := newStory(t), newStory(t)
	before.from("192.0.2.1").holding(1<<63 + 7).answer(true)
	before.owing(1, 13)
	saved, err := json.Marshal(before.Memo(before.now))
	expect.NoError(t, err)
	expect.NoText(t, string(saved), "10.1.0.1", "192.0.2")
	memo, err := bump.ParseMemo(saved)
	expect.NoError(t, err)
	after.Recall(after.now, memo)
	expect.Equal(t, "the crawl", fmt.Sprint(after.crawl()), fmt.Sprint(before.crawl()))
	after.from("10.1.0.1").sees("/raw/New", "ask crawl")
	expect.Equal(t, "debtors, of whom one came again", after.crawl().Debtors, 13)
	after.from("192.0.2.1").holding(1<<63+7).sees("/raw/New", "serve")

	for _, text := range []string{"{}", `{"version":2}`, `{"version":1,"crawl":{"networks":[{}]}}`} {
		_, err := bump.ParseMemo([]byte(text))
		expect.Error(t, err)
	}
}

func TestCrawlsTablesAreBounded(t *testing.T) {
	s := newStory(t)
	for n := range 12_000 {
		c := client{story: s, addr: nth(n)}
		c.get("/raw/New")
		c.get(fmt.Sprint("/raw/", n))
		spared := client{story: s, addr: nth(n + 1e6)}.holding(uint64(1 + n))
		spared.answer(true)
		spared.sees(fmt.Sprint("/html/", n), "serve")
	}
	m := s.Memo(s.now)
	expect.Equal(t, "debts, spared, few networks", fmt.Sprint(len(m.Debts), len(m.Spared), len(m.Crawl.Networks) <= 256), "256 10000 true")
	s.from("192.0.2.1").sees("/html/0", "ask crawl")
	s.from("192.0.2.2").sees("/html/11000", "serve")
}
