package bump

// Gemini's robots.txt has no Crawl-delay, so a robot learns its pace only from
// status 44. One that keeps to the rules and to each wait is slowed, not punished.

// noteRobotsTxt takes the visitor for an obedient robot, if nothing speaks against that.
func (v *visitor) noteRobotsTxt(now instant) {
	v.readRobots = now.stamp()
	if v.isWellBehaved() && !v.onProbation(now) {
		v.obeys = true
	}
}

// isWellBehaved holds for a visitor that has asked for nothing costly lately, and has kept to its waits.
func (v *visitor) isWellBehaved() bool { return v.recent == 0 && !v.impatient }

// slowOrAsk deals with a visitor that is over the sustained limit. A robot that keeps
// to robots.txt is told to wait between its requests. Anyone else is asked, and so is
// a robot that has come back sooner than it was told to.
func (c *scene) slowOrAsk() Decision {
	v := c.v
	gap := c.rules.sustainedGap()
	tooSoon := v.pause() < gap
	if v.told && tooSoon {
		v.obeys = false
		v.impatient = true
	}

	// A robot need not have read robots.txt, if it has shown that it cannot answer.
	cannotAnswer := reached(int(v.unanswered), c.rules.Unanswered)
	obedient := v.obeys || v.isWellBehaved() && cannotAnswer
	switch {
	case !obedient:
		return c.ask(RuleSustained)
	case tooSoon:
		v.told = true
		return Decision{Verdict: Block, Rule: RuleCrawlDelay, Wait: gap}
	}
	return c.serve()
}
