package desk

import (
	"net/netip"
	"time"
)

// GuessWindow is the time within which wrong tokens are counted.
const GuessWindow = 10 * time.Minute

type guesses struct {
	wrong int
	ends  int64 // Unix nanoseconds
}

// Guess runs check, unless the visitor has had limit wrong tokens in the window:
// then it returns the wait, so that not even a right one can be told.
func (d *Desk) Guess(now time.Time, visitor netip.Prefix, limit int, check func() bool) (right bool, wait time.Duration) {
	key := d.keyOf(visitor)
	d.mu.Lock() // held during the check, or guesses sent at once would all get in
	defer d.mu.Unlock()
	g, _ := d.guesses.Get(key)
	if now.UnixNano() >= g.ends {
		g = guesses{ends: now.Add(GuessWindow).UnixNano()}
	}
	if g.wrong >= limit {
		return false, time.Duration(g.ends - now.UnixNano())
	}
	right = check()
	if !right {
		g.wrong++
		d.guesses.Add(key, g)
	}
	return right, 0
}
