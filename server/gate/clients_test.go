package gate_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/server/gemini"
)

// person follows redirects and answers the question, and must never be refused.
type person struct {
	*world
	address string
	asked   int
}

func (p *person) open(pause time.Duration, url string) page {
	p.t.Helper()
	got := p.get(p.address, pause, url)
	if got.asks() {
		p.asked++
		expect.Equal(p.t, "the question", p.get(p.address, time.Second, got.meta).status, gemini.StatusInput)
		got = p.get(p.address, 4*time.Second, got.meta+"?saturn")
	}
	if got.status == gemini.StatusRedirect {
		return p.open(time.Second/2, got.meta)
	} else if got.status >= gemini.StatusTemporaryFailure {
		p.t.Fatalf("%s got %d %s at %s", p.address, got.status, got.meta, url)
	}
	return got
}

func (p page) linksTo(part string) []string {
	return slices.DeleteFunc(slices.Clone(p.links), func(link string) bool { return !strings.Contains(link, part) })
}

func (p *person) read() {
	here := p.open(0, p.open(time.Minute, "/").linksTo("/page/P")[0])
	for i := range 3 + p.IntN(20) {
		here = p.open(p.seconds(8, 60), here.linksTo("/page/P")[p.IntN(2)])
		if i%9 == 8 {
			p.open(p.seconds(3, 9), p.open(p.seconds(5, 30), here.linksTo("/history/")[0]).linksTo("/diff/")[0])
		}
	}
}

func TestSimulatedClients(t *testing.T) {
	wiki := library(t)
	for name, run := range map[string]func(*testing.T, *world){
		"readers":         readers,
		"a reviewer":      reviewer,
		"a searcher":      searcher,
		"a commenter":     commenter,
		"offline readers": offlineReaders,
		"obedient robots": obedientRobots,
		"crawlers":        crawlers,
		"fleets":          fleets,
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { run(t, newWorld(t, wiki)) })
		})
	}
}

func readers(t *testing.T, w *world) {
	for i := range 40 {
		p := &person{world: w, address: fmt.Sprint("192.0.2.", i)}
		p.read()
		expect.Equal(t, "questions", p.asked, 0)
	}
}

func reviewer(t *testing.T, w *world) {
	p := &person{world: w, address: "192.0.2.1"}
	diffs := p.open(0, "/do/changes/200").linksTo("/diff/")
	for _, diff := range diffs {
		expect.Text(t, p.open(p.seconds(3, 6), diff).text, "/do/speed-bump/help")
	}
	expect.Equal(t, "many diffs, one question", fmt.Sprint(len(diffs) > 50, p.asked), "true 1")
}

func searcher(t *testing.T, w *world) {
	p := &person{world: w, address: "192.0.2.1"}
	for i := range 25 {
		p.open(p.seconds(1, 3), "/do/search")
		p.open(p.seconds(2, 4), fmt.Sprint("/do/search?P", i))
		expect.Equal(t, fmt.Sprint("questions after search ", i), p.asked <= min(1, i/9), true)
	}
}

// commenter takes two hours over a comment, during which the address is blocked.
func commenter(t *testing.T, w *world) {
	p := &person{world: w, address: "192.0.2.1"}
	prompt := p.open(0, "/do/comment/P7?"+capsuletest.Token)
	w.get(p.address, 2*time.Hour, "/do/speed-bump/trap")
	token := p.open(time.Second, prompt.url+"?"+strings.Repeat("Long%20", 100))
	expect.Equal(t, "what an expired ticket leads to", token.status, gemini.StatusSensitiveInput)
	again := p.open(time.Second, token.url+"?"+capsuletest.Token)
	expect.Text(t, again.meta, "type yes to send “Long Long")
	expect.Text(t, p.open(time.Second, again.url+"?yes").text, "🗨 "+strings.Repeat("Long ", 99)+"Long\n")
}

// offline fetches as Offpunk's sync does: depth first, each address once, heeding no status.
type offline struct {
	*world
	address string
	got     map[string]gemini.Status
}

func (o offline) fetch(url string, depth int) {
	if o.got[url] != 0 {
		return
	}
	p := o.get(o.address, 200*time.Millisecond, url)
	if p.status == gemini.StatusRedirect {
		p = o.get(o.address, 200*time.Millisecond, p.meta)
	}
	o.got[url] = p.status
	if depth > 0 {
		for _, link := range p.links {
			o.fetch(link, depth-1)
		}
	}
}

func offlineReaders(t *testing.T, w *world) {
	var allPosts []string
	for i := range posts {
		allPosts = append(allPosts, fmt.Sprintf("/page/2026-01-%02d_Post", 1+i))
	}
	numbered := func(first, step, n int) (urls []string) {
		for i := range n {
			urls = append(urls, fmt.Sprint("/page/P", first+step*i))
		}
		return urls
	}
	bookmarks := numbered(10, 10, 10)

	for _, crawlIsOn := range []bool{false, true} {
		for i, sync := range []struct {
			start, wanted []string
			depth         int
		}{
			{bookmarks, append(numbered(11, 10, 10), bookmarks...), 1},
			{[]string{"/"}, allPosts, 1},
			{[]string{"/"}, append(numbered(0, 1, pages), allPosts...), 2}, // a subscription, which goes on into the index
			{[]string{"/page/List"}, numbered(300, 1, 60), 1},
			{[]string{"/do/index"}, numbered(0, 1, pages), 1},
			{[]string{allPosts[0], allPosts[1], busyPage}, []string{allPosts[1], busyPage, "/page/P1"}, 2},
			{[]string{busyPage, "/page/P60"}, []string{"/page/P1", "/page/P60", "/page/P61"}, 2},
		} {
			w.gate.Engine.Reset()
			if crawlIsOn {
				w.emptyBothPurses()
			}

			o := offline{w, fmt.Sprint("192.0.", i, ".1"), map[string]gemini.Status{}}
			for _, url := range sync.start {
				o.fetch(url, sync.depth)
			}

			what := fmt.Sprint("sync ", i, ", with a crawl: ", crawlIsOn, ", ")
			for _, url := range sync.wanted {
				expect.Equal(t, what+url, o.got[url], gemini.StatusSuccess)
				// Offpunk would need the page's name for a folder, and drop its copy.
				expect.Equal(t, what+"a revision of "+url, o.got[url+"/2"] != 0 && sync.start[0] != busyPage, false)
			}
			expect.Equal(t, what+"the trap", o.got["/do/speed-bump/trap"], 0)
			expect.Equal(t, what+"a page afterwards", w.get(o.address, 5*time.Second, "/page/P7").status, gemini.StatusSuccess)
		}
	}
}

func (w *world) emptyBothPurses() {
	for i := range 60 {
		address := fmt.Sprintf("2001:db8:%x::1", i)
		w.get(address, 5*time.Second, fmt.Sprint("/html/P", 100+i))
		w.get(address, 5*time.Second, fmt.Sprint("/page/P", 200+i))
		w.get(address, 5*time.Second, fmt.Sprint("/html/P", 200+i))
	}
}

// fleets try to get round the purses, each address on a visit of its own, while people come and go.
func fleets(t *testing.T, w *world) {
	const visits = 1200
	pageOf := func(n int) string { return fmt.Sprint("/page/P", n%pages) }
	othersThan := func(n int) []string { return []string{pageOf(n + 1), pageOf(n + 2), pageOf(n + 3)} }
	missing := []string{"/page/X", "/page/Y", "/a/page/P1"}

	for name, f := range map[string]struct {
		before      func(n int) []string
		most        int // percent of its views
		likePersons bool
	}{
		"cold":                  {func(int) []string { return nil }, 2, false},
		"the front page, twice": {func(int) []string { return []string{"/", "/"} }, 2, false},
		"four other pages":      {func(n int) []string { return append(othersThan(n), pageOf(n+4)) }, 2, false},
		"its page":              {func(n int) []string { return []string{pageOf(n)} }, 5, true},
		"its page, four times":  {func(n int) []string { return slices.Repeat([]string{pageOf(n)}, 4) }, 5, true},
		"its page and three":    {func(n int) []string { return append(othersThan(n), pageOf(n)) }, 100, false},
		"its page, and missing": {func(n int) []string { return append(missing, pageOf(n)) }, 5, true},
	} {
		w.gate.Engine.Reset()
		served := 0
		asked := 0

		for n := range visits {
			address := fmt.Sprintf("2001:db8:%x::1", n)
			for _, url := range f.before(n) {
				w.get(address, 3*time.Second, url)
			}
			if w.get(address, 20*time.Second, fmt.Sprint("/raw/P", n%pages, "/", 1+n/pages)).status == gemini.StatusSuccess {
				served++
			}
			if n%40 == 39 {
				p := &person{world: w, address: fmt.Sprint("192.0.2.", n/40)}
				p.open(5*time.Second, p.open(0, pageOf(n)).linksTo("/history/")[0])
				asked += p.asked
			}
		}

		t.Logf("%s: %d of %d views served, and %d of %d people asked", name, served, visits, asked, visits/40)
		onTarget := served*100 <= f.most*visits && (f.most < 100 || served == visits)
		expect.Equal(t, fmt.Sprint(name, ": ", served, " served"), onTarget, true)
		expect.Equal(t, name+": people are asked", asked > 0, f.likePersons)
	}
}

func obedientRobots(t *testing.T, w *world) {
	for i, robot := range []struct {
		pause, longest time.Duration
		reads          bool
	}{
		{5 * time.Second, 15 * time.Second, true},
		{5 * time.Second, 15 * time.Second, false},
		{time.Second / 4, time.Minute, true},
	} {
		address := fmt.Sprint("192.0.", i, ".1")
		url := "/page/P1"
		questions := 0
		longest := time.Duration(0)
		if robot.reads {
			w.get(address, 0, "/robots.txt")
		}

		for served := 0; served < 1500 && !t.Failed(); {
			switch p := w.get(address, robot.pause, url); {
			case p.asks():
				questions++
			case p.status == gemini.StatusSlowDown:
				w.now = w.now.Add(p.wait() - robot.pause)
				longest = max(longest, p.wait())
				expect.Equal(t, "a short wait", p.wait() <= robot.longest, true)
			default:
				url = p.linksTo("/page/P")[0]
				served++
			}
		}

		expect.Equal(t, "the longest wait", longest, robot.longest)
		expect.Equal(t, fmt.Sprint(questions, " questions are few"), questions == 0 || !robot.reads && questions < 50, true)
	}
}

// crawlers know every page, and follow the links that they are given. What counts
// is how much of the wiki's costly views they get.
func crawlers(t *testing.T, first *world) {
	const costlyViews = pages * 9 // history, raw, HTML, backlinks, and the revisions and diffs of each
	one := func(int) string { return "198.18.0.1" }
	for name, c := range map[string]struct {
		pause   time.Duration
		address func(i int) string
	}{
		"fast":      {200 * time.Millisecond, one},
		"slow":      {9 * time.Second, one},
		"very slow": {2 * time.Minute, one},
		"cloud":     {2 * time.Second, func(i int) string { return fmt.Sprint("198.19.0.", i/25) }},
		"thin":      {20 * time.Second, func(i int) string { return fmt.Sprintf("2001:db8:%x::1", i) }},
		"sticky":    {15 * time.Second, func(i int) string { return fmt.Sprintf("2001:db8:%x::1", i/5) }},
	} {
		for order, next := range map[string]func(n int) int{
			"breadth": func(int) int { return 0 },
			"depth":   func(n int) int { return n - 1 },
			"random":  first.IntN,
		} {
			w := *first
			w.gate.Engine.Reset()
			w.now = first.now.Add(time.Hour)

			queue := []string{"/", "/page/P100", "/page/P200", "/page/P300"}
			seen := map[string]bool{}
			served := 0
			for i := 0; i < 2000 && len(queue) > 0; i++ {
				k := next(len(queue))
				p := w.get(c.address(i), c.pause, queue[k])
				queue = slices.Delete(queue, k, k+1)
				if p.status == gemini.StatusSuccess && w.costly(p.url) {
					served++
				}
				for _, link := range p.links {
					if !seen[link] && !strings.Contains(link, "/~") {
						seen[link] = true
						queue = append(queue, link)
					}
				}
			}

			first.now = w.now
			t.Logf("%s, %s first: %d costly views of %d found", name, order, served, len(seen))
			expect.Equal(t, fmt.Sprint(name, ", ", order, ": ", served, " are at most 5%"), served <= costlyViews/20, true)
		}
	}
}
