package bump

import "time"

// A tick is a time as a fraction of a tally's window, modulo 2^16. Events are
// dropped once a window old, so no two are ever 2^16 ticks apart.
type tick uint16

const ticksPerWindow = 30_000

// tally counts events in a sliding window, in fixed space.
//
// While a limit fits the slots (all defaults but one do), each event has its
// own and the count is exact. Beyond that, events share a slot in groups that
// expire with their first member: the count may then be low by less than one
// group, and is never high, so the error always favours the visitor.
type tally[Slots [5]tick | [10]tick | [13]tick | [31]tick] struct {
	slots  Slots  // when each group began, newest first
	groups uint8  // slots in use
	newest uint32 // events in the newest group
}

// scale fits a limit to a tally.
type scale struct {
	window instant // its length
	group  int     // events per slot
}

// scaleFor returns a scale on which a tally of the given size can count to top.
func scaleFor(top, slots int, window time.Duration) scale {
	// The newest slot may hold a single event, so the others must hold the rest.
	others := slots - 1
	group := (top - 1 + others - 1) / others // rounded up
	return scale{window: max(1, instant(0).add(window)), group: max(1, group)}
}

func (s scale) tick(now instant) tick {
	// Two steps, since now × ticksPerWindow comes close to overflowing.
	return tick(now/s.window*ticksPerWindow + now%s.window*ticksPerWindow/s.window)
}

// expire drops what has left the window since the previous call, made at last.
// It must run before every add.
func (t *tally[Slots]) expire(s scale, last, now instant) {
	if now-last >= s.window {
		t.groups = 0
	}
	for t.groups > 0 && s.tick(now)-t.slots[t.groups-1] >= ticksPerWindow {
		t.groups--
	}
}

func (t *tally[Slots]) add(s scale, now instant) {
	if t.groups > 0 && int(t.newest) < s.group {
		t.newest++
		return
	}
	t.groups = uint8(min(int(t.groups)+1, len(t.slots)))
	for i := int(t.groups) - 1; i > 0; i-- {
		t.slots[i] = t.slots[i-1]
	}
	t.slots[0] = s.tick(now)
	t.newest = 1
}

func (t *tally[Slots]) count(s scale) int {
	if t.groups == 0 {
		return 0
	}
	return int(t.groups-1)*s.group + int(t.newest)
}

// oldest returns the time of the oldest event, given that of the last expire.
func (t *tally[Slots]) oldest(s scale, last instant) instant {
	if t.groups == 0 {
		return last
	}
	return last - instant(s.tick(last)-t.slots[t.groups-1])*s.window/ticksPerWindow
}

// MaxCount is the highest limit that a tally can count to.
const MaxCount = 1_000_000_000

// counts are the tallies of one visitor, which start afresh when a block ends.
type counts struct {
	requests   tally[[31]tick]
	suspicious tally[[10]tick]
	sustained  tally[[13]tick]
	orphans    tally[[5]tick]
	recent     uint32 // a bit for each of the latest requests: was it costly?
}

type crowdTally = tally[[13]tick]

// limits are the scales of all tallies.
type limits struct{ requests, suspicious, sustained, orphans, crowd scale }

func limitsOf(s *Settings) limits {
	var c counts
	return limits{
		requests:   scaleFor(s.Requests+1, len(c.requests.slots), s.Window),
		suspicious: scaleFor(s.Suspicious, len(c.suspicious.slots), s.Window),
		sustained:  scaleFor(s.Sustained+1, len(c.sustained.slots), s.SustainedWindow),
		orphans:    scaleFor(s.Orphans, len(c.orphans.slots), s.OrphanWindow),
		crowd:      scaleFor(s.Crowd+1, len(crowdTally{}.slots), s.CrowdWindow),
	}
}

func (c *counts) expire(l *limits, last, now instant) {
	c.requests.expire(l.requests, last, now)
	c.suspicious.expire(l.suspicious, last, now)
	c.sustained.expire(l.sustained, last, now)
	c.orphans.expire(l.orphans, last, now)
}

func (c *counts) add(l *limits, now instant, costly, inRate bool) {
	if inRate {
		c.requests.add(l.requests, now)
	}
	c.sustained.add(l.sustained, now)
	c.recent <<= 1
	if costly {
		c.suspicious.add(l.suspicious, now)
		c.recent |= 1
	}
}
