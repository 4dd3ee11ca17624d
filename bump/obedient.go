package bump

import "time"

// Gemini's robots.txt has no Crawl-delay, so a robot learns its pace only from
// status 44. One that keeps to the rules and to each wait is slowed, not punished.

// keepsToRobotsTxt holds for a visitor that asks for nothing disallowed and has
// read robots.txt, or else has shown that it cannot answer. Coming back sooner
// than it was told to ends that.
func (c *scene) keepsToRobotsTxt() bool {
	v := c.v
	if v.told && v.pause() < c.rules.sustainedGap() {
		v.obeys = false
		v.impatient = true
	}
	return v.obeys || v.recent == 0 && !v.impatient && reached(int(v.unanswered), c.rules.Unanswered)
}

// crawlDelay returns the wait that holds a robot to the sustained limit, or 0 if it has waited.
func (c *scene) crawlDelay() time.Duration {
	gap := c.rules.sustainedGap()
	if c.v.pause() >= gap {
		return 0
	}
	c.v.told = true
	return gap
}
