package admin

import (
	"fmt"
	"slices"
	"strings"

	"daphnis/bump"
	"daphnis/internal/base/units"
)

func (v *statusView) crawl() {
	c := v.Crawl
	v.doc.Heading(2, "Is there a crawl?")
	switch {
	case v.settings.Crawl == 0:
		v.doc.Text("That rule is off (bump.crawl).")
		return
	case c.Since.IsZero():
		v.doc.Text("No. It is a crawl when a purse is empty, and fewer than a quarter of those who are asked answer.")
	default:
		v.doc.Textf("A crawl is on, since %s UTC (%s). %s", c.Since.Format(toTheMinute), v.ago(c.Since), outcome(c))
		v.doc.Text(v.arrival())
	}
	for _, p := range v.Purses {
		v.purse(p)
	}
	v.crawlers(c)

	for _, past := range v.PastCrawls {
		v.doc.Heading(2, "The last "+past.Arrival+" crawl")
		v.doc.Textf("It lasted from %s to %s UTC, and ended %s. %s",
			past.Since.Format(toTheMinute), past.Ended.Format(toTheMinute), v.ago(past.Ended), outcome(past.Crawl))
		v.crawlers(past.Crawl)
	}
}

func outcome(c bump.Crawl) string {
	return fmt.Sprintf("It got %s and %s. Of %s asked, %d answered.",
		units.Count(c.Served, "costly view"), units.Count(c.Asked, "question"), units.Count(c.Debtors, "visitor"), c.Answered)
}

// arrival says what the crawl that is on means for people.
func (v *statusView) arrival() string {
	isOn := func(arrival string) bool {
		return slices.ContainsFunc(v.Purses, func(p bump.Purse) bool { return p.Arrival == arrival && !p.Crawl.IsZero() })
	}
	switch {
	case isOn("cold") && isOn("led"):
		return "The crawl arrives both cold and as people do, so people who follow links are asked too."
	case isOn("led"):
		return "The crawl arrives as people do, so they are asked too."
	}
	return "The crawl arrives cold, so people who follow links are left alone."
}

func (v *statusView) crawlers(c bump.Crawl) {
	if len(c.Agents) > 0 {
		v.doc.Heading(3, "Its commonest user agents")
		v.doc.Text("If one of them is no browser in use today, add it to web.deny_agents.")
	}
	for _, a := range c.Agents {
		v.doc.Itemf("%s: %s", units.Count(a.Requests, "request"), a.Agent)
	}

	if len(c.Networks) > 0 {
		v.doc.Heading(3, "Its busiest networks")
		v.doc.Textf("A block from here lasts %s.", usualBlock)
	}
	for _, n := range c.Networks {
		label := strings.TrimSpace(n.Network.String() + " " + n.Owner)
		what := fmt.Sprintf("%s: %d served, %d asked", label, n.Served, n.Asked)
		v.action(blockURL(usualBlock, n.Network.String()), "Block", what)
	}
}

func (v *statusView) purse(p bump.Purse) {
	who := "Cold visitors, who were not shown the link"
	if p.Arrival == "led" {
		who = "Led visitors, who come from a page"
	}
	if p.Size == 0 {
		v.doc.Itemf("%s: no limit.", who)
		return
	}
	text := fmt.Sprintf("%s: %s left in a purse of %d.", who, units.Count(p.Left, "view"), p.Size)
	if p.Asked > 0 {
		text += fmt.Sprintf(" Of the last %d asked, %d answered.", p.Asked, p.Answered)
	}
	v.doc.Itemf("%s", text)
}
