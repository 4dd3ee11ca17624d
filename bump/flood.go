package bump

import (
	"net/netip"
	"time"
)

// Drop reports whether to close a new connection from addr before the TLS
// handshake, which is most of what a request costs. One connection a second
// still goes through, to get its 44 or to let an admin in.
func (e *Engine) Drop(t time.Time, addr netip.Addr) bool {
	addr = plain(addr)
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)
	r := e.rules
	v := e.visitors.get(keyOf(addr))
	if v == nil || r.Flood == 0 || v.refusals.spent(r.Window, now) <= r.Flood || !r.Enabled || r.DryRun || r.allow.Contains(addr) {
		return false
	}
	if !v.blocked(now) && !r.deny.Contains(addr) && e.networks.banOf(addr, now).until <= now {
		return false
	}
	if v.letIn != uint16(now.stamp()) {
		v.letIn = uint16(now.stamp())
		return false
	}
	// A flood that keeps up its pace stays one, without paying for the next
	// window's count in handshakes.
	v.refusals.used++
	if int(v.refusals.used) > 2*r.Flood+1 {
		v.refusals = quota{start: now.stamp(), used: uint32(r.Flood + 1)}
	}
	e.stats.byRule[RuleFlood]++
	return true
}
