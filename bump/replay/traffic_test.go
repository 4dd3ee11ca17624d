package replay_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

// traffic is a simulated log of visits to a wiki of 3,000 pages.
type traffic struct {
	*rand.Rand
	lines []string
}

func newTraffic(seed uint64) *traffic { return &traffic{Rand: rand.New(rand.NewPCG(seed, 44))} }

func (t *traffic) String() string { return strings.Join(slices.Sorted(slices.Values(t.lines)), "\n") }

// walker is one client's clock.
type walker struct {
	*traffic
	now time.Time
}

func (t *traffic) starting(within time.Duration) *walker {
	midnight := time.Date(2026, 5, 4, 0, 0, 0, 0, time.UTC)
	return &walker{t, midnight.Add(time.Duration(t.Float64() * float64(within)))}
}

// get requests a path after a pause of about that long.
func (w *walker) get(pause time.Duration, address, path string) {
	w.now = w.now.Add(time.Duration((0.5 + w.Float64()) * float64(pause)))
	w.lines = append(w.lines, fmt.Sprint(w.now.Format("2006-01-02T15:04:05.000Z "), address, " gemini://wiki.test", path))
}

func (t *traffic) page() string { return fmt.Sprint("/page/P", t.IntN(3000)) }

// links returns what a view links to.
func (t *traffic) links(path string) []string {
	route, name, _ := strings.Cut(path[1:], "/")
	switch {
	case route == "page" && !strings.Contains(name, "/"):
		return []string{t.page(), t.page(), "/history/" + name, "/raw/" + name, "/html/" + name}
	case route == "history":
		return []string{"/page/" + name + "/1", "/diff/" + name + "/1"}
	}
	return nil
}

// An order picks the next of the links that a crawler has found.
type order func(t *traffic, found int) int

func breadthFirst(*traffic, int) int    { return 0 }
func depthFirst(_ *traffic, n int) int  { return n - 1 }
func randomOrder(t *traffic, n int) int { return t.IntN(n) }

// crawl follows every link, heeding neither robots.txt nor the replies.
func (t *traffic) crawl(requests int, pause time.Duration, next order, address func(i int) string) {
	w := t.starting(time.Hour)
	found := []string{t.page(), t.page(), t.page()}
	for i := range requests {
		k := next(t, len(found))
		path := found[k]
		w.get(pause, address(i), path)
		found = append(slices.Delete(found, k, k+1), t.links(path)...)
	}
}

// read looks at a few pages, and now and then at what lies behind one.
func (t *traffic) read(address string, within time.Duration) {
	w := t.starting(within)
	w.get(0, address, "/")
	for range 1 + t.IntN(15) {
		page := t.page()
		w.get(30*time.Second, address, page)
		switch name := strings.TrimPrefix(page, "/page/"); t.IntN(12) {
		case 0:
			w.get(20*time.Second, address, "/history/"+name)
			w.get(8*time.Second, address, "/diff/"+name+"/1")
		case 1:
			w.get(20*time.Second, address, "/do/search")
			w.get(6*time.Second, address, "/do/search?moon")
		}
	}
}

// review goes through the changes, and looks at the differences of each.
func (t *traffic) review(address string) {
	w := t.starting(24 * time.Hour)
	w.get(0, address, "/do/changes")
	for range 5 + t.IntN(40) {
		w.get(12*time.Second, address, strings.Replace(t.page(), "page", "diff", 1))
	}
}

func (t *traffic) pollFeeds(address string) {
	w := t.starting(time.Hour)
	for range 100 {
		w.get(15*time.Minute, address, "/do/atom")
		w.get(0, address, "/do/blog/rss")
		w.get(0, address, "/")
	}
}

func (t *traffic) crawlPolitely(address string) {
	w := t.starting(time.Hour)
	w.get(0, address, "/robots.txt")
	for range 500 {
		w.now = w.now.Add(20 * time.Second)
		w.get(0, address, t.page())
	}
}
