package bump

import (
	"slices"
	"time"
)

// A crawl from many addresses shows only in the whole wiki's traffic. People
// read pages and now and then a costly view; a crawl wants the views. A visitor
// is in debt while it has had more than one for every two pages, and while many
// are in debt at once, whoever goes into debt is asked.

const (
	// MaxCrawl is the highest Settings.Crawl.
	MaxCrawl = 200
	// maxDebtors is how many of the latest are remembered.
	maxDebtors = MaxCrawl + 56

	// A balance counts pages against views. Its bounds keep a long past from
	// paying for a crawl, and a debt small enough to read off.
	viewPrice          = 2
	mostCredit, inDeep = -60, 20

	// A URL that was served lately is free, since people share links.
	freeFor     = time.Hour
	maxFreeURLs = 8192
)

// debtor is a visitor in debt. One that was saved has a tag in place of its key.
type debtor struct {
	key key
	at  instant
	got uint16 // costly views
	tag subject
}

func tagOf(k key) subject { return short(uint64(k) * 0x9e3779b97f4a7c15) }

// crawl is the whole wiki's state.
type crawl struct {
	debtors  []debtor // oldest first
	episode  episode
	free     freeURLs
	revision uint64
}

func (w *crawl) on() bool { return w.episode.since != 0 }

// settle forgets old debts, and notes when a crawl begins or ends.
func (w *crawl) settle(now instant, r *rules) {
	for len(w.debtors) > 0 && now.since(w.debtors[0].at) >= r.CrawlWindow {
		w.debtors, w.revision = w.debtors[1:], w.revision+1
	}
	if on := r.Crawl > 0 && len(w.debtors) > r.Crawl; on == w.on() {
		return
	} else if w.episode, w.revision = (episode{}), w.revision+1; on {
		w.episode.since = now
		for _, d := range w.debtors {
			w.episode.add(d.key, uint64(d.got), 0)
		}
	}
}

// clear takes a visitor off the list, and returns what it had got.
func (w *crawl) clear(k key) (got uint16) {
	tag := tagOf(k)
	if i := slices.IndexFunc(w.debtors, func(d debtor) bool { return d.key == k || d.tag == tag }); i >= 0 {
		got = w.debtors[i].got
		w.debtors, w.revision = slices.Delete(w.debtors, i, i+1), w.revision+1
	}
	return got
}

// goesIntoDebt reports whether serving the request would leave the visitor in debt.
func (c *scene) goesIntoDebt() bool { return c.priced() && c.v.balance+viewPrice > 0 }

func (c *scene) priced() bool {
	return c.rules.Crawl > 0 && c.r.Target.Class.costly() && !c.answered() && !c.crawl.free.has(c.r.Target.url, c.now)
}

// partOfCrawl catches a crawl however many addresses it has.
func (c *scene) partOfCrawl() bool { return c.crawl.on() && c.goesIntoDebt() }

// owe notes a visitor that was served into debt, or asked instead.
func (c *scene) owe(served, asked uint16) {
	w := &c.crawl
	got := w.clear(c.v.key)
	if w.on() {
		w.episode.add(c.v.key, uint64(served), uint64(asked))
	}
	w.debtors = append(w.debtors[max(0, len(w.debtors)+1-maxDebtors):], debtor{key: c.v.key, at: c.now, got: max(got, got+served)})
	c.v.owes, w.revision = true, w.revision+1
	w.settle(c.now, c.rules)
}

// noteServed keeps the visitor's account.
func (c *scene) noteServed() {
	v, t := c.v, c.r.Target
	switch {
	case t.Class == Plain:
		if v.balance = max(v.balance-1, mostCredit); v.balance <= 0 && v.owes {
			c.forgiveLocked(v)
		}
	case c.priced():
		if v.balance = min(v.balance+viewPrice, inDeep); v.balance > 0 {
			c.owe(1, 0)
		}
	}
	if t.Class.costly() && c.rules.Crawl > 0 {
		c.crawl.free.add(t.url, c.now)
	}
}

func (e *Engine) forgiveLocked(v *visitor) {
	v.owes, v.balance = false, min(v.balance, 0)
	e.crawl.clear(v.key)
}

// freeURLs are the latest costly URLs that were served.
type freeURLs struct {
	served map[uint64]stamp
	order  []uint64 // oldest first
}

func (f *freeURLs) has(url uint64, now instant) bool {
	return url != 0 && f.served[url].within(freeFor, now)
}

func (f *freeURLs) add(url uint64, now instant) {
	if f.served == nil {
		f.served = map[uint64]stamp{}
	}
	if _, known := f.served[url]; !known {
		if f.order = append(f.order, url); len(f.order) > maxFreeURLs {
			delete(f.served, f.order[0])
			f.order = f.order[1:]
		}
	}
	f.served[url] = now.stamp()
}
