package bump

import "math/bits"

// doubt returns the rule that has this request answered with a question.
func (c *scene) doubt() Rule {
	switch class := c.r.Target.Class; {
	case !c.askable():
		return NoRule
	case c.r.OpenComment:
		return RuleComment
	case class == Submission: // a detour would lose what was sent
		return NoRule
	case c.sustained():
		return RuleSustained
	case !class.costly():
		return NoRule
	case c.rules.Restrict == RestrictAlways:
		return RuleRestrict
	case c.v.ignoredAsk:
		return RuleProbation
	case c.mostlyCostly():
		return RuleShare
	case c.manyOrphans():
		return RuleOrphans
	case c.partOfCrowd():
		return RuleCrowd
	case c.findsPurseEmpty():
		return RuleCrawl
	case c.badNeighbours():
		return RuleNeighbours
	}
	return NoRule
}

func (c *scene) askable() bool { return c.rules.Asks() && !c.answered() }

// sustained catches a crawler that stays just under the rate limit.
func (c *scene) sustained() bool {
	return c.rules.Sustained > 0 && c.v.sustained.count(c.rules.limits.sustained) > c.rules.Sustained
}

// mostlyCostly catches a crawler however slow it is. One that read robots.txt
// knows better, and gets less rope.
func (c *scene) mostlyCostly() bool {
	costly := bits.OnesCount32(c.v.recent << (MaxShareOf - c.rules.ShareOf))
	return reached(costly, c.rules.Share) || c.readRobots() && !c.newcomer() && reached(costly, c.rules.RobotShare)
}

// manyOrphans catches a crawler that works off a queue: people reach a page's
// history from the page, or from the changes.
func (c *scene) manyOrphans() bool {
	return c.orphan && !c.newcomer() && reached(c.v.orphans.count(c.rules.limits.orphans), c.rules.Orphans)
}

// partOfCrowd catches a crawl that uses each address only once or twice.
func (c *scene) partOfCrowd() bool {
	return c.orphan && c.rules.Crowd > 0 && c.crowd.count(c.rules.limits.crowd) > c.rules.Crowd
}

// badNeighbours catches a crawler that moves to the next address when blocked.
func (c *scene) badNeighbours() bool {
	return reached(c.networks.blockedNear(c.r.Addr, c.now, c.rules.NetworkWindow), c.rules.NetworkDoubt)
}

func reached(count, limit int) bool { return limit > 0 && count >= limit }

func (c *scene) newcomer() bool   { return c.v.first.within(c.rules.Grace, c.now) }
func (c *scene) readRobots() bool { return c.v.readRobots.within(c.rules.RobotMemory, c.now) }

// noteOrphan reports whether the request is an orphan, and counts it if so.
func (c *scene) noteOrphan() bool {
	v := c.v
	target := c.r.Target
	if target.Class != View || v.hasPass(c.now) || v.hasOpened(target.subject) ||
		v.readChanges.within(c.rules.OrphanWindow, c.now) {
		return false
	}
	v.orphans.add(c.rules.limits.orphans, c.now)
	if !v.inCrowd.within(c.rules.CrowdWindow, c.now) {
		v.inCrowd = c.now.stamp()
		c.crowd.add(c.rules.limits.crowd, c.now)
	}
	return true
}

// ask answers with a question, or with a block if too many went unanswered.
func (c *scene) ask(rule Rule) Decision {
	v := c.v
	c.noteAsked()
	if c.r.Origin != Chosen || (c.tab || c.follows()) && v.asked.within(burstTime, c.now) {
		return Decision{Verdict: Ask, Rule: rule}
	}
	if !v.asked.within(c.rules.Pass, c.now) {
		v.unanswered = 0
	}
	if reached(int(v.unanswered), c.rules.Unanswered) {
		return c.block(RuleUnanswered, c.rules.UnansweredBlock)
	}
	v.asked = c.now.stamp()
	v.unanswered = min(v.unanswered+1, MaxUnanswered)
	return Decision{Verdict: Ask, Rule: rule}
}
