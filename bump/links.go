package bump

import (
	"slices"
	"time"

	"daphnis/internal/route"
)

// This file tells three ways of following links apart from hammering: at a
// person's pace, many tabs from one list, and all links at once.

const (
	// followMemory is how long a follower's pages come without costly links.
	followMemory = 10 * time.Minute
	// burstTime is how long the questions to tabs and followers count as one.
	burstTime = 10 * time.Second
)

// noteLinks runs before the request is counted.
func (c *scene) noteLinks() {
	v, t := c.v, c.r.Target
	if v.suspicious.groups == 0 {
		v.tabs = 0
	}
	quick := v.pause() < c.rules.Pace
	if quick && c.follows() {
		v.followed = c.now.stamp()
	}
	if t.Class != View || short(t.url) == v.lastView {
		v.run = 0
		return
	}
	v.lastView = short(t.url)
	c.tab = t.links&route.FromHistory != 0 && t.subject == v.listed ||
		t.links&route.FromChanges != 0 && v.readChanges.within(c.rules.OrphanWindow, c.now)
	if c.tab {
		v.tabs = min(v.tabs, 254) + 1
	}
	if !quick || !c.tab && !slices.Contains(v.opened[:], t.subject) {
		v.run = 0
	} else if v.run = min(v.run+1, 2); v.run == 2 {
		v.followed = c.now.stamp()
	}
}

// noteList remembers a served list, whose links may now be opened as tabs.
func (c *scene) noteList() {
	v, t := c.v, c.r.Target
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

// follows reports whether the visitor plainly follows every link, as an offline
// reader does: it took two views of a page faster than anyone clicks.
func (c *scene) follows() bool {
	return c.v.followed.within(followMemory, c.now) && !c.v.hasPass(c.now)
}

// mayFollow holds for the history that an offline reader would fetch before it
// shows as a follower. That must not lead it into the trap. Whoever has read
// robots.txt has been warned.
func (c *scene) mayFollow() bool {
	v, t := c.v, c.r.Target
	return t.links&route.ToRevisions != 0 && slices.Contains(v.opened[:], t.subject) && !c.readRobots() &&
		(v.run > 0 || v.suspicious.count(c.rules.limits.suspicious) == 1)
}

// personsPace reports whether the costly views in the window came as a person's do.
func (c *scene) personsPace() bool {
	v, l := c.v, &c.rules.limits
	slow := func(count int, oldest instant) bool {
		return c.now.since(oldest) >= time.Duration(count-1)*c.rules.Pace
	}
	return c.rules.Pace > 0 && (c.mostlyTabs() && v.tabs > 1 ||
		slow(max(2, v.suspicious.count(l.suspicious)), v.suspicious.oldest(l.suspicious, c.now)) &&
			slow(v.requests.count(l.requests), v.requests.oldest(l.requests, c.now)))
}
