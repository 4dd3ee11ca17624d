package wiki

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"daphnis/internal/base/units"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

const (
	usualChanges = 30
	mostChanges  = 500
	// deepestMerge is how far back the changes of several spaces can be paged
	// together; each space's own list has no end.
	deepestMerge = 20_000
)

// spaceChange is a change and where it happened.
type spaceChange struct {
	store.Change
	space *space
}

// recent returns a window on the changes of some spaces, newest first, with
// one more than asked for if there is one.
func recent(spaces []*space, w window, latest bool) []spaceChange {
	var skip int
	if len(spaces) == 1 {
		skip = w.from
	} else if w.from > deepestMerge {
		return nil
	}
	all := make([]spaceChange, 0, w.count+1)
	for _, sp := range spaces {
		for _, change := range sp.Changes(skip, w.from-skip+w.count+1, latest) {
			all = append(all, spaceChange{change, sp})
		}
	}
	if len(spaces) > 1 {
		slices.SortStableFunc(all, func(a, b spaceChange) int { return cmp.Compare(b.Unix, a.Unix) })
	}
	all = all[min(len(all), w.from-skip):]
	return all[:min(len(all), w.count+1)]
}

func (c *call) changes() (visit.Reply, error) {
	w, ok := parseWindow(c.m.Segments(), usualChanges, mostChanges)
	if !ok {
		return noRoute()
	}
	title := "Changes"
	spaces := c.spacesInSight()
	latest := c.m.View == route.LatestChanges
	var links gemtext.Doc
	switch c.m.View {
	case route.LatestChanges:
		title = "Latest changes in all spaces"
		links.Link("/do/all/changes"+w.style.suffix(), "All changes")
	case route.AllChanges:
		title = "Changes in all spaces"
		links.Link("/do/all/latest/changes"+w.style.suffix(), "Latest changes")
	default:
		spaces = []*space{c.space}
	}

	list := recent(spaces, w, latest)
	log := c.newChangeLog(title, w)
	if len(list) == 0 {
		log.doc.Text("There are no changes here.")
	}
	for _, b := range c.bursts(list[:min(len(list), w.count)]) {
		log.add(b, nil)
	}
	if len(list) > w.count {
		w.linkMore(&log.doc, c.here())
	}
	return log.reply(title, links), nil
}

func (c *call) history() (visit.Reply, error) {
	name := c.m.Name
	w, ok := parseWindow(c.m.Segments(), usualChanges, mostChanges)
	if !ok {
		return noRoute()
	}
	sp := c.space
	revisions, err := sp.Revisions(name)
	if err != nil {
		return visit.Reply{}, err
	}
	list := sp.History(name, w.from, w.count+1)
	if len(list) == 0 && !hasAny(revisions) {
		return visit.Reply{}, c.missing(name)
	}

	title := "History of " + name
	log := c.newChangeLog(title, w)
	if revisions.Current == 0 && len(revisions.Kept) > 0 && c.canEditHere() {
		log.doc.Link(sp.url("do/undelete", name), "Undelete this page")
	}
	oldest := revisions.Next()
	for _, change := range list[:min(len(list), w.count)] {
		log.add(burst{{change, sp}}, &revisions)
		if change.Action == store.SavedPage {
			oldest = int(change.Revision)
		}
	}
	if len(list) > w.count {
		w.linkMore(&log.doc, sp.url("history", name))
	} else if len(list) > 0 || w.from == 0 {
		log.addUnlogged(name, revisions, oldest)
	}
	if c.Honeypot != "" {
		log.doc.Gap()
		log.doc.Link(c.Honeypot, "Do not follow this link: it is a trap for crawlers, and blocks you")
	}
	return log.reply(title, nil), nil
}

// changeLog writes changes under their dates.
type changeLog struct {
	*call
	doc   gemtext.Doc
	style style
	day   string
	codes bool // an author's code has been shown
	// lowest is the lowest revision that a page's history has shown. An older change
	// to that number or above has lost its text: it was overwritten on disk unseen.
	lowest int
}

func (c *call) newChangeLog(title string, w window) *changeLog {
	if c.r.Web != nil {
		w.style = plain
	}
	return &changeLog{call: c, doc: c.titled(title), style: w.style}
}

func (l *changeLog) reply(title string, links gemtext.Doc) visit.Reply {
	l.helpLink(&links)
	if l.codes {
		links.Text(aboutCodes)
	}
	reply := l.show(title, l.doc)
	reply.Footer = l.footer(links)
	reply.Layout = visit.Changes
	return reply
}

// add writes one entry. A page's history passes its revisions, so that those
// that were pruned get no links; the other lists save themselves the look.
func (l *changeLog) add(b burst, revisions *store.Revisions) {
	l.addByline(b)

	change := b[0]
	sp := change.space
	name := change.Name
	n := int(change.Revision)
	label := name
	origin := l.originOf(sp)
	styled := l.style.suffix()
	if sp != l.space {
		label = "[" + l.labelOf(sp) + "] " + name
	}
	url := func(route string) string { return origin + sp.url(route, name) }
	has := func(n int) bool { return revisions == nil || revisions.Has(n) }
	isKept := has(n) && (l.lowest == 0 || n < l.lowest)

	switch {
	case change.Action == store.DeletedFile && change.Latest && l.canEditHere():
		l.doc.Link(url("do/restore")+"/"+whileDeleted, label+" (deleted file)")
	case change.Action == store.DeletedFile:
		l.doc.Text(label + " (deleted file)")
	case change.Action == store.SavedFile && (change.Latest || sp.HasFile(name)):
		l.doc.Link(url("file"), label+" (file)")
	case change.Action == store.SavedFile:
		l.doc.Text(label + " (file)")
	case change.Action == store.DeletedPage:
		l.doc.Link(url("history")+styled, label+" (deleted)")
	case change.Latest && sp.Page(name) != nil:
		l.doc.Link(url("page"), label+" (current)")
	case isKept:
		l.doc.Link(url("page")+"/"+strconv.Itoa(n), versionOf(label, n))
	default:
		l.doc.Text(versionOf(label, n) + ", no longer kept")
	}
	if change.Action != store.SavedPage {
		return
	}

	if revisions == nil {
		l.doc.Link(url("history")+styled, "History")
	} else {
		l.lowest = min(n, cmp.Or(l.lowest, n))
	}
	if former := change.Displaced(); former != "" && len(sp.History(former, 0, 1)) > 0 {
		l.doc.Link(origin+sp.url("history", former)+styled, "History of the deleted page that had this name")
	}
	if n > 1 && isKept && has(n-1) {
		l.doc.Link(url("diff")+"/"+strconv.Itoa(b.before())+"/"+strconv.Itoa(n)+styled, "Differences")
	}
}

// addByline says when a burst was made and by whom, under a heading if that is another day.
func (l *changeLog) addByline(b burst) {
	when := l.timeOf(b[0].Change)
	if day := when.Format(time.DateOnly); day != l.day {
		l.day = day
		l.doc.Heading(2, day)
	}
	l.doc.Raw(clockOf(when), " by ", b.describe(l.style))
	l.codes = l.codes || slices.ContainsFunc(b, func(c spaceChange) bool { return !isNamed(c.Change) })
}

// addUnlogged lists the kept revisions from before the log begins.
func (l *changeLog) addUnlogged(name string, revisions store.Revisions, before int) {
	n := revisions.Before(before)
	if n > 0 {
		l.doc.Heading(2, "Earlier revisions")
	}
	for shown := 0; n > 0 && shown < mostChanges; shown++ {
		l.doc.Link(fmt.Sprint(l.space.url("page", name), "/", n), versionOf(name, n))
		n = revisions.Before(n)
	}
}

// versionOf labels an earlier revision. A bare number would pass for a count.
func versionOf(name string, n int) string { return name + ", " + units.Ordinal(n) + " version" }
