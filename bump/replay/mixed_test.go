package replay_test

import (
	"fmt"
	"hash/crc32"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/bump/replay"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/suite"
)

// The tests in this file mix people into crawls.

// People are in these two networks.
var (
	benchmarking = netip.MustParsePrefix("198.18.0.0/15")
	carriers     = netip.MustParsePrefix("100.64.0.0/10")
)

func isPerson(addr netip.Addr) bool {
	return benchmarking.Contains(addr) || carriers.Contains(addr)
}

func everyOtherPerson(addr netip.Addr) bool {
	return isPerson(addr) && crc32.ChecksumIEEE(addr.AsSlice())>>7%2 == 0
}

// anyone may be asked, where a crawl cannot be told from people.
const anyone = 100

// mixed holds a log to two targets, in percent: of the crawl's costly views, those that
// are served, and of the people who want one, those who are asked. Nobody may be blocked.
func mixed(t *testing.T, log string, mostServed, mostAsked float64) {
	t.Helper()
	for who, answering := range map[string]func(netip.Addr) bool{"all": isPerson, "half": everyOtherPerson} {
		paths := bump.DefaultPaths()
		var views bump.Totals
		wanted := map[netip.Addr]bool{}
		asked := map[netip.Addr]bool{}

		agents := agent.New(agent.Defaults(), nil)
		p := replay.Replay{Settings: bump.Defaults(), Paths: &paths, Agents: agents, Answering: answering}
		p.Each = func(e replay.Entry, d bump.Decision) error {
			_, target, _ := strings.Cut(strings.TrimPrefix(e.URL, "gemini://"), "/")
			path, input, _ := strings.Cut("/"+target, "?")
			class := paths.Describe(path, input, bump.GeminiGet).Class
			isView := class == bump.Costly || class == bump.View
			switch {
			case isPerson(e.Addr) && d.Verdict == bump.Block:
				t.Errorf("%s is blocked at %s", e.Addr, e.URL)
			case isPerson(e.Addr) && isView:
				wanted[e.Addr] = true
				if d.Verdict == bump.Ask {
					asked[e.Addr] = true
				}
			case isView && target != "do/changes": // which is one URL, and so mostly free
				views.Add(d.Verdict)
			}
			return nil
		}

		source, err := replay.NewLog("log", strings.NewReader(log))
		expect.NoError(t, err)
		_, err = p.Run(t.Context(), source)
		expect.NoError(t, err)

		served := 100 * float64(views.Served) / float64(max(1, views.All()))
		share := 100 * float64(len(asked)) / float64(len(wanted))
		t.Logf("%s answer: %.1f%% of %d served", who, served, views.All())
		t.Logf("%s answer: %d of %d asked (%.1f%%)", who, len(asked), len(wanted), share)
		if len(wanted) < 100 || served > mostServed || share > mostAsked {
			t.Errorf("the targets are %v%% and %v%%", mostServed, mostAsked)
		}
	}
}

// visitBriefly reads a page or three. One in twelve also searches, or opens a history.
func (t *traffic) visitBriefly(n int) {
	w := t.starting(24 * time.Hour)
	address := fmt.Sprintf("198.18.%d.%d", n/250, 1+n%250)
	var page string
	for range 1 + t.IntN(3) {
		page = t.page()
		w.get(25*time.Second, address, page)
	}
	switch name := strings.TrimPrefix(page, "/page/"); t.IntN(24) {
	case 0:
		w.get(15*time.Second, address, "/history/"+name)
		w.get(8*time.Second, address, "/diff/"+name+"/1")
	case 1:
		w.get(15*time.Second, address, "/do/search?"+name)
	}
}

func TestSimulatedPeopleAmongFleets(t *testing.T) {
	fleet := func(visit func(w *walker, address, name string)) func(*traffic) {
		return func(log *traffic) {
			for n := range 4000 {
				visit(log.starting(24*time.Hour), fmt.Sprintf("2001:db8:%x::1", n), strings.TrimPrefix(log.page(), "/page/"))
			}
		}
	}

	for name, c := range map[string]struct {
		people                int
		crawl                 func(*traffic)
		mostServed, mostAsked float64
	}{
		"no crawl":          {1500, func(*traffic) {}, 0, 5},
		"ten times as many": {15_000, func(*traffic) {}, 0, 5},
		"a queue for a pool": {1500, func(log *traffic) {
			pool := func(int) string { return fmt.Sprintf("2001:db8:%x::1", log.IntN(500)) }
			log.crawl(12_000, 7*time.Second, randomOrder, pool)
		}, 1, 5},
		"by way of the front page": {1500, fleet(func(w *walker, address, name string) {
			w.get(0, address, "/")
			w.get(2*time.Second, address, "/")
			w.get(2*time.Second, address, "/history/"+name)
		}), 1, 5},
		"as a person would": {1500, fleet(func(w *walker, address, name string) {
			w.get(0, address, "/page/"+name)
			w.get(9*time.Second, address, fmt.Sprint("/diff/", name, "/", 2+w.IntN(9)))
		}), 2, anyone},
	} {
		t.Run(name, func(t *testing.T) {
			log := newTraffic(1)
			for n := range c.people {
				log.visitBriefly(n)
			}
			c.crawl(log)
			mixed(t, log.String(), c.mostServed, c.mostAsked)
		})
	}
}

func reference(t *testing.T, name string) string {
	data, err := os.ReadFile(suite.Shared(t, name+".trace"))
	expect.NoError(t, err)
	return string(data)
}

// moved returns a day's log as it would be on the day from start, begun some way into it.
func moved(t *testing.T, log string, start time.Time, into time.Duration) string {
	var b strings.Builder
	var first time.Time
	for line := range strings.Lines(log) {
		stamp, rest, _ := strings.Cut(line, " ")
		when, err := time.Parse(time.RFC3339, stamp)
		expect.NoError(t, err)
		if first.IsZero() {
			first = when
		}
		b.WriteString(start.Add((when.Sub(first)+into)%(24*time.Hour)).Format(time.RFC3339Nano) + " " + rest)
	}
	return b.String()
}

func TestReferencePeopleAmongCrawls(t *testing.T) {
	people := reference(t, "crawls/people-short-visits")
	t.Run("none", func(t *testing.T) { mixed(t, people, 0, 5) })
	t.Run("ten times the people", func(t *testing.T) {
		suite.Slow(t)
		var all string
		for i := range 10 {
			disguise := strings.NewReplacer(" 198.18.", fmt.Sprint(" 100.", 64+i, "."), "Page", fmt.Sprint("Page", i, "-"))
			others := disguise.Replace(people)
			all += moved(t, others, time.Date(2026, 1, 5, 8, 0, 0, 0, time.UTC), time.Duration(i)*137*time.Minute)
		}
		mixed(t, all, 0, 5)
	})
	t.Run("real-2025", func(t *testing.T) {
		mixed(t, moved(t, people, time.Date(2025, 1, 23, 22, 0, 0, 0, time.UTC), 0)+reference(t, "crawls/real-2025"), 5, 5)
	})
	for name, most := range map[string][2]float64{
		"spread-thin":            {1, 5},
		"spread-searches":        {1, 5},
		"fleet-sessions":         {1, 5},
		"fleet-pool":             {1, 5},
		"fleet-pays":             {1, 5},
		"fleet-small-pool":       {5, 5},
		"fleet-walks-in":         {2, anyone},
		"spread-sticky":          {2, anyone},
		"spread-through-changes": {2, anyone},
	} {
		t.Run(name, func(t *testing.T) {
			if !slices.Contains([]string{"spread-thin", "fleet-pool", "fleet-walks-in"}, name) {
				suite.Slow(t)
			}
			mixed(t, people+reference(t, "crawls/"+name), most[0], most[1])
		})
	}
}

func TestReferenceReadersAmongCrawls(t *testing.T) {
	readers := reference(t, "traffic/welcome-readers")
	t.Run("cold", func(t *testing.T) { mixed(t, readers+reference(t, "crawls/fleet-sessions"), 1, 12) })
	t.Run("led", func(t *testing.T) { mixed(t, readers+reference(t, "crawls/spread-sticky"), 10, anyone) })
}
