package bump

import (
	"cmp"
	"time"
)

// Decide counts a request and says what to do with it. Its cost does not
// depend on the number of visitors.
func (e *Engine) Decide(t time.Time, r Request) Decision {
	r.Addr = plain(r.Addr)
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)

	var d Decision
	if e.rules.Enabled && !r.Trusted && !e.rules.allow.Contains(r.Addr) {
		d = e.judgeLocked(now, &r)
	}

	e.stats.count(now, d)
	if e.rules.DryRun {
		return Decision{}
	}
	return d
}

func (e *Engine) judgeLocked(now instant, r *Request) Decision {
	v := e.visitLocked(keyOf(r.Addr), now)
	if r.Target.Class == Robots { // crawlers read a refusal here as "no rules"
		v.noteRobotsTxt(now)
		return Decision{}
	}

	d := e.climbLocked(now, v, r)
	// Judging a pass holder may have moved v out of the table.
	v = e.visitors.get(keyOf(r.Addr))
	if v != nil && (d.Verdict == Block || d.Verdict == Deny) {
		v.refusals.add(1, e.rules.Window, now)
	}
	return d
}

// scene is what a rule looks at: one request of one visitor. The engine's lock is held.
type scene struct {
	*Engine
	v   *visitor
	r   *Request
	now instant

	orphan   bool      // a view of a page that the visitor never opened
	tab      bool      // one of many links that are opened from one list
	follower *follower // nil unless it follows every link
}

// requestCount and costlyCount return what the visitor has asked for in the window.
func (c *scene) requestCount() int { return c.v.requests.count(c.rules.limits.requests) }
func (c *scene) costlyCount() int  { return c.v.suspicious.count(c.rules.limits.suspicious) }

// climbLocked is the ladder's start: what is settled before anything is counted.
func (e *Engine) climbLocked(now instant, v *visitor, r *Request) Decision {
	switch {
	case e.rules.deny.Contains(r.Addr):
		return Decision{Verdict: Deny, Rule: RuleDenyList}
	case r.Refusal != NoRule:
		return Decision{Verdict: Deny, Rule: r.Refusal}
	case r.Origin == Prefetched:
		return Decision{Verdict: Decline, Rule: RulePrefetch}
	case r.Origin == Embedded && !r.Target.embeddable,
		r.Origin != Chosen && r.Target.Class == Honeypot:
		return Decision{Verdict: Decline, Rule: RuleEmbedded}
	}

	ban := e.networks.banOf(r.Addr, now)
	if !ban.byAdmin && !v.blockedByAdmin(now) {
		if r.Editor {
			return Decision{Pass: e.grantLocked(now, r.Addr, r.Pass, nil).Own}
		}
		v = cmp.Or(e.holderLocked(now, r.Pass), v)
	}

	c := scene{Engine: e, v: v, now: now, r: r}
	switch {
	case r.Target.Class == Help && r.Origin == Chosen && !r.Target.embeddable:
		return c.ration(&v.prompts, 1, helpRoom, RulePrompts)
	case r.Target.Class == Help:
		return c.ration(&v.assets, 1, 1, RuleAssets)
	case ban.until > now && (ban.byAdmin || !v.hasPass(now)):
		return Decision{Verdict: Block, Rule: RuleNetwork, Wait: max(ban.until, v.blockEnd()).since(now)}
	}

	d, done := c.unchosen()
	if done {
		return d
	}
	return c.action()
}

// action counts what the visitor chose to do, and judges it.
func (c *scene) action() Decision {
	c.noteLinks()
	wait, held := c.hold()
	if held {
		d := c.serve()
		d.Hold = wait
		return d
	}

	c.count()
	if c.v.blocked(c.now) {
		return c.knock()
	}

	switch rule := c.cause(); {
	case rule == RuleSuspicious && c.rules.Asks() && c.personsPace():
		return c.ask(RulePace)
	case rule != NoRule:
		return c.block(rule, c.rules.Block)
	}

	c.orphan = c.noteOrphan()
	switch rule := c.doubt(); rule {
	case NoRule:
		return c.serve()
	case RuleSustained:
		return c.slowOrAsk()
	default:
		return c.ask(rule)
	}
}

// count adds the request to the visitor's tallies.
func (c *scene) count() {
	costly := c.r.Target.Class.costly()
	// A follower's costly views meet their own limit, and leave the request limit to its pages.
	outsideRate := costly && c.follows() && c.rules.Suspicious != 0
	c.v.add(&c.rules.limits, c.now, costly, !outsideRate)
	if costly {
		c.v.obeys = false
	}
}

func (c *scene) serve() Decision {
	v := c.v
	d := Decision{
		Robot:    !v.hasPass(c.now) && (c.r.Robot || c.readRobots()),
		Follower: c.follows(),
		NoTrap:   c.mayFollow(),
	}

	v.told = false
	c.pay()
	c.noteServed()
	return d
}
