package bump

import (
	"slices"

	"daphnis/internal/route"
)

// This file keeps what a visitor was served last. That tells which links it has been shown.

// noteServed remembers what the visitor has been shown the links of.
func (c *scene) noteServed() {
	v := c.v
	t := c.r.Target
	c.noteList()
	if t.foreign {
		v.keepOpened(c.r.Referrer.subject) // a list from which one link after another is followed
	}
	if t.Class.costly() {
		v.lastView = short(t.url)
	}
	if t.leadsOn() {
		v.readPage = c.now.stamp()
	}

	// A file takes a place only if further parts of it may be asked for.
	worthAPlace := !t.file || t.isPage || c.r.Ranged
	if t.Class != View && worthAPlace {
		v.open(t.subject)
	}
}

// leadsOn reports whether the reply to t may hold links to costly views.
func (t Target) leadsOn() bool {
	if t.isPage || t.Class == View {
		return true
	}
	return t.subject != 0 && (t.foreign || t.Class == Submission)
}

// wasServed reports whether a target is among the last that the visitor was served.
func (c *scene) wasServed(t Target) bool {
	if t.Class.costly() {
		return short(t.url) == c.v.lastView || t.links&route.ToRevisions != 0 && t.subject == c.v.listed
	}
	return c.v.hasOpened(t.subject)
}

// open remembers a page that is new to the visitor, and forgets the oldest.
func (v *visitor) open(s subject) {
	if s != 0 && !v.hasOpened(s) {
		copy(v.opened[1:], v.opened[:])
		v.opened[0] = s
	}
}

// keepOpened makes a page the newest again, if it is remembered.
func (v *visitor) keepOpened(s subject) {
	i := slices.Index(v.opened[:], s)
	if s != 0 && i > 0 {
		copy(v.opened[1:], v.opened[:i])
		v.opened[0] = s
	}
}

func (v *visitor) hasOpened(s subject) bool { return s != 0 && slices.Contains(v.opened[:], s) }

// hasOpenedMany holds once the list is full, so that older pages may have been forgotten.
func (v *visitor) hasOpenedMany() bool { return v.opened[len(v.opened)-1] != 0 }
