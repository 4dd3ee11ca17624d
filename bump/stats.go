package bump

import (
	"net/netip"
	"slices"
	"time"
)

// Totals count requests by what became of them.
type Totals struct {
	Served  uint64 `json:"served"`
	Asked   uint64 `json:"asked"`
	Refused uint64 `json:"refused"`
}

// All returns the number of requests.
func (t Totals) All() uint64 { return t.Served + t.Asked + t.Refused }

// Add counts one verdict.
func (t *Totals) Add(v Verdict) {
	switch v {
	case Serve:
		t.Served++
	case Ask:
		t.Asked++
	case Block, Deny, Decline:
		t.Refused++
	}
}

// Event is a block that began, or a right answer. For an answer, Rule and
// Block describe the block that the visitor was under, if any.
type Event struct {
	Time             time.Time
	Visitor          netip.Prefix
	Rule             Rule
	Block            time.Duration
	Costly, Requests int // in the window that ended in a block
}

// events keeps the latest few, newest first.
type events [10]Event

func (l *events) add(e Event) {
	copy(l[1:], l[:])
	l[0] = e
}

// since returns those after t.
func (l *events) since(t time.Time) []Event {
	return slices.DeleteFunc(slices.Clone(l[:]), func(e Event) bool { return !e.Time.After(t) })
}

const hour = instant(time.Hour / time.Millisecond)

type stats struct {
	lifetime                   Counters // Reset leaves these
	since                      instant
	totals                     Totals
	byRule                     [numRules]uint64
	rightAnswers, wrongAnswers uint64
	blocks, answers            events
	hours                      [24]struct {
		number instant
		Totals
	}
}

func (s *stats) count(now instant, d Decision) {
	h := &s.hours[now/hour%24]
	if h.number != now/hour {
		h.number = now / hour
		h.Totals = Totals{}
	}
	h.Add(d.Verdict)
	s.totals.Add(d.Verdict)
	s.byRule[d.Rule]++
	s.lifetime.Verdicts[d.Verdict]++
}

// Note counts something that was done outside Decide, for the status page.
func (e *Engine) Note(rule Rule) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.stats.byRule[rule]++
}

// Counters only ever grow.
type Counters struct {
	Verdicts [Decline + 1]uint64
	Blocks   uint64 // that began
}

// Gauges returns the counters, how many visitors are blocked now, and whether a crawl is on.
func (e *Engine) Gauges(t time.Time) (c Counters, blocked int, crawl bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)
	for s := e.visitors.queues[blockedQueue].newest; s != 0; s = e.visitors.at(s).prev {
		if e.visitors.at(s).blocked(now) {
			blocked++
		}
	}
	return e.stats.lifetime, blocked, e.crawl.on()
}
