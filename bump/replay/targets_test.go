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
	"daphnis/internal/capsuletest"
	"daphnis/internal/expect"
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
	paths, o := bump.DefaultPaths(), &outcome{blocked: map[netip.Addr]string{}}
	p := replay.Replay{Settings: bump.Defaults(), Paths: &paths, Agents: agent.New(agent.Defaults(), nil), Answers: answers}
	p.Each = func(e replay.Entry, d bump.Decision) error {
		if o.last, o.lines = d, append(o.lines, replay.Line(e, d)); d.Verdict == bump.Block && e.Headers != nil {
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
	if t.Logf("%.1f%% of %d costly requests served", share, o.Costly.All()); o.Costly.All() == 0 || share > percent {
		t.Errorf("the target is %v%%", percent)
	}
}

func (o *outcome) welcomes(t *testing.T, mayAsk bool) {
	t.Helper()
	if t.Logf("%+v; %d visitors asked", o.All, len(o.Hit)); o.All.Served == 0 || o.All.Refused > 0 || o.All.Asked > 0 && !mayAsk {
		t.Error(o.Summary)
	}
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
		for orderName, next := range map[string]order{"breadth first": breadthFirst, "depth first": depthFirst, "random": randomOrder} {
			t.Run(name+", "+orderName, func(t *testing.T) {
				for seed := range uint64(3) {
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
		unasked, askable := newTraffic(seed), newTraffic(seed)
		for i := range 250 {
			unasked.read(fmt.Sprint("192.0.2.", i), 12*time.Hour)
		}
		unasked.pollFeeds("198.51.100.1")
		unasked.crawlPolitely("198.51.100.2")
		run(t, strings.NewReader(unasked.String()), true).welcomes(t, false)

		for i := range 30 {
			askable.review(fmt.Sprint("192.0.2.", i))
			askable.read("203.0.113.1", 2*time.Hour)
		}
		run(t, strings.NewReader(askable.String()), true).welcomes(t, true)
	}
}

// sparesReaders checks the visitors at IPv4 addresses, during a crawl from IPv6 ones.
func (o *outcome) sparesReaders(t *testing.T, readers int, percent int) {
	t.Helper()
	asked := 0
	for visitor, hit := range o.Hit {
		if visitor.Addr().Is4() {
			asked++
			expect.Equal(t, fmt.Sprint("blocks for ", visitor), hit.Blocked, 0)
		}
	}
	if t.Logf("%d of %d readers asked", asked, readers); 100*asked > percent*readers {
		t.Errorf("the target is %d%%", percent)
	}
}

func TestSimulatedReadersAreSeldomAskedDuringACrawl(t *testing.T) {
	log := newTraffic(1)
	log.crawl(4000, time.Second, randomOrder, func(i int) string { return fmt.Sprintf("2001:db8:%x::1", i) })
	for i := range 200 {
		log.read(fmt.Sprint("192.0.2.", i), 2*time.Hour)
	}
	o := run(t, strings.NewReader(log.String()), true)
	o.sparesReaders(t, 200, 15) // these readers open a history sooner than the reference ones
	expect.Equal(t, "the crawl was noticed", len(o.Hit) > 1000, true)
}

func TestReferenceCrawls(t *testing.T) {
	read := func(t *testing.T, name string) io.Reader {
		data, err := os.ReadFile(capsuletest.Shared(t, name+".trace"))
		expect.NoError(t, err)
		return strings.NewReader(string(data))
	}
	for name, percent := range map[string]float64{"spread-thin": 2, "spread-sticky": 2, "spread-searches": 2, "spread-through-changes": 2, "real-2025": 5} {
		t.Run(name, func(t *testing.T) {
			o := run(t, read(t, "crawls/"+name), false)
			for _, line := range o.lines { // the first page of changes is one URL, and aside
				if strings.HasSuffix(line, "serve 0 - gemini://wiki.example/do/changes") {
					o.Costly.Served--
				}
			}
			o.servesAtMost(t, percent)
		})
	}
	run(t, read(t, "crawls/linked-deep-links"), false).welcomes(t, false)
	run(t, read(t, "crawls/hasty-searchers"), true).welcomes(t, true)
	run(t, read(t, "crawls/hasty-quick-reviewers"), true).welcomes(t, true)
	for _, answers := range []bool{false, true} {
		run(t, io.MultiReader(read(t, "traffic/welcome-readers"), read(t, "crawls/spread-sticky")), answers).sparesReaders(t, 150, 12)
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
	files, err := filepath.Glob(filepath.Join(capsuletest.Shared(t, "traffic"), "*-*"))
	expect.NoError(t, err)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			f, err := os.Open(file)
			expect.NoError(t, err)
			defer f.Close()
			switch kind, rest, _ := strings.Cut(filepath.Base(file), "-"); {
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
	browser, other := regexp.MustCompile(`^(Mozilla|Opera)`), regexp.MustCompile(`(?i)bot|crawl|spider|slurp|feed|rss`)
	browsers := 0
	for addr, agent := range o.blocked {
		if browser.MatchString(agent) && !other.MatchString(agent) {
			if browsers++; o.Hit[bump.VisitorOf(addr)].Longest > 16*time.Minute {
				t.Error("over 16 minutes for", agent)
			}
		}
	}
	if t.Logf("%d browsers among %d blocked addresses", browsers, len(o.blocked)); browsers > 3 || o.All.Served == 0 {
		t.Error("the target is 3")
	}
}
