package bump

import (
	"net/netip"
	"time"
)

// Network is a range of addresses with one owner.
type Network struct {
	Prefix netip.Prefix
	Owner  string // such as "AS64500 Example Hosting"; may be empty
}

// A Locator finds the announced network of an address. Locate must not wait
// or call the engine. It returns the zero Network if it knows none. If the
// answer is pending, its owner calls [Engine.Located] once there is one.
type Locator interface {
	Locate(netip.Addr) (n Network, pending bool)
}

// SetLocator sets the source of networks; nil means the /24 or /48.
func (e *Engine) SetLocator(l Locator) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.locator = l
}

// Located tells the engine that a pending look-up has ended.
func (e *Engine) Located(t time.Time, addr netip.Addr) {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)
	if v := e.visitors.get(keyOf(addr)); v != nil && v.onProbation(now) {
		e.implicateLocked(now, v)
	}
}

func (e *Engine) locateLocked(addr netip.Addr) (n Network, pending bool) {
	if e.locator != nil {
		n, pending = e.locator.Locate(addr)
	}
	if !n.Prefix.Contains(addr) {
		n.Owner = ""
	}
	n.Prefix = boundNetwork(addr, n.Prefix)
	return n, pending
}

// boundNetwork trusts a claim about addr's network up to a /12, or an IPv6
// /29. The network is at least the /24 or /48: some databases split theirs
// down to single addresses.
func boundNetwork(addr netip.Addr, claim netip.Prefix) netip.Prefix {
	bits := 24
	widest := 12
	if addr.Is6() {
		bits = 48
		widest = 29
	}
	if claim.Contains(addr) {
		bits = min(bits, max(claim.Bits(), widest))
	}
	return netip.PrefixFrom(addr, bits).Masked()
}
