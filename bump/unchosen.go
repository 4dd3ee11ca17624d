package bump

// This file is about requests that are no action of the visitor's: what a
// client sends by itself, and what other sites have it send. None of them
// earns a block, or counts as a knock.

// sourceWeight is how many prompts one counts as that holds a page's text.
const sourceWeight = 10

// noAction reports whether it has dealt with the request.
func (c *scene) noAction() (Decision, bool) {
	v := c.v
	t := c.r.Target
	part := c.r.Ranged && t.file && t.Class == Plain
	switch {
	case t.Class != Asset && t.Class != Prompt && !part && c.r.Origin == Chosen:
		return Decision{}, false
	case v.blocked(c.now):
		return v.refusal(c.now), true
	case t.open:
		return c.within(&v.assets, 1, openRoom, RuleAssets), true
	case t.Class == Asset, part && v.hasOpened(t.subject):
		return c.within(&v.assets, 1, 1, RuleAssets), true
	case t.Class == Prompt:
		return c.prompt(), true
	case c.r.Origin != Chosen && c.halfSpent():
		return Decision{Verdict: Decline, Rule: RuleElsewhere}, true
	}
	return Decision{}, false
}

// within applies the generous limit for what is not a page, or a multiple of
// it. Going over it blocks nothing else.
func (c *scene) within(q *quota, weight, multiple int, rule Rule) Decision {
	r := c.rules
	if reached(q.spent(r.Window, c.now)/multiple, r.Assets) {
		return Decision{Verdict: Block, Rule: rule, Wait: q.wait(r.Window, c.now)}
	}
	q.add(weight, r.Window, c.now)
	return Decision{}
}

// prompt puts a question that is due before the typing, where it loses nothing.
func (c *scene) prompt() Decision {
	weight := 1
	q := &c.v.prompts
	if c.r.Origin != Chosen {
		q = &c.v.assets
	}
	if c.r.Target.source && c.rules.Assets >= sourceWeight {
		weight = sourceWeight
	}
	if d := c.within(q, weight, 1, RulePrompts); d.Verdict != Serve || !c.askable() {
		return d
	}
	switch {
	case c.r.OpenComment:
		return Decision{Verdict: Ask, Rule: RuleComment}
	case !c.r.Target.disallowed:
	case c.rules.Restrict == RestrictAlways:
		return Decision{Verdict: Ask, Rule: RuleRestrict}
	case c.v.unanswered > 1 && c.v.asked.within(c.rules.Pass, c.now):
		return Decision{Verdict: Ask, Rule: RuleProbation}
	}
	return Decision{}
}

// halfSpent keeps half of each limit for what the visitor does here. A frame on
// another site looks just like a link that was followed there.
func (c *scene) halfSpent() bool {
	r := c.rules
	v := c.v
	return r.Requests > 0 && 2*v.requests.count(r.limits.requests) >= r.Requests ||
		r.Suspicious > 0 && c.r.Target.Class.costly() && !v.hasPass(c.now) && 2*v.suspicious.count(r.limits.suspicious)+2 > r.Suspicious
}
