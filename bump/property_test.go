package bump_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"testing"
	"time"

	"pgregory.net/rapid"

	"daphnis/bump"
	"daphnis/internal/base/units"
)

// TestMain seeds the properties; -rapid.seed overrides it.
func TestMain(m *testing.M) {
	err := errors.Join(flag.Set("rapid.seed", "1965"), flag.Set("rapid.nofailfile", "true"))
	if err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type step struct {
	pause time.Duration
	path  string
}

func steps(paths ...string) *rapid.Generator[[]step] {
	return rapid.SliceOfN(rapid.Custom(func(t *rapid.T) step {
		unit := rapid.SampledFrom([]time.Duration{0, 0, time.Millisecond, 30 * time.Millisecond, time.Second}).Draw(t, "unit")
		return step{unit * time.Duration(rapid.IntRange(0, 99).Draw(t, "pause")), rapid.SampledFrom(paths).Draw(t, "path")}
	}), 100, 400)
}

// limits draws the plain rules, on both sides of what a tally holds exactly.
func limits(t *rapid.T) func(*bump.Settings) {
	requests := rapid.IntRange(1, 80).Draw(t, "requests")
	suspicious := rapid.IntRange(2, 30).Draw(t, "suspicious")
	window := rapid.IntRange(1, 600).Draw(t, "window")
	block := rapid.IntRange(1, 600).Draw(t, "block")
	return func(s *bump.Settings) {
		s.Requests = requests
		s.Suspicious = suspicious
		s.Window = time.Duration(window) * time.Second
		s.Block = time.Duration(block) * time.Second
	}
}

func noQuestions(s *bump.Settings) { s.Questions = nil }

func TestClientInsideTheLimitsIsNeverBlocked(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		c := newStory(t, limits(r), noQuestions).from("192.0.2.1")
		s := c.Settings()
		// stayInside waits until fewer than most of the earlier times are in the window.
		stayInside := func(times []time.Time, most int) {
			if len(times) >= most {
				c.wait(max(0, times[len(times)-most].Add(s.Window).Sub(c.now)))
			}
		}

		var all, costly []time.Time
		for _, step := range steps("/page/A", "/raw/A").Draw(r, "steps") {
			c.wait(step.pause)
			stayInside(all, s.Requests)
			if step.path == "/raw/A" {
				stayInside(costly, s.Suspicious-1)
				costly = append(costly, c.now)
			}
			all = append(all, c.now)
			d := c.get(step.path)
			if d.Verdict != bump.Serve {
				r.Fatalf("request %d: %s", len(all), describe(d))
			}
		}
	})
}

func TestBurstIsBlockedRightAtTheLimit(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		anyLimit := func(s *bump.Settings) { s.Requests = rapid.IntRange(1, 3000).Draw(r, "requests") }
		c := newStory(t, noQuestions, anyLimit).from("192.0.2.1")
		c.served(c.Settings().Requests, "/", time.Millisecond)
		c.sees("/", "block 60 rate")
	})
}

func TestClientThatWaitsAsToldIsServed(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		c := newStory(t, limits(r)).from("192.0.2.1")
		walk := steps("/page/A", "/page/A", "/raw/B", "/do/search", "/do/search?x", "/file/a.png", bump.HoneypotPath)
		for _, step := range walk.Draw(r, "steps") {
			c.wait(step.pause)
			d := c.get(step.path)
			if d.Verdict == bump.Block && rapid.IntRange(0, 3).Draw(r, "obeys") == 0 {
				c.wait(time.Duration(units.Seconds(d.Wait)) * time.Second)
				then := c.get("/page/A")
				if then.Verdict != bump.Serve {
					r.Fatalf("after %s: %s", describe(d), describe(then))
				}
			}
		}
	})
}

func TestOneVisitorNeverChangesAnothersStanding(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		rules := limits(r)
		noNetworks := func(s *bump.Settings) { s.NetworkBlock = 0 }
		alone := newStory(t, rules, noQuestions, noNetworks)
		among := newStory(t, rules, noQuestions, noNetworks)

		for i, step := range steps("/page/A", "/raw/A").Draw(r, "steps") {
			alone.wait(step.pause)
			among.wait(step.pause)
			for range rapid.IntRange(0, 20).Draw(r, "others") {
				among.from("192.0.2.%d", 2+i%2).get("/raw/A")
			}
			if i%50 == 0 { // nor does tidying
				among.Tidy(among.now)
			}

			a := alone.from("192.0.2.1").get(step.path)
			b := among.from("192.0.2.1").get(step.path)
			if a != b {
				r.Fatalf("alone: %s; among others: %s", describe(a), describe(b))
			}
		}
	})
}

func TestCrawlerThatObeysRobotsTxtIsLeftAlone(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		anySustained := func(s *bump.Settings) { s.Sustained = rapid.IntRange(1, 500).Draw(r, "sustained") }
		c := newStory(t, limits(r), anySustained).from("192.0.2.1")
		c.sees("/robots.txt", "serve")
		for i := range 600 {
			c.served(1, fmt.Sprint("/page/", i), time.Duration(c.Settings().CrawlDelay())*time.Second)
		}
	})
}
