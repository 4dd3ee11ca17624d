package bump

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"daphnis/internal/base/units"
)

// Report is the engine's state for the admin pages.
type Report struct {
	Since        time.Time       `json:"since"`
	Totals       Totals          `json:"totals"`
	ByRule       map[Rule]uint64 `json:"by_rule"`
	RightAnswers uint64          `json:"right_answers"`
	WrongAnswers uint64          `json:"wrong_answers"`
	Hours        [24]Totals      `json:"hours"` // the current hour last

	Crawl  Crawl   `json:"crawl"`
	Purses []Purse `json:"purses"`

	PastCrawls []PastCrawl `json:"past_crawls,omitempty"`

	Tracked     int `json:"tracked"`
	Blocked     int `json:"blocked"`
	OnProbation int `json:"on_probation"`
	Passes      int `json:"passes"`

	Visitors []Standing     `json:"visitors"` // blocked first, then newest first
	Networks []NetworkBlock `json:"networks"` // longest first
	Blocks   []Event        `json:"-"`
	Answers  []Event        `json:"-"`
}

// Standing is one visitor's row in a Report. Times that do not apply are zero.
type Standing struct {
	Visitor    netip.Prefix `json:"visitor"`
	From       time.Time    `json:"from"`
	To         time.Time    `json:"to"`
	Requests   int          `json:"requests"`
	Suspicious int          `json:"suspicious"`
	Unanswered int          `json:"unanswered,omitzero"`
	Rule       Rule         `json:"rule,omitzero"`
	Seconds    int          `json:"seconds,omitzero"`
	Until      time.Time    `json:"until,omitzero"`
	Probation  time.Time    `json:"probation,omitzero"`
	Pass       time.Time    `json:"pass,omitzero"`
	Network    netip.Prefix `json:"network,omitzero"`
	Owner      string       `json:"owner,omitzero"`
}

// Report describes the state, with at most rows visitors, all inside the given
// network unless that is zero.
func (e *Engine) Report(t time.Time, rows int, inside netip.Prefix) Report {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)
	s := &e.stats
	cutoff := now.add(-e.rules.Memory).time()
	r := Report{
		Since:        s.since.time(),
		Totals:       s.totals,
		ByRule:       map[Rule]uint64{},
		RightAnswers: s.rightAnswers,
		WrongAnswers: s.wrongAnswers,
		Networks:     e.networkBlocksLocked(now),
		Blocks:       s.blocks.since(cutoff),
		Answers:      s.answers.since(cutoff),
	}

	for rule := NoRule + 1; rule < numRules; rule++ {
		if n := s.byRule[rule]; n > 0 {
			r.ByRule[rule] = n
		}
	}
	for _, h := range s.hours {
		if age := int(now/hour - h.number); age < len(r.Hours) {
			r.Hours[len(r.Hours)-1-age] = h.Totals
		}
	}

	e.countLocked(now, &r)
	r.Crawl = e.abridgeLocked(e.crawlLocked())
	r.PastCrawls = e.pastCrawlsLocked()
	r.Purses = e.pursesLocked()
	r.Visitors = e.standingsLocked(now, rows, inside)
	return r
}

func (e *Engine) countLocked(now instant, r *Report) {
	for v := range e.visitors.all {
		if v.hasPass(now) {
			r.Passes++
		}
		switch {
		case v.key.isHolder():
			continue
		case v.blocked(now):
			r.Blocked++
		case v.onProbation(now):
			r.OnProbation++
		}
		r.Tracked++
	}
}

func (e *Engine) standingsLocked(now instant, rows int, inside netip.Prefix) []Standing {
	list := []Standing{}
	for _, queue := range []queueID{blockedQueue, idleQueue} {
		// Blocks leave a quarter of the rows to those who are reading now.
		limit := rows
		if queue == blockedQueue && e.visitors.queues[idleQueue].newest != 0 {
			limit -= rows / 4
		}
		for s := e.visitors.queues[queue].newest; s != 0 && len(list) < limit; s = e.visitors.at(s).prev {
			v := e.visitors.at(s)
			wanted := !inside.IsValid() || inside.Overlaps(v.key.prefix())
			if wanted && !v.key.isHolder() {
				list = append(list, e.standingLocked(now, v))
			}
		}
	}
	return list
}

func (e *Engine) standingLocked(now instant, v *visitor) Standing {
	l := &e.rules.limits
	s := Standing{
		Visitor:    v.key.prefix(),
		From:       v.requests.oldest(l.requests, v.last).time(),
		To:         v.last.time(),
		Requests:   v.requests.count(l.requests),
		Suspicious: v.suspicious.count(l.suspicious),
		Unanswered: int(v.unanswered),
	}
	if v.hasPass(now) {
		s.Pass = v.passUntil.instant().time()
	}
	if !v.onProbation(now) {
		return s
	}

	s.Rule = v.cause
	s.Seconds = units.Seconds(v.blockFor)
	s.Probation = v.probationEnd().time()
	if v.blocked(now) {
		s.Until = v.blockEnd().time()
	}
	if w, ok := e.networks.watches.Lookup(s.Visitor.Addr()); ok {
		s.Network = w.Prefix
		s.Owner = w.Owner
	}
	return s
}

func (e *Engine) networkBlocksLocked(now instant) []NetworkBlock {
	blocks := []NetworkBlock{}
	for p, b := range e.networks.bans.AllSorted() {
		if b.until > now {
			blocks = append(blocks, NetworkBlock{p, b.until.time(), b.owner, b.byAdmin})
		}
	}
	slices.SortStableFunc(blocks, func(a, b NetworkBlock) int { return cmp.Compare(b.Until.Unix(), a.Until.Unix()) })
	return blocks
}

// Purse describes one of the two purses.
type Purse struct {
	Arrival  string    `json:"arrival"` // "cold" or "led"
	Size     int       `json:"size"`    // 0 if it has no limit
	Left     int       `json:"left"`
	Asked    int       `json:"asked"` // visitors, lately
	Answered int       `json:"answered"`
	Crawl    time.Time `json:"crawl,omitzero"` // since when one is on
}

// Purses returns the cold purse, and then the led one.
func (e *Engine) Purses(t time.Time) []Purse {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.advanceLocked(t)
	return e.pursesLocked()
}

func (e *Engine) pursesLocked() (all []Purse) {
	for a := range numArrivals {
		p := &e.crawl.purses[a]
		size := e.rules.purses[a]
		described := Purse{
			Arrival:  a.String(),
			Size:     size.views,
			Left:     int(p.left(size)),
			Asked:    len(p.asked),
			Answered: p.answers(),
		}
		if p.crawlIsOn() {
			described.Crawl = p.episode.since.time()
		}
		all = append(all, described)
	}
	return all
}
