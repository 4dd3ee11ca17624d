package bump

import (
	"time"

	"daphnis/internal/route"
)

// This file tells two ways of following links apart from hammering: at a
// person's pace, and many tabs from one list. follow.go has the third.

// burstTime is how long the questions to tabs and followers count as one.
const burstTime = 10 * time.Second

// noteLinks runs before the request is counted.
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
		v.tabs = min(v.tabs, 254) + 1
	}
	c.noteFollowing(c.r.Listed || c.tab || isNewView && v.hasOpened(t.subject))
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

func (c *scene) mostlyTabs() bool { return 2*int(c.v.tabs) >= min(c.rules.Suspicious, 255) }

// mayFollow holds for the history that an offline reader would fetch before it
// shows as a follower. That must not lead it into the trap. Whoever has read
// robots.txt has been warned.
func (c *scene) mayFollow() bool {
	v := c.v
	t := c.r.Target
	return t.links&route.ToRevisions != 0 && v.hasOpened(t.subject) && !c.readRobots() &&
		(v.run >= viewPoints || v.suspicious.count(c.rules.limits.suspicious) == 1)
}

// personsPace reports whether the costly views in the window came as a person's do.
func (c *scene) personsPace() bool {
	v := c.v
	l := &c.rules.limits
	slow := func(count int, oldest instant) bool {
		return c.now.since(oldest) >= time.Duration(count-1)*c.rules.Pace
	}
	return c.rules.Pace > 0 && (c.mostlyTabs() && v.tabs > 1 ||
		slow(max(2, v.suspicious.count(l.suspicious)), v.suspicious.oldest(l.suspicious, c.now)) &&
			slow(v.requests.count(l.requests), v.requests.oldest(l.requests, c.now)))
}
