package bump

import (
	"math"
	"time"

	"daphnis/internal/route"
)

// This file tells two ways of following links apart from hammering: at a
// person's pace, and many tabs from one list. follow.go has the third.

// burstTime is how long the questions to tabs and followers count as one.
const burstTime = 10 * time.Second

// noteLinks finds out whether the request is a tab, and whether the visitor is a follower.
// It runs before the request is counted.
func (c *scene) noteLinks() {
	v := c.v
	t := c.r.Target
	if v.suspicious.groups == 0 {
		v.tabs = 0
	}

	isNewView := t.Class == View && short(t.url) != v.lastView
	fromHistory := t.links&route.FromHistory != 0 && t.subject == v.listed
	fromChanges := t.links&route.FromChanges != 0 && v.readChanges.within(c.rules.OrphanWindow, c.now)
	c.tab = isNewView && (fromHistory || fromChanges)
	if c.tab {
		v.tabs = min(v.tabs, math.MaxUint8-1) + 1
	}

	fromPage := isNewView && v.hasOpened(t.subject)
	c.noteFollowing(c.r.Listed || c.tab || fromPage)
}

// noteList remembers a served list, whose links may now be opened as tabs.
func (c *scene) noteList() {
	v := c.v
	t := c.r.Target
	switch {
	case t.links&route.ToAnyPage != 0:
		v.readChanges = c.now.stamp()
	case t.links&route.ToRevisions != 0:
		v.listed = t.subject
	default:
		return
	}
	if !c.tab && !c.mostlyTabs() {
		v.tabs = 0
	}
}

// mostlyTabs holds when tabs make up half of the limit on costly views.
func (c *scene) mostlyTabs() bool { return 2*int(c.v.tabs) >= min(c.rules.Suspicious, math.MaxUint8) }

// mayFollow holds for the history that an offline reader would fetch before it
// shows as a follower. That must not lead it into the trap. Whoever has read
// robots.txt has been warned.
func (c *scene) mayFollow() bool {
	t := c.r.Target
	historyOfOpened := t.links&route.ToRevisions != 0 && c.v.hasOpened(t.subject)
	quickOrFirst := c.v.run >= viewPoints || c.costlyCount() == 1
	return historyOfOpened && quickOrFirst && !c.readRobots()
}

// personsPace reports whether the costly views in the window came as a person's do.
func (c *scene) personsPace() bool {
	v := c.v
	if c.rules.Pace <= 0 {
		return false
	}
	if c.mostlyTabs() && v.tabs > 1 {
		return true
	}

	l := &c.rules.limits
	slowViews := c.spreadOut(max(2, c.costlyCount()), v.suspicious.oldest(l.suspicious, c.now))
	slowRequests := c.spreadOut(c.requestCount(), v.requests.oldest(l.requests, c.now))
	return slowViews && slowRequests
}

// spreadOut reports whether count requests since oldest were, on average, Settings.Pace apart or more.
func (c *scene) spreadOut(count int, oldest instant) bool {
	return c.now.since(oldest) >= time.Duration(count-1)*c.rules.Pace
}
