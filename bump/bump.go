// Package bump is the speed bump: it tells crawlers from people by their
// behaviour, and decides who may proceed. It knows no sockets and no wiki.
//
// The ladder is serve, ask, block, drop. [Engine.Decide] in decide.go climbs it.
// Each rule is one small function:
//
//   - block.go has the causes for a block.
//   - doubt.go has the doubts that lead to a question, and optional.go those that are off by default.
//   - crawl.go says which purse pays for a costly view, and purse.go how a purse fills.
//   - unchosen.go has the requests that are not counted, since the visitor did not choose them.
//
// To add a rule, name it in rule.go, write its function and list it in cause or doubt.
package bump

import (
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// Request is what the speed bump knows about a request.
type Request struct {
	Addr   netip.Addr
	Target Target

	Trusted bool // comes with an admin's or an editor's certificate
	Pass    Pass // the certificate or cookie that may hold a pass
	Robot   bool // says that it is a robot
	Refusal Rule // a rule outside the engine refuses it; see package agent

	Editor      bool // has a right token
	OpenComment bool // is, or leads to, a comment without one
	Ranged      bool // asks for a part of a file
	Origin      Origin

	Missing  bool   // is for a page that does not exist
	Listed   bool   // is for a link in a list that the visitor was just served
	Referrer Target // the Referer, if that is on this wiki
	Agent    string // the User-Agent, only to describe a crawl
}

// Origin says what made a client send a request.
type Origin uint8

// The origins. Only HTTP can tell any but the first.
const (
	Chosen     Origin = iota
	Led               // by a link, a frame or a form on another site
	Embedded          // as an image, a script or the like
	Prefetched        // in case the visitor will want it
)

// Verdict is a rung of the ladder.
type Verdict uint8

// The verdicts. Block is for a while; Deny is for good. Decline turns down a
// request that the visitor did not choose, and holds nothing against it.
const (
	Serve Verdict = iota
	Ask
	Block
	Deny
	Decline
)

func (v Verdict) String() string { return [...]string{"serve", "ask", "block", "deny", "decline"}[v] }

// Decision is the answer to a Request.
type Decision struct {
	Verdict Verdict
	Rule    Rule          // why; NoRule if served
	Wait    time.Duration // with Block
	Robot   bool          // with Serve: leave out links to costly views on the web

	Follower bool      // with Serve: leave them out at every door
	NoTrap   bool      // with Serve: leave out the link to the honeypot
	Pass     time.Time // the certificate or cookie has earned a pass until then

	Hold time.Duration // with Serve: keep the reply back for so long
}

// Engine holds what is known about visitors. Every method takes the time, so
// that logs can be replayed on their own clock; a time earlier than one seen
// before counts as that one. It is safe for concurrent use.
//
// Memory is bounded by Settings.MaxVisitors, maxNetworks, maxFreeURLs, maxFollowers and maxSpared.
type Engine struct {
	current atomic.Pointer[rules] // for readers that need no lock

	mu        sync.Mutex
	rules     *rules
	now       instant
	visitors  table
	networks  networks
	locator   Locator
	crowd     crowdTally // visitors with orphans, for RuleCrowd
	crawl     crawl
	spared    *simplelru.LRU[uint64, stamp] // when each certificate or cookie last answered
	followers *simplelru.LRU[key, *follower]
	stats     stats
	revision  uint64 // counts changes to what Snapshot returns
}

// New returns an engine that knows nobody.
func New(s Settings) *Engine {
	e := &Engine{visitors: newTable(), networks: newNetworks(), spared: newSpared(), followers: newFollowers()}
	e.Configure(s)
	return e
}

// Configure applies new settings. Blocks and passes stay in force.
func (e *Engine) Configure(s Settings) {
	next := compile(s)
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.rules != nil && e.rules.limits != next.limits {
		for v := range e.visitors.all {
			v.counts = counts{}
		}
		e.crowd = crowdTally{}
	}

	e.rules = next
	e.crawl.configure(next)
	e.current.Store(next)
	e.visitors.setCeiling(s.MaxVisitors)
}

// Settings returns the settings in force. The caller must not change them.
func (e *Engine) Settings() *Settings { return &e.current.Load().Settings }

// Exempt reports whether addr is on the allow list.
func (e *Engine) Exempt(addr netip.Addr) bool { return e.current.Load().allow.Contains(plain(addr)) }

// advanceLocked moves the engine's clock.
func (e *Engine) advanceLocked(t time.Time) instant {
	now := max(e.now, instantOf(t))
	if e.stats.since == 0 {
		e.stats.since = now
	}
	e.crowd.expire(e.rules.limits.crowd, e.now, now)
	e.crawl.advance(e.rules, e.now, now)
	e.now = now
	return now
}

// Tidy drops visitors and networks that no longer matter. Decisions do not
// depend on it; it returns memory and removes addresses from the admin pages.
func (e *Engine) Tidy(t time.Time) {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)
	for v := range e.visitors.all {
		forget := e.settleLocked(v, now)
		switch {
		case forget:
			e.visitors.remove(v)
		case v.queue == blockedQueue && !v.blocked(now):
			e.visitors.touch(v, now)
		}
	}

	e.visitors.shrink()
	if e.networks.tidy(now, e.rules.NetworkWindow) {
		e.revision++
	}
}

// Reset forgets every visitor, block, pass and count.
func (e *Engine) Reset() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.visitors = newTable()
	e.networks = newNetworks()
	e.stats = stats{lifetime: e.stats.lifetime}
	e.crowd = crowdTally{}
	e.crawl = crawl{revision: e.crawl.revision + 1}
	e.spared = newSpared()
	e.followers = newFollowers()
	e.visitors.setCeiling(e.rules.MaxVisitors)
	e.revision++
}
