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
	if !r.Enabled || r.DryRun || r.Flood == 0 {
		return false
	}

	v := e.visitors.get(keyOf(addr))
	floods := v != nil && v.refusals.spent(r.Window, now) > r.Flood
	if !floods || r.allow.Contains(addr) {
		return false
	}
	stillRefused := v.blocked(now) || r.deny.Contains(addr) || e.networks.banOf(addr, now).until > now
	if !stillRefused {
		return false
	}
	if second := uint16(now.stamp()); v.letIn != second {
		v.letIn = second
		return false
	}

	// Dropped connections count as refusals, and open the next window already over the
	// limit. Otherwise a steady flood would get Flood handshakes in every window.
	v.refusals.used++
	if int(v.refusals.used) > 2*r.Flood+1 {
		v.refusals = quota{start: now.stamp(), used: uint32(r.Flood + 1)}
	}
	e.stats.byRule[RuleFlood]++
	return true
}
