package bump

import "time"

// cause returns the rule that this request gives cause to block for.
func (c *scene) cause() Rule {
	switch {
	case c.tookBait():
		return RuleHoneypot
	case c.tooFast():
		return RuleRate
	case c.tooGreedy():
		return RuleSuspicious
	}
	return NoRule
}

func (c *scene) tookBait() bool { return c.rules.Honeypot && c.r.Target.Class == Honeypot }

func (c *scene) tooFast() bool {
	return c.rules.Requests > 0 && c.requestCount() > c.rules.Requests
}

func (c *scene) tooGreedy() bool {
	return c.countsAsCostly() && reached(c.costlyCount(), c.rules.Suspicious)
}

// countsAsCostly reports whether the limit on costly views applies to the request.
func (c *scene) countsAsCostly() bool { return c.r.Target.Class.costly() && !c.v.hasPass(c.now) }

// knock answers a request during a block. Below the knock limit, each doubles
// the block. From there up it takes a new cause, at most once a window, so
// that one burst from an offline reader does not earn weeks.
func (c *scene) knock() Decision {
	v := c.v
	if v.cause == RuleManual { // lasts as long as the admin said
		return v.refusal(c.now)
	}
	if c.isRestOfBurst() {
		return v.refusal(c.now)
	}

	v.obeys = false
	if v.blockFor < c.rules.KnockLimit {
		c.sentence(v.cause, 0)
		return Decision{Verdict: Block, Rule: RuleKnock, Wait: v.blockFor}
	}
	if rule := c.cause(); rule != NoRule && c.now.since(v.blockedAt) >= c.rules.Window {
		c.sentence(rule, 0)
	}
	return v.refusal(c.now)
}

// A browser that restores its tabs asks for all of them, whatever the replies.
const (
	burstKnocks = 100
	burstPause  = 3 * time.Second
)

// isRestOfBurst holds while a browser goes on with the burst of different pages
// that earned its first block. Nobody has seen the refusal yet, so these are no knocks.
func (c *scene) isRestOfBurst() bool {
	v := c.v
	t := c.r.Target
	isBrowser := t.onWeb && !c.r.Robot && t.Class != Honeypot
	isFirstBlock := (v.cause == RuleRate || v.cause == RuleSuspicious) && v.blockFor <= c.rules.Block
	if !isBrowser || !isFirstBlock {
		return false
	}

	werePagesDifferent := v.hasOpenedMany() && t.subject != v.opened[0]
	goesOn := v.pause() < burstPause && v.refusals.spent(c.rules.Window, c.now) < burstKnocks
	return werePagesDifferent && goesOn
}

// block starts a block of at least the given length.
func (c *scene) block(rule Rule, length time.Duration) Decision {
	c.sentence(rule, length)
	c.stats.lifetime.Blocks++
	c.stats.blocks.add(Event{
		Time:     c.now.time(),
		Visitor:  VisitorOf(c.r.Addr),
		Rule:     rule,
		Block:    c.v.blockFor,
		Costly:   c.costlyCount(),
		Requests: max(c.requestCount(), c.costlyCount()), // the first leaves out a follower's costly views
	})
	return c.v.refusal(c.now)
}

// sentence blocks from now, for twice as long as before if the last block or
// its probation still runs. An obedient robot's waits do not grow.
func (c *scene) sentence(rule Rule, length time.Duration) {
	v := c.v
	if v.cause != RuleManual && !v.obeys {
		length = max(length, 2*v.blockFor)
	}
	v.blockedAt = c.now
	v.blockFor = min(length, c.rules.MaxBlock)
	v.cause = rule
	v.unanswered = 0
	v.ignoredAsk = v.ignoredAsk || rule == RuleUnanswered

	c.visitors.touch(v, c.now)
	c.revision++
	c.implicateLocked(c.now, v)
}

func (v *visitor) refusal(now instant) Decision {
	return Decision{Verdict: Block, Rule: v.cause, Wait: v.blockEnd().since(now)}
}

func (v *visitor) blockedByAdmin(now instant) bool { return v.cause == RuleManual && v.blocked(now) }
