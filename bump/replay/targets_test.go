package replay_test

import (
	"fmt"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/bump/replay"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/suite"
)

// outcome is a replay with default settings.
type outcome struct {
	*replay.Summary
	log     *replay.Log
	last    bump.Decision
	lines   []string
	blocked map[netip.Addr]string // and their agents
}

func run(t *testing.T, source io.Reader, answers bool) *outcome {
	t.Helper()
	paths := bump.DefaultPaths()
	o := &outcome{blocked: map[netip.Addr]string{}}
	p := replay.Replay{Settings: bump.Defaults(), Paths: &paths, Agents: agent.New(agent.Defaults(), nil), Answers: answers}
	p.Each = func(e replay.Entry, d bump.Decision) error {
		o.last = d
		o.lines = append(o.lines, replay.Line(e, d))
		if d.Verdict == bump.Block && e.Headers != nil {
			o.blocked[e.Addr] = e.Headers.Agent
		}
		return nil
	}

	var err error
	o.log, err = replay.NewLog("log", source)
	expect.NoError(t, err)
	o.Summary, err = p.Run(t.Context(), o.log)
	expect.NoError(t, err)
	return o
}

func (o *outcome) servesAtMost(t *testing.T, percent float64) {
	t.Helper()
	share := 100 * float64(o.Costly.Served) / float64(o.Costly.All())
	t.Logf("%.1f%% of %d costly requests served", share, o.Costly.All())
	if o.Costly.All() == 0 || share > percent {
		t.Errorf("the target is %v%%", percent)
	}
}

func (o *outcome) welcomes(t *testing.T, mayAsk bool) {
	t.Helper()
	t.Logf("%+v; %d visitors asked", o.All, len(o.Hit))
	askedInVain := o.All.Asked > 0 && !mayAsk
	if o.All.Served == 0 || o.All.Refused > 0 || askedInVain {
		t.Error(o.Summary)
	}
}

func (o *outcome) asksAtMost(t *testing.T, visitors int) {
	t.Helper()
	o.welcomes(t, true)
	expect.Equal(t, fmt.Sprint(len(o.Hit), " visitors are few"), len(o.Hit) <= visitors, true)
}

func (o *outcome) forgives(t *testing.T) {
	t.Helper()
	expect.Equal(t, "visitors hit", len(o.Hit), 1)
	for _, hit := range o.Hit {
		expect.Equal(t, "the longest block", hit.Longest, 16*time.Minute)
	}
	expect.Equal(t, "the last verdict", o.last.Verdict, bump.Serve)
}

func TestSimulatedCrawlersAreStopped(t *testing.T) {
	one := func(int) string { return "198.18.0.1" }
	for name, c := range map[string]struct {
		requests int
		pause    time.Duration
		address  func(int) string
	}{
		"fast":            {3000, 200 * time.Millisecond, one},
		"slow":            {2000, 9 * time.Second, one},
		"very slow":       {800, 2 * time.Minute, one},
		"IPv6":            {3000, time.Second, func(i int) string { return fmt.Sprintf("2001:db8::%x", i) }},
		"IPv6 by subnet":  {3000, time.Second, func(i int) string { return fmt.Sprintf("2001:db8:0:%x::1", i) }},
		"cloud":           {3000, 2 * time.Second, func(i int) string { return fmt.Sprint("198.19.0.", i/25) }},
		"one per address": {3000, time.Second, func(i int) string { return fmt.Sprintf("10.%d.%d.1", i/256, i%256) }},
	} {
		orders := map[string]order{"breadth first": breadthFirst, "depth first": depthFirst, "random": randomOrder}
		for orderName, next := range orders {
			t.Run(name+", "+orderName, func(t *testing.T) {
				for seed := range suite.Sample[uint64](1, 3) {
					log := newTraffic(seed)
					log.crawl(c.requests, c.pause, next, c.address)
					run(t, strings.NewReader(log.String()), false).servesAtMost(t, 5)
				}
			})
		}
	}
}

func TestSimulatedPeopleAreWelcome(t *testing.T) {
	for seed := range uint64(3) {
		readers := newTraffic(seed)
		askable := newTraffic(seed)
		for i := range 250 {
			readers.read(fmt.Sprint("192.0.2.", i), 12*time.Hour)
		}
		run(t, strings.NewReader(readers.String()), true).asksAtMost(t, 10)

		robots := newTraffic(seed)
		robots.pollFeeds("198.51.100.1")
		robots.crawlPolitely("198.51.100.2")
		run(t, strings.NewReader(robots.String()), true).welcomes(t, false)

		for i := range 30 {
			askable.review(fmt.Sprint("192.0.2.", i))
			askable.read("203.0.113.1", 2*time.Hour)
		}
		run(t, strings.NewReader(askable.String()), true).welcomes(t, true)
	}
}

func TestReferencePeople(t *testing.T) {
	for name, mayAsk := range map[string]bool{
		"linked-deep-links":     false,
		"hasty-searchers":       true,
		"hasty-quick-reviewers": true,
	} {
		run(t, strings.NewReader(reference(t, "crawls/"+name)), true).welcomes(t, mayAsk)
	}
}

func TestSimulatedOfflineReaderIsForgiven(t *testing.T) {
	log := newTraffic(1)
	w := log.starting(time.Hour)
	for range 60 {
		for _, link := range log.links(log.page()) {
			w.get(100*time.Millisecond, "192.0.2.1", link)
		}
	}
	for range 6 {
		w.get(10*time.Minute, "192.0.2.1", "/do/atom")
	}
	run(t, strings.NewReader(log.String()), false).forgives(t)
}

func TestReferenceTraffic(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(suite.Shared(t, "traffic"), "*-*"))
	expect.NoError(t, err)

	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			f, err := os.Open(file)
			expect.NoError(t, err)
			defer f.Close()
			switch kind, rest, _ := strings.Cut(filepath.Base(file), "-"); {
			case rest == "readers.trace":
				run(t, f, true).asksAtMost(t, 6) // of 150
			case kind == "welcome":
				run(t, f, true).welcomes(t, rest == "reviewers.trace" || rest == "shared-address.trace")
			case kind == "burst":
				run(t, f, false).forgives(t)
			case kind == "web":
				run(t, f, true).sparesBrowsers(t)
			case rest == "logged.trace":
				run(t, f, false).servesAtMost(t, 35)
			default:
				run(t, f, false).servesAtMost(t, 5)
			}
		})
	}
}

func (o *outcome) sparesBrowsers(t *testing.T) {
	browser := regexp.MustCompile(`^(Mozilla|Opera)`)
	other := regexp.MustCompile(`(?i)bot|crawl|spider|slurp|feed|rss`)
	browsers := 0
	for addr, agent := range o.blocked {
		if browser.MatchString(agent) && !other.MatchString(agent) {
			browsers++
			if o.Hit[bump.VisitorOf(addr)].Longest > 16*time.Minute {
				t.Error("over 16 minutes for", agent)
			}
		}
	}
	t.Logf("%d browsers among %d blocked addresses", browsers, len(o.blocked))
	if browsers > 3 || o.All.Served == 0 {
		t.Error("the target is 3")
	}
}
