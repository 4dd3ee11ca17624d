package bump

import (
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// An offline reader fetches every link of a page, one after another, and takes a
// refusal for the page. So it is not refused, but slowed: each reply is held until
// the request limit has room for it. And its pages come without costly links.

const (
	// followMemory is how long a visitor stays a follower after its last quick request.
	followMemory = 10 * time.Minute
	// maxFollowers bounds the replies that are held at once, too.
	maxFollowers = 128
	// maxHeld is how many of a follower's replies are held. After that, the usual limits apply.
	maxHeld = 1000
	// longestHold stays below the time after which clients give up.
	longestHold = 3 * time.Second

	// A visitor follows once its links, each taken faster than anyone clicks, come to followPoints.
	followPoints = 12
	viewPoints   = 6 // for the view of a page
	costlyPoints = 4 // for another costly link; a plain one is 1
)

type follower struct {
	last    instant // its latest quick request
	release instant // when its latest held reply is sent
	held    int
}

func newFollowers() *simplelru.LRU[key, *follower] {
	followers, _ := simplelru.NewLRU[key, *follower](maxFollowers, nil) // fails only for a size below 1
	return followers
}

// followerLocked returns nil unless the visitor is one.
func (e *Engine) followerLocked(v *visitor, now instant) *follower {
	if !v.following {
		return nil
	}
	f, known := e.followers.Get(v.key)
	if !known || now.since(f.last) >= followMemory {
		v.following = false
		return nil
	}
	return f
}

// follows reports whether the visitor plainly follows every link.
func (c *scene) follows() bool { return c.follower != nil && !c.v.hasPass(c.now) }

// sincePrevious is the time since the visitor's last request, or since its reply
// if that was held. It is negative if the visitor has not waited for the reply.
func (c *scene) sincePrevious() time.Duration {
	if c.follower == nil {
		return c.v.pause()
	}
	return min(c.v.pause(), c.now.since(c.follower.release))
}

// noteFollowing gives points for a quick request, if that is for a link that the visitor was shown.
// It runs before the request is counted.
func (c *scene) noteFollowing(shown bool) {
	v := c.v
	c.follower = c.followerLocked(v, c.now)
	quick := c.sincePrevious() < c.rules.Pace
	switch {
	case !quick || !shown:
		v.run = 0
	case c.r.Target.Class == View:
		v.run = min(v.run+viewPoints, followPoints)
	case c.r.Target.Class.costly():
		v.run = min(v.run+costlyPoints, followPoints)
	default:
		v.run = min(v.run+1, followPoints)
	}

	if c.follower == nil && v.run == followPoints {
		f := new(follower)
		c.followers.Add(v.key, f)
		c.follower = f
		v.following = true
	}
	if c.follower != nil && quick {
		c.follower.last = c.now
	}
}

// hold returns how long to keep the reply back. A request that is held is not counted.
func (c *scene) hold() (wait time.Duration, held bool) {
	f := c.follower
	r := c.rules
	mayBeHeld := f != nil && f.held < maxHeld && !c.v.blocked(c.now)
	if !mayBeHeld || r.Requests == 0 || c.r.Target.Class != Plain {
		return 0, false
	}
	since := c.sincePrevious()
	if since < 0 || since >= r.Pace {
		return 0, false
	}

	wait = min(max(0, r.Window/time.Duration(r.Requests)-since), longestHold)
	f.held++
	f.release = c.now.add(wait)
	return wait, true
}
