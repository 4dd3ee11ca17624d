package bump

import "time"

// A crawl from many addresses shows in how it arrives. It works off a queue, so
// an address asks for a view that it was never shown a link to: it comes cold.
// People are led to a view. Each kind has its own purse, so a crawl empties its
// own, and leaves that of the people alone.

// arrival is how a visitor came to a costly view.
type arrival uint8

const (
	cold arrival = iota
	led
	numArrivals
)

func (a arrival) String() string { return [...]string{cold: "cold", led: "led"}[a] }

const (
	// ledFor is how long a page leads to its views.
	ledFor = 30 * time.Minute

	// A visitor's credit rises by one for each page that it reads, and falls by
	// pagesPerView for each costly view. The upper bound keeps a long time of reading
	// from paying for a crawl. The lower one lets a few pages make up for any views.
	pagesPerView = 4
	mostCredit   = 15 * pagesPerView
	leastCredit  = -4 * pagesPerView // from here on, it is cold

	// keptForPeople is the share of a purse that offline readers cannot draw on.
	keptForPeople = 0.75
)

// crawl is the whole wiki's state.
type crawl struct {
	purses   [numArrivals]purse
	free     freeURLs
	revision uint64
}

func (w *crawl) on() bool { return w.purses[cold].crawlIsOn() || w.purses[led].crawlIsOn() }

func (w *crawl) advance(r *rules, from, to instant) {
	for a := range numArrivals {
		if w.purses[a].advance(r.purses[a], from, to) {
			w.revision++
		}
	}
}

// configure forgets a purse that has been turned off.
func (w *crawl) configure(r *rules) {
	for a, c := range r.purses {
		p := &w.purses[a]
		p.owed = min(p.owed, c.price()*instant(c.views))
		if c.views == 0 {
			*p = purse{}
		}
	}
	w.revision++
}

func (e *Engine) noteAnswerLocked(k key, now instant) {
	for a := range numArrivals {
		if e.crawl.purses[a].noteAnswer(e.rules.purses[a], k, now) {
			e.crawl.revision++
		}
	}
}

// arrival says how the visitor came to the costly view that it asks for.
func (c *scene) arrival() arrival {
	v := c.v
	t := c.r.Target
	switch {
	case v.credit <= leastCredit:
		return cold
	case t.foreign:
		if v.readPage.within(ledFor, c.now) && v.hasOpened(c.r.Referrer.subject) {
			return led
		}
		return cold
	case v.readChanges.within(ledFor, c.now):
		return led
	case !v.readPage.within(ledFor, c.now):
		return cold
	case t.Class != View: // of the whole wiki, so any page leads to it
		return led
	case v.hasOpened(t.subject) || t.subject == v.listed || c.wasServed(c.r.Referrer):
		return led
	case v.hasOpenedMany() && c.r.Referrer.subject == t.subject: // an older tab, which is forgotten by now
		return led
	}
	return cold
}

// bill is what a costly view costs whom.
type bill struct {
	due     bool // it is not free
	arrival arrival
	earned  bool // it takes nothing from a purse
}

func (c *scene) bill() bill {
	t := c.r.Target
	if c.rules.Crawl == 0 || !t.Class.costly() {
		return bill{}
	}
	if c.answered() || c.crawl.free.has(t.url, c.now) {
		return bill{}
	}

	a := c.arrival()
	return bill{due: true, arrival: a, earned: a == led && c.v.credit >= pagesPerView}
}

// findsPurseEmpty catches a crawl however many addresses it has.
func (c *scene) findsPurseEmpty() bool {
	b := c.bill()
	if !b.due || b.earned {
		return false
	}
	p := &c.crawl.purses[b.arrival]
	size := c.rules.purses[b.arrival]
	if c.readsOffline() && p.left(size) < keptForPeople*float64(size.views) {
		return true
	}
	return p.isEmpty(size)
}

// readsOffline holds for a Gemini client that fetches a page's views unasked. It
// has no use for them, and nobody sees its questions.
func (c *scene) readsOffline() bool { return c.follows() && !c.tab && !c.r.Target.onWeb }

// noteAsked tells a purse that is empty of a question, whichever rule came first.
func (c *scene) noteAsked() {
	if !c.findsPurseEmpty() || c.rules.DryRun { // a question that is not shown has no answer
		return
	}

	a := c.arrival()
	p := &c.crawl.purses[a]
	c.crawl.revision++
	if c.readsOffline() && a == led {
		p.forgetUnanswered(c.v.key) // it may have been asked before it showed as an offline reader
		return
	}
	p.episode.add(c.v.key, c.r.Agent, 0, 1)
	if p.noteAsked(c.v.key, c.now) {
		p.episode.visitors++
	}
}

// pay settles a request that is served. It runs before the page is remembered.
func (c *scene) pay() {
	v := c.v
	t := c.r.Target
	if t.earns && !c.r.Missing && !v.hasOpened(t.subject) {
		v.credit = min(v.credit+1, mostCredit)
	}

	b := c.bill()
	if b.due {
		v.credit = max(v.credit-pagesPerView, leastCredit)
	}
	size := c.rules.purses[b.arrival]
	if b.due && !b.earned && size.views > 0 {
		p := &c.crawl.purses[b.arrival]
		p.owed += size.price()
		p.episode.add(v.key, c.r.Agent, 1, 0)
		c.crawl.revision++
	}

	if b.due || t.Class.costly() && c.answered() { // a free view does not keep itself free
		c.crawl.free.add(t.url, c.now)
	}
}
