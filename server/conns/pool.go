// Package conns decides which TCP connections stay open, for every listener
// of the server together. It also reads the PROXY protocol.
package conns

import (
	"container/list"
	"net/netip"
	"runtime"
	"sync"
	"time"
)

// Limits bound the open connections.
type Limits struct {
	Total      int
	PerVisitor int
}

// Policy is what a Pool asks about an address. Both must be quick.
type Policy struct {
	// Visitor returns the network that counts as one visitor, and whether the
	// per-visitor limit applies to it.
	Visitor func(netip.Addr) (visitor netip.Prefix, limited bool)
	// Drop reports whether to close a connection before reading from it.
	Drop func(netip.Addr) bool
}

// stage is how far a connection has come.
type stage int

const (
	unanswered stage = iota // has sent nothing, or too little for a reply
	waiting                 // for the end of the handshake, or for a request
	busy                    // with a request
	numStages
)

// Pool tracks open connections. When it is full, a new one pushes out the one
// that has stood longest at the earliest stage, so that idle and trickling
// connections cannot keep readers out. It is safe for concurrent use.
type Pool struct {
	policy        Policy
	refusedHeader func()

	mu         sync.Mutex
	limits     Limits
	squeezed   int                  // a lower total, after descriptors ran out
	until      time.Time            // when that ends
	stages     [numStages]list.List // of *Conn, oldest first
	perVisitor map[netip.Prefix]int
}

// NewPool returns an empty pool.
func NewPool(limits Limits, policy Policy) *Pool {
	p := &Pool{policy: policy, refusedHeader: func() {}, perVisitor: map[netip.Prefix]int{}}
	p.SetLimits(limits)
	return p
}

const (
	spareDescriptors = 64 // left for listeners, watchers, logs and saves
	leastTotal       = 8  // however few descriptors there are
	squeezeFor       = time.Minute
)

// SetLimits applies to connections that arrive from now on. The total is
// lowered if need be, so that each connection can also open one file.
func (p *Pool) SetLimits(limits Limits) {
	limits.Total = min(limits.Total, max((descriptorLimit()-spareDescriptors)/2, leastTotal))
	p.mu.Lock()
	defer p.mu.Unlock()
	p.limits = limits
}

// Load returns how many connections are open, and the limit in force.
func (p *Pool) Load() (open, limit int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.openLocked(), p.limitLocked()
}

func (p *Pool) limitLocked() int {
	if p.squeezed > 0 && time.Now().Before(p.until) {
		return min(p.squeezed, p.limits.Total)
	}
	return p.limits.Total
}

// squeeze halves the pool for a while, so that requests find descriptors for
// their files again. It reports whether it closed any connection.
func (p *Pool) squeeze() (freed bool) {
	p.mu.Lock()
	if now := time.Now(); p.openLocked() <= p.limitLocked() { // or another listener has just done it
		p.squeezed = max(p.openLocked()/2, leastTotal)
		p.until = now.Add(squeezeFor)
	}
	p.mu.Unlock()
	for open, limit := p.Load(); open > limit; open, limit = p.Load() {
		freed = p.evict()
	}
	return freed
}

func (p *Pool) openLocked() int {
	return p.stages[unanswered].Len() + p.stages[waiting].Len() + p.stages[busy].Len()
}

// screen applies the checks that need the visitor's address.
func (p *Pool) screen(c *Conn, addr netip.Addr) bool {
	if p.policy.Drop(addr) {
		return false
	}
	visitor, limited := p.policy.Visitor(addr)
	if !limited {
		return true
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if c.closed || p.perVisitor[visitor] >= p.limits.PerVisitor {
		return false
	}
	p.perVisitor[visitor]++
	c.visitor = visitor
	return true
}

func (p *Pool) add(c *Conn) {
	for !p.admit(c) {
		p.evict()
	}
}

func (p *Pool) admit(c *Conn) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.openLocked() < p.limitLocked() {
		c.since = time.Now()
		c.place = p.stages[unanswered].PushBack(c)
	}
	return c.place != nil
}

// evict closes one connection and reports whether there was one.
func (p *Pool) evict() bool {
	runtime.Gosched() // those accepted just now get to read what they were sent
	p.mu.Lock()
	victim := p.victimLocked()
	p.mu.Unlock()
	if victim != nil {
		_ = victim.Close()
	}
	return victim != nil
}

// victimLocked prefers a connection that has no request. But if nearly all have one,
// the few without are newcomers, who would only push each other out. Then it takes
// a request of the visitor with the most connections.
func (p *Pool) victimLocked() *Conn {
	const newcomersShare, newFor = 16, time.Second
	idle := p.stages[unanswered].Len() + p.stages[waiting].Len()
	from := unanswered
	if 4*p.stages[unanswered].Len() <= idle { // these few may be newcomers too
		from = waiting
	}
	var victim *Conn
	if oldest := p.stages[from].Front(); oldest != nil {
		victim = oldest.Value.(*Conn)
		if idle >= p.openLocked()/newcomersShare || time.Since(victim.since) >= newFor {
			return victim
		}
	}

	most := -1
	for e := p.stages[busy].Front(); e != nil; e = e.Next() {
		if c := e.Value.(*Conn); p.perVisitor[c.visitor] > most {
			victim = c
			most = p.perVisitor[c.visitor]
		}
	}
	return victim
}

func (p *Pool) move(c *Conn, to stage) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !c.closed {
		p.unlistLocked(c)
		c.stage = to
		c.since = time.Now()
		c.place = p.stages[to].PushBack(c)
	}
}

func (p *Pool) unlistLocked(c *Conn) {
	if c.place != nil {
		p.stages[c.stage].Remove(c.place)
	}
}

func (p *Pool) remove(c *Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if c.closed {
		return
	}
	c.closed = true
	p.unlistLocked(c)
	if n := p.perVisitor[c.visitor]; n > 1 {
		p.perVisitor[c.visitor] = n - 1
	} else {
		delete(p.perVisitor, c.visitor)
	}
}
