package bump

// This file is about requests that are no action of the visitor's: what a
// client sends by itself, and what other sites have it send. None of them
// earns a block, or counts as a knock.

// sourceWeight is how many prompts one counts as that holds a page's text.
const (
	// sourceWeight is how many prompts it counts as when a prompt holds a page's text.
	sourceWeight = 10

	// These are multiples of Settings.Assets.
	helpRoom = 2  // so that the question and the help are served when the prompts are used up
	openRoom = 10 // for KindOpen; a clone can take thousands of requests
)

// unchosen judges such a request. Unless done, the request counts as an action after all.
func (c *scene) unchosen() (d Decision, done bool) {
	v := c.v
	t := c.r.Target
	part := c.r.Ranged && t.file && t.Class == Plain
	automatic := t.Class == Asset || t.Class == Prompt || part
	switch {
	case !automatic && c.r.Origin == Chosen:
		return Decision{}, false
	case v.blocked(c.now):
		return v.refusal(c.now), true
	case t.open:
		return c.ration(&v.assets, 1, openRoom, RuleAssets), true
	case t.Class == Asset, part && v.hasOpened(t.subject):
		return c.ration(&v.assets, 1, 1, RuleAssets), true
	case t.Class == Prompt:
		return c.prompt(), true
	case c.r.Origin != Chosen && c.halfSpent():
		return Decision{Verdict: Decline, Rule: RuleElsewhere}, true
	}
	return Decision{}, false
}

// ration applies the generous limit for what is not a page: room times
// Settings.Assets. Going over it blocks nothing else.
func (c *scene) ration(q *quota, weight, room int, rule Rule) Decision {
	r := c.rules
	if reached(q.spent(r.Window, c.now)/room, r.Assets) {
		return Decision{Verdict: Block, Rule: rule, Wait: q.wait(r.Window, c.now)}
	}
	q.add(weight, r.Window, c.now)
	return Decision{}
}

// prompt puts a question that is due before the typing, where it loses nothing.
func (c *scene) prompt() Decision {
	q := &c.v.prompts
	if c.r.Origin != Chosen {
		q = &c.v.assets
	}
	weight := 1
	if c.r.Target.source && c.rules.Assets >= sourceWeight {
		weight = sourceWeight
	}
	d := c.ration(q, weight, 1, RulePrompts)
	if d.Verdict != Serve || !c.askable() {
		return d
	}

	switch {
	case c.r.OpenComment:
		return Decision{Verdict: Ask, Rule: RuleComment}
	case !c.r.Target.disallowed:
		return Decision{}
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
	ofRequests := reached(2*c.requestCount(), r.Requests)
	ofCostly := c.countsAsCostly() && reached(2*c.costlyCount()+1, r.Suspicious)
	return ofRequests || ofCostly
}
