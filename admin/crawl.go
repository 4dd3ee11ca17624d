package admin

import (
	"fmt"
	"strings"

	"daphnis/bump"
	"daphnis/internal/units"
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
		v.doc.Textf("A crawl is on, since %s UTC (%s). It got %s and %s. Of %s asked, %d answered.",
			c.Since.Format("2006-01-02 15:04"), v.ago(c.Since), units.Count(c.Served, "costly view"),
			units.Count(c.Asked, "question"), units.Count(c.Debtors, "visitor"), c.Answered)
	}
	for _, p := range v.Purses {
		v.purse(p)
	}
	if len(c.Agents) > 0 {
		v.doc.Heading(3, "Its commonest user agents")
		v.doc.Text("If one of them is no browser in use today, add it to web.deny_agents.")
	}
	for _, a := range c.Agents {
		v.doc.Itemf("%s: %s", units.Count(a.Requests, "request"), a.Agent)
	}
	if len(c.Networks) > 0 {
		v.doc.Heading(3, "Its busiest networks")
	}
	for _, n := range c.Networks {
		label := strings.TrimSpace(n.Network.String() + " " + n.Owner)
		v.doc.Link(blockURL(usualBlock, n.Network.String()), fmt.Sprintf("Block %s: %d served, %d asked", label, n.Served, n.Asked))
	}
}

func (v *statusView) purse(p bump.Purse) {
	who, crawl := "Cold visitors, who were not shown the link", " The crawl arrives cold, so people who follow links are left alone."
	if p.Arrival == "led" {
		who, crawl = "Led visitors, who come from a page", " The crawl arrives as people do, so they are asked too."
	}
	if p.Size == 0 {
		v.doc.Itemf("%s: no limit.", who)
		return
	}
	text := fmt.Sprintf("%s: %s left in a purse of %d.", who, units.Count(p.Left, "view"), p.Size)
	if p.Asked > 0 {
		text += fmt.Sprintf(" Of the last %d asked, %d answered.", p.Asked, p.Answered)
	}
	if !p.Crawl.IsZero() {
		text += crawl
	}
	v.doc.Itemf("%s", text)
}

func blockURL(duration, label string) string {
	return bump.BasePath + "/block/" + duration + "/" + label
}
