// Package share hands out something that all visitors share, such as memory or
// places for costly work, so that none of them can hold all of it.
package share

import (
	"context"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// stallTime is how long a transfer may stand still while others wait for what it holds.
	stallTime = 2 * time.Second
	// lookEvery is how often a waiter looks for such a transfer.
	lookEvery = 250 * time.Millisecond
)

// Pool is safe for concurrent use. A nil Pool has no limits.
type Pool struct {
	total, each int64

	mu     sync.Mutex
	used   int64
	held   map[netip.Prefix]int64
	claims map[*Claim]struct{}
	freed  chan struct{} // closed when something is given back; nil if nobody waits
}

// NewPool returns a pool of total units, of which one visitor may hold each.
func NewPool(total, each int64) *Pool {
	return &Pool{total: total, each: each, held: map[netip.Prefix]int64{}, claims: map[*Claim]struct{}{}}
}

// Claim is what one request holds. It starts empty, and must be released.
type Claim struct {
	Pool    *Pool
	Visitor netip.Prefix
	// Cut, if set, breaks off the request's transfer. It must not wait.
	Cut func()

	size  int64
	moved atomic.Int64 // when its transfer last moved, in Unix nanoseconds; 0 outside one
}

// Size returns how much the claim holds.
func (c *Claim) Size() int64 { return c.size }

// Moving says that a transfer is about to take its next step.
func (c *Claim) Moving() {
	if c.size > 0 {
		c.moved.Store(time.Now().UnixNano())
	}
}

// Grow makes the claim that large, or as large as one visitor's may be, and
// reports whether there was room in time. A stalled transfer is cut off to make some.
func (c *Claim) Grow(ctx context.Context, size int64, patience time.Duration) bool {
	if c.Pool == nil {
		return true
	}
	c.moved.Store(0)
	end := time.Now().Add(patience)
	for {
		left := time.Until(end)
		freed := c.Pool.take(c, min(size, c.Pool.each), left > 0)
		if freed == nil {
			return true
		}
		if left <= 0 {
			return false
		}
		select {
		case <-freed:
		case <-time.After(min(left, lookEvery)):
		case <-ctx.Done():
			return false
		}
	}
}

// take returns nil, or else what to wait for.
func (p *Pool) take(c *Claim, size int64, mayCut bool) <-chan struct{} {
	p.mu.Lock()
	defer p.mu.Unlock()
	more := max(0, size-c.size)
	overShare := p.held[c.Visitor]+more > p.each
	if more == 0 || !overShare && p.used+more <= p.total {
		p.resizeLocked(c, c.size+more)
		return nil
	}
	var stalled *Claim
	since := time.Now().Add(-stallTime).UnixNano()
	for other := range p.claims {
		moved := other.moved.Load()
		isStalled := moved != 0 && moved <= since && other.Cut != nil
		wouldHelp := !overShare || other.Visitor == c.Visitor
		if mayCut && isStalled && wouldHelp {
			stalled = other
			since = moved
		}
	}
	if stalled != nil {
		stalled.moved.Store(0)
		stalled.Cut()
	}
	if p.freed == nil {
		p.freed = make(chan struct{})
	}
	return p.freed
}

// Shrink gives back what the claim holds above size.
func (c *Claim) Shrink(size int64) {
	if size >= c.size {
		return
	}
	p := c.Pool
	p.mu.Lock()
	defer p.mu.Unlock()
	p.resizeLocked(c, size)
	if p.freed != nil {
		close(p.freed)
		p.freed = nil
	}
}

// Release gives everything back.
func (c *Claim) Release() { c.Shrink(0) }

func (p *Pool) resizeLocked(c *Claim, size int64) {
	p.used += size - c.size
	p.held[c.Visitor] += size - c.size
	if p.held[c.Visitor] == 0 {
		delete(p.held, c.Visitor)
	}
	c.size = size
	if size == 0 {
		delete(p.claims, c)
	} else {
		p.claims[c] = struct{}{}
	}
}
