package admin

import (
	"fmt"
	"strings"

	"daphnis/bump"
	"daphnis/internal/units"
)

func (v *statusView) crawl() {
	c, s := v.Crawl, v.settings
	v.doc.Heading(2, "Is there a crawl?")
	switch {
	case s.Crawl == 0:
		v.doc.Text("That rule is off (bump.crawl).")
		return
	case c.Since.IsZero():
		v.doc.Textf("No. In debt, with more than one costly view for every two pages: %s. Above %d in %s, it is a crawl.",
			units.Count(c.Debtors, "visitor"), s.Crawl, units.Words(s.CrawlWindow))
		return
	}
	v.doc.Textf("A crawl is on, since %s UTC (%s). It got %s and %s. Whoever goes into debt is asked.",
		c.Since.Format("2006-01-02 15:04"), v.ago(c.Since), units.Count(c.Served, "costly view"), units.Count(c.Asked, "question"))
	for _, n := range c.Networks {
		label := strings.TrimSpace(n.Network.String() + " " + n.Owner)
		v.doc.Link(blockURL(usualBlock, n.Network.String()), fmt.Sprintf("Block %s: %d served, %d asked", label, n.Served, n.Asked))
	}
}

func blockURL(duration, label string) string {
	return bump.BasePath + "/block/" + duration + "/" + label
}
