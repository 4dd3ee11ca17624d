package admin

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/internal/route"
	"daphnis/internal/visit"
)

const (
	statusRows  = 40
	networkRows = 20
	chartWidth  = 30

	statusPath  = bump.BasePath + "/status"
	toTheMinute = "2006-01-02 15:04"
)

// statusView writes the status page, in the order of the operator's questions.
type statusView struct {
	bump.Report
	sheet
	now      time.Time
	settings *bump.Settings
}

// newStatusView lists only the visitors inside a network, unless that is zero.
func (p *Pages) newStatusView(r *visit.Request, inside netip.Prefix) *statusView {
	return &statusView{
		Report:   p.Engine.Report(r.Time, statusRows, inside),
		sheet:    sheet{inBrowser: r.Web != nil},
		now:      r.Time,
		settings: p.Engine.Settings(),
	}
}

func (p *Pages) status(r *visit.Request) visit.Reply {
	const title = "Speed Bump Status"
	v := p.newStatusView(r, netip.Prefix{})
	health := p.Daemon.Health()

	v.doc.Heading(1, title)
	v.headline(health)
	if v.inBrowser { // what has buttons comes before the long table
		v.add(visit.Widget{Hours: v.hours()})
		v.reasons()
		v.byHand()
		v.crawl()
		v.doc.Heading(2, "Visitors")
		v.visitors()
	} else {
		v.visitors()
		v.reasons()
		v.crawl()
	}

	v.people()
	v.latestBlocks()
	v.totals(health)
	v.sites(health.Sites)
	v.chart()
	v.limits()
	v.config(health)

	v.doc.Gap()
	if v.inBrowser {
		v.add(visit.Widget{Action: bump.BasePath + "/leave", Button: "Sign out"})
	} else {
		v.doc.Link(route.InvitePath, "See this in a browser")
		v.doc.Link(bump.BasePath, "Menu")
	}
	return v.page(title)
}

// relative writes a time as its distance from now.
func (v *statusView) relative(t time.Time) string {
	if t.IsZero() {
		return "n/a"
	}
	return units.Rough(t.Sub(v.now).Round(time.Second))
}

func (v *statusView) ago(t time.Time) string { return ago(t, v.now) }

func ago(t, now time.Time) string { return units.Rough(max(0, now.Sub(t))) + " ago" }

func (v *statusView) headline(h Health) {
	switch {
	case !v.settings.Enabled:
		v.doc.Text("⚠ The speed bump is off (bump.enabled).")
	case v.settings.DryRun:
		v.doc.Text("⚠ Dry run: nobody is refused. This page shows what would have happened.")
	}
	if !v.Crawl.Since.IsZero() {
		v.doc.Text("⚠ A crawl from many addresses is on; see below.")
	}
	if !h.Failed.IsZero() {
		v.doc.Text("⚠ The last change to config.toml was not applied; the end of this page says why.")
	}
	v.doc.Textf("%s: %d blocked, %d on probation, %d with a pass. %s blocked.",
		units.Count(v.Tracked, "visitor"), v.Blocked, v.OnProbation, v.Passes, units.Count(len(v.Networks), "network"))
}

func (v *statusView) visitors() {
	v.tables()
	if more := v.Tracked - len(v.Visitors); more > 0 {
		v.doc.Link(bump.BasePath+"/find", units.Count(more, "more visitor")+": find one")
	}
}

func (v *statusView) tables() {
	const row = "%5s %5s %5s %5s %5s %9s %s"
	lines := []string{fmt.Sprintf(row, "From", "To", "Warns", "Block", "Until", "Probation", "IP")}
	for _, s := range v.Visitors {
		block := "n/a"
		who := bump.Label(s.Visitor)
		if s.Seconds > 0 {
			block = units.Rough(time.Duration(s.Seconds) * time.Second)
		}
		if s.Network.IsValid() {
			who += "  " + s.Network.String()
		}
		warns := fmt.Sprintf("%d/%d", s.Suspicious, s.Requests)
		lines = append(lines, fmt.Sprintf(row, v.relative(s.From), v.relative(s.To), warns,
			block, v.relative(s.Until), v.relative(s.Probation), who))
	}

	caption := "visitors; Warns is costly views out of requests in the window"
	if len(v.Networks) > 0 && v.inBrowser { // over Gemini it is one table, as in Phoebe
		v.doc.Block(caption, lines)
		v.doc.Heading(3, "Blocked networks")
		caption = "blocked networks"
		lines = nil
	}
	if len(v.Networks) > 0 {
		lines = append(lines, "Until CIDR")
	}
	for _, n := range v.Networks[:min(len(v.Networks), networkRows)] {
		lines = append(lines, strings.TrimRight(fmt.Sprintf("%5s %s  %s", v.relative(n.Until), n.Network, n.Owner), " "))
	}
	v.doc.Block(caption, lines)
}

func (v *statusView) reasons() {
	blocked := slices.DeleteFunc(slices.Clone(v.Visitors), func(s bump.Standing) bool { return s.Until.IsZero() })
	if len(blocked)+len(v.Networks) == 0 {
		return
	}
	v.doc.Heading(2, "Who is blocked, and why")
	for _, s := range blocked {
		label := bump.Label(s.Visitor)
		v.action(unblockURL(label), "Unblock",
			fmt.Sprintf("%s: %s (%s)", strings.TrimSpace(label+" "+s.Owner), s.Rule.Meaning(), s.Rule))
	}
	for _, n := range v.Networks[:min(len(v.Networks), networkRows)] {
		why := "several of its visitors reached the longest block"
		if n.Manual {
			why = bump.RuleManual.Meaning()
		}
		v.action(unblockURL(n.Network.String()), "Unblock",
			fmt.Sprintf("%s: %s", strings.TrimSpace(n.Network.String()+" "+n.Owner), why))
	}
}

func (v *statusView) people() {
	right := units.Count(v.RightAnswers, "right answer")
	wrong := units.Count(v.WrongAnswers, "wrong one")
	v.doc.Heading(2, "Did it hit a person?")
	v.doc.Textf("Crawlers do not answer questions. There were %s and %s.", right, wrong)
	for _, e := range v.Answers {
		what := fmt.Sprintf("%s: %s answered", v.ago(e.Time), bump.Label(e.Visitor))
		if e.Block != 0 {
			what += fmt.Sprintf(" during a block of %s (%s); if that is common, raise the limit", units.Rough(e.Block), e.Rule)
		}
		v.doc.Itemf("%s", what)
	}
}

func (v *statusView) latestBlocks() {
	if len(v.Blocks) == 0 {
		return
	}
	v.doc.Heading(2, "Latest blocks")
	for _, e := range v.Blocks {
		what := fmt.Sprintf("%s: %s for %s, %s", v.ago(e.Time), bump.Label(e.Visitor), units.Rough(e.Block), e.Rule.Meaning())
		if e.Requests > 0 {
			what += fmt.Sprintf(" (%d costly of %s)", e.Costly, units.Count(e.Requests, "request"))
		}
		v.doc.Itemf("%s", what)
	}
}

func (v *statusView) totals(h Health) {
	t := v.Totals
	percentRefused := 100 * float64(t.Refused) / float64(max(1, t.All()))
	v.doc.Heading(2, "Totals")
	v.doc.Textf("Since %s UTC: %d served, %d asked, %d refused (%.1f%%). %d of %d connections are open.",
		v.Since.Format(toTheMinute), t.Served, t.Asked, t.Refused, percentRefused, h.Connections, h.MaxConns)
	for _, rule := range slices.Sorted(maps.Keys(v.ByRule)) {
		v.doc.Itemf("%s: %d (%s)", rule, v.ByRule[rule], rule.Meaning())
	}
}

func (v *statusView) hours() (hours []visit.Hour) {
	for i, h := range v.Hours {
		start := v.now.UTC().Truncate(time.Hour).Add(time.Duration(i+1-len(v.Hours)) * time.Hour)
		hours = append(hours, visit.Hour{Start: start, Served: h.Served, Asked: h.Asked, Refused: h.Refused})
	}
	return hours
}

func (v *statusView) chart() {
	most := uint64(1)
	for _, h := range v.Hours {
		most = max(most, h.All())
	}

	bar := func(mark string, n uint64) string { return strings.Repeat(mark, int((n*chartWidth+most-1)/most)) }
	lines := []string{"  UTC  Served . Asked ? Refused #"}
	for _, h := range v.hours() {
		if h.Start.Add(time.Hour).After(v.Since) {
			lines = append(lines, fmt.Sprintf("%s %9d %7d %9d %s", h.Start.Format("15:04"), h.Served, h.Asked, h.Refused,
				bar(".", h.Served)+bar("?", h.Asked)+bar("#", h.Refused)))
		}
	}
	v.doc.Heading(2, "The last 24 hours")
	v.doc.Block("requests by hour", lines)
}

func (v *statusView) limits() {
	s := v.settings
	d := units.Duration
	v.doc.Heading(2, "Limits in force")
	v.doc.Itemf("requests = %d, suspicious = %d and assets = %d, in window = %s", s.Requests, s.Suspicious, s.Assets, d(s.Window))
	v.doc.Itemf("block = %s, knock_limit = %s, max_block = %s", d(s.Block), d(s.KnockLimit), d(s.MaxBlock))
	v.doc.Itemf("restrict = %s, with %s; pass = %s", s.Restrict, units.Count(len(s.Questions), "question"), d(s.Pass))
	v.doc.Itemf("crawl = %d and crawl_led = %d, in %s; pace = %s, spare = %s",
		s.Crawl, s.CrawlLed, d(s.CrawlWindow), d(s.Pace), d(s.Spare))
	v.doc.Itemf("sustained = %d in %s, orphans = %d in %s", s.Sustained, d(s.SustainedWindow), s.Orphans, d(s.OrphanWindow))
	if s.Share+s.RobotShare+s.Crowd+s.NetworkDoubt > 0 { // these rules are off by default
		v.doc.Itemf("share = %d of %d, robot_share = %d, crowd = %d in %s, network_doubt = %d",
			s.Share, s.ShareOf, s.RobotShare, s.Crowd, d(s.CrowdWindow), s.NetworkDoubt)
	}
	v.doc.Itemf("allow has %d entries and deny %d; max_visitors = %d", len(s.Allow), len(s.Deny), s.MaxVisitors)
}

func (v *statusView) config(h Health) {
	v.doc.Heading(2, "Config")
	switch {
	case !h.Failed.IsZero():
		v.doc.Textf("The reload %s failed. The settings read %s stay in force.", v.ago(h.Failed), v.ago(h.Loaded))
	case h.Reloaded:
		v.doc.Textf("Reloaded %s.", v.ago(h.Loaded))
	default:
		v.doc.Textf("Read at the start, %s.", v.ago(h.Loaded))
	}
	for _, line := range slices.Concat(h.Errors, h.Warnings) {
		v.doc.Itemf("%s", line)
	}
}

// byHand has what the menu offers over Gemini.
func (v *statusView) byHand() {
	v.doc.Heading(2, "Block or unblock")
	v.add(visit.Widget{Action: bump.BasePath + "/block", Button: "Block", Text: blockPrompt, Field: true})
	v.add(visit.Widget{Action: bump.BasePath + "/unblock", Button: "Unblock", Text: unblockPrompt, Field: true})
	v.doc.Gap()
	v.doc.Link(bump.BasePath+"/find", "Find an address or network")
	v.doc.Link(bump.BasePath+"/author", "Find the visitor behind an author’s code")
}
