package bump_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/internal/testkit/expect"
)

// unhurt checks that the visitor still has all of its allowance.
func (c client) unhurt() {
	c.t.Helper()
	c = c.with(bump.Request{})
	c.served(9, "/do/changes", 0)
	c.served(21, "/", 0)
}

func TestWhatIsNoActionNeitherBlocksNorKnocks(t *testing.T) {
	for _, kind := range []struct {
		path, want string
		facts      bump.Request
	}{
		{"/do/search", "serve", bump.Request{}},
		{"/do/comment/A", "serve", bump.Request{}},
		{"/do/edit/A", "serve", bump.Request{}},
		{"/do/new?Name", "serve", bump.Request{}},
		{"/history/A", "decline prefetch", bump.Request{Origin: bump.Prefetched}},
		{"/history/A", "decline embedded", bump.Request{Origin: bump.Embedded}},
		{"/page/A", "decline embedded", bump.Request{Origin: bump.Embedded}},
		{"/file/a.png", "serve", bump.Request{Origin: bump.Embedded}},
		{bump.HoneypotPath, "decline embedded", bump.Request{Origin: bump.Led}},
	} {
		c := newStory(t).from("192.0.2.1").with(kind.facts)
		for range 50 {
			c.sees(kind.path, kind.want)
		}
		c.unhurt()
		c.with(bump.Request{}).sees("/", "block 60 rate")
		c.get(kind.path)
		c.wait(time.Minute)
		c.unhurt()
	}
}

func TestPromptsHaveALimitThatLeavesTheQuestionOpen(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	c.served(60, "/do/edit/A", 0)
	c.sees("/do/search", "block 60 prompts")
	for range 2000 {
		c.get("/do/search")
		c.get("/file/a.png")
		c.get(bump.StylePath)
		c.with(bump.Request{Origin: bump.Led}).get(bump.AskPath)
	}
	c.served(600, bump.AskPath, 0)
	c.sees(bump.AskPath, "block 60 prompts")
	c.unhurt()
}

func TestPartsOfOneFileCountOnce(t *testing.T) {
	c := newStory(t).from("192.0.2.1").with(bump.Request{Ranged: true})
	c.served(500, "/file/song.mp3", 0)
	for i := range 28 {
		c.sees(fmt.Sprint("/music/", i, ".mp3"), "serve", "serve")
	}
	c.sees("/page/A", "serve", "block 60 rate")
	c.sees("/file/other.mp3", "block 60 rate", "block 60 rate")
}

func TestOtherSitesCanSpendOnlyHalf(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	framed := c.with(bump.Request{Origin: bump.Led})
	framed.served(5, "/history/A", 0)
	framed.sees("/history/A", "decline elsewhere")
	framed.served(10, "/page/A", 0)
	framed.sees("/page/A", "decline elsewhere")
	c.served(4, "/history/A", 0)
	c.served(11, "/page/A", 0)

	alwaysAsk := func(s *bump.Settings) { s.Restrict = bump.RestrictAlways }
	asked := newStory(t, alwaysAsk).from("192.0.2.1").with(bump.Request{Origin: bump.Led})
	for range 20 {
		asked.sees("/history/A", "ask restrict")
		asked.wait(time.Minute)
	}
}

func TestAtAPersonsPaceTheQuestionComesFirst(t *testing.T) {
	for pause, want := range map[time.Duration]string{
		time.Second:     "block 60 suspicious",
		2 * time.Second: "ask pace",
		6 * time.Second: "ask pace",
	} {
		c := newStory(t).from("192.0.2.1")
		c.served(9, "/do/search?x", pause)
		c.sees("/do/search?x", want)
	}
	c := newStory(t).from("192.0.2.1")
	c.served(1, "/", 50*time.Second) // one slow request does not make a script a person
	c.served(9, "/raw/A", 0)
	c.sees("/raw/A", "block 60 suspicious")
}

func TestScriptThatCyclesThroughAPagesViewsIsBlocked(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	views := []string{"/raw/A", "/html/A", "/history/A", "/diff/A/1", "/page/A/1"}
	c.sees("/page/A", "serve")
	for i := range 9 {
		c.sees(views[i%5], "serve")
	}
	c.sees(views[4], "block 60 suspicious")
}

func TestTabsFromAListCostOneQuestion(t *testing.T) {
	for _, crawl := range []int{0, 30} {
		for _, list := range []string{"/history/A", "/do/changes"} {
			s := newStory(t)
			s.crawling(0, crawl)
			c := s.from("192.0.2.1")
			c.served(2, "/page/A", 5*time.Second)
			c.served(1, list, 5*time.Second)
			for i := range 20 {
				d := c.get(fmt.Sprint("/diff/A/", i))
				if d.Verdict == bump.Block {
					t.Fatalf("%s, tab %d: %s", list, i, describe(d))
				}
			}
			c.answer(true)
			expect.Equal(t, "the other tabs' questions are answered too", c.Passes(c.now, c.addr, c.pass), true)
		}
	}
}

func TestRightTokenEarnsAPassButNotPastAnAdmin(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	editor := c.with(bump.Request{Editor: true})
	for range 3 {
		c.hammerUntil(16 * time.Minute)
		editor.sees("/do/edit/A?text", "serve")
		c.served(20, "/raw/A", 0)
	}
	expect.NoError(t, c.BlockByAdmin(c.now, bump.VisitorOf(c.addr), time.Hour))
	editor.sees("/do/edit/A?text", "block 3600 manual")
}

func TestRobotThatIgnoresTheWaitLosesItsStanding(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	c.sees("/robots.txt", "serve")
	c.served(120, "/page/A", 5*time.Second)
	c.sees("/page/A", "block 15 crawl-delay")
	c.wait(15 * time.Second)
	c.sees("/page/A", "serve", "block 15 crawl-delay", "ask sustained")

	hammer := c.from("192.0.2.2")
	hammer.sees("/robots.txt", "serve")
	hammer.served(30, "/page/A", 0)
	hammer.sees("/page/A", "block 60 rate", "block 120 knock", "block 240 knock")
}

func TestRestoredTabsWaitAMinute(t *testing.T) {
	open := func(c client, tabs int, path string) (last bump.Decision) {
		for i := range tabs {
			last = c.get(strings.ReplaceAll(path, "N", strconv.Itoa(i)))
		}
		return last
	}
	browser := func() client { return newStory(t).from("192.0.2.1").onTheWeb() }
	c := browser()
	expect.Equal(t, "35 tabs", describe(open(c, 35, "/page/N")), "block 60 rate")
	c.sees("/history/A", "block 60 rate")
	c.wait(10 * time.Second)
	c.sees("/page/34", "block 120 knock")

	c = browser()
	open(c, 12, "/page/N")
	expect.Equal(t, "tabs with histories among them", describe(open(c, 23, "/history/HN")), "block 60 suspicious")
	expect.Equal(t, "only histories", describe(open(browser(), 11, "/history/N")), "block 120 knock")

	expect.Equal(t, "one page, 32 times", describe(open(browser(), 32, "/page/A")), "block 120 knock")
	expect.Equal(t, "no end of pages", describe(open(browser(), 131, "/page/N")), "block 120 knock")
	expect.Equal(t, "a robot", describe(open(browser().with(bump.Request{Robot: true}), 32, "/page/N")), "block 120 knock")
	expect.Equal(t, "over Gemini", describe(open(newStory(t).from("192.0.2.1"), 32, "/page/N")), "block 120 knock")
}

func TestEditorIsNeverLimitedButItsAddressIs(t *testing.T) {
	c := newStory(t).from("192.0.2.1")
	c.with(bump.Request{Editor: true}).served(500, "/raw/A", 0)
	c.served(30, "/raw/A", 0)
	c.sees("/raw/A", "block 60 rate")
}
