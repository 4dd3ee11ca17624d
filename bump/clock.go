package bump

import "time"

// instant is a time in Unix milliseconds. Unlike time.Time it holds no
// pointer, so the collector never scans the visitor table.
type instant int64

func instantOf(t time.Time) instant { return instant(t.UnixMilli()) }

func (i instant) add(d time.Duration) instant   { return i + instant(d/time.Millisecond) }
func (i instant) since(j instant) time.Duration { return time.Duration(i-j) * time.Millisecond }
func (i instant) time() time.Time               { return time.UnixMilli(int64(i)).UTC() }
func (i instant) stamp() stamp                  { return stamp(i / 1000) }

// stamp is a time in Unix seconds, where half the size matters more than the
// precision. Zero is never.
type stamp uint32

func (s stamp) instant() instant { return instant(s) * 1000 }

// within reports whether s was less than d before now.
func (s stamp) within(d time.Duration, now instant) bool {
	return s != 0 && now.since(s.instant()) < d
}

// quota counts events in a fixed period that starts with the first of them.
type quota struct {
	start stamp
	used  uint32
}

// spent returns how much of the current period's quota is gone.
func (q *quota) spent(period time.Duration, now instant) int {
	if !q.start.within(period, now) {
		return 0
	}
	return int(q.used)
}

// add counts n events.
func (q *quota) add(n int, period time.Duration, now instant) {
	if !q.start.within(period, now) {
		*q = quota{start: now.stamp()}
	}
	q.used += uint32(n)
}

// wait returns the time until the period ends.
func (q *quota) wait(period time.Duration, now instant) time.Duration {
	return q.start.instant().add(period).since(now)
}
