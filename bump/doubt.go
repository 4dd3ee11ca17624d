package bump

// doubt returns the first rule that wants a question asked before this request is served.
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
	case c.mostlyCostly(): // off by default
		return RuleShare
	case c.manyOrphans():
		return RuleOrphans
	case c.partOfCrowd(): // off by default
		return RuleCrowd
	case c.findsPurseEmpty():
		return RuleCrawl
	case c.badNeighbours(): // off by default
		return RuleNeighbours
	}
	return NoRule
}

func (c *scene) askable() bool { return c.rules.Asks() && !c.answered() }

// sustained catches a crawler that stays just under the rate limit.
func (c *scene) sustained() bool {
	return c.rules.Sustained > 0 && c.v.sustained.count(c.rules.limits.sustained) > c.rules.Sustained
}

// manyOrphans catches a crawler that works off a queue: people reach a page's
// history from the page, or from the changes.
func (c *scene) manyOrphans() bool {
	return c.orphan && !c.newcomer() && reached(c.v.orphans.count(c.rules.limits.orphans), c.rules.Orphans)
}

// reached reports whether a count has come to its limit. A limit of 0 is none.
func reached(count, limit int) bool { return limit > 0 && count >= limit }

func (c *scene) newcomer() bool   { return c.v.first.within(c.rules.Grace, c.now) }
func (c *scene) readRobots() bool { return c.v.readRobots.within(c.rules.RobotMemory, c.now) }

// noteOrphan reports whether the request is an orphan, and counts it if so. An orphan
// is a view of a page that the visitor has neither opened nor seen in the changes.
func (c *scene) noteOrphan() bool {
	v := c.v
	t := c.r.Target
	if t.Class != View || v.hasPass(c.now) {
		return false
	}
	if v.hasOpened(t.subject) || v.readChanges.within(c.rules.OrphanWindow, c.now) {
		return false
	}

	v.orphans.add(c.rules.limits.orphans, c.now)
	c.joinCrowd()
	return true
}

// ask answers with a question, or with a block if too many went unanswered.
func (c *scene) ask(rule Rule) Decision {
	v := c.v
	c.noteAsked()
	sameBurst := (c.tab || c.follows()) && v.asked.within(burstTime, c.now)
	if c.r.Origin != Chosen || sameBurst { // not held against the visitor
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
