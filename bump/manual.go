package bump

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"
)

// ParsePrefix reads an address or a network in CIDR form.
func ParsePrefix(s string) (netip.Prefix, error) {
	s = strings.TrimSpace(s)
	if addr, err := netip.ParseAddr(s); err == nil {
		return netip.PrefixFrom(plain(addr), plain(addr).BitLen()), nil
	}
	p, err := netip.ParsePrefix(s)
	if err != nil {
		return p, fmt.Errorf(`%q is not an address or a network such as "192.0.2.0/24"`, s)
	}
	if p.Addr().Is4In6() && p.Bits() >= 96 {
		p = netip.PrefixFrom(p.Addr().Unmap(), p.Bits()-96)
	}
	return p.Masked(), nil
}

// Widen returns p, or the whole visitor if p is only a part of one.
func Widen(p netip.Prefix) netip.Prefix {
	if visitor := VisitorOf(p.Addr()); p.Bits() > visitor.Bits() {
		return visitor
	}
	return p
}

// BlockByAdmin blocks a visitor or a network for exactly d. No answer lifts it.
func (e *Engine) BlockByAdmin(t time.Time, p netip.Prefix, d time.Duration) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)
	e.revision++

	p = Widen(p)
	if p == VisitorOf(p.Addr()) {
		v := e.visitLocked(keyOf(p.Addr()), now)
		v.blockedAt = now
		v.blockFor = d
		v.cause = RuleManual
		e.visitors.touch(v, now)
	} else {
		network, _ := e.locateLocked(p.Addr())
		if network.Prefix.Bits() > p.Bits() {
			network.Owner = "" // it owns only a part
		}
		if !e.networks.block(p, ban{until: now.add(d), owner: network.Owner, byAdmin: true}) {
			return errors.New("too many networks are blocked; use the deny list for more")
		}
	}

	e.stats.lifetime.Blocks++
	e.stats.blocks.add(Event{Time: now.time(), Visitor: p, Rule: RuleManual, Block: d})
	return nil
}

// Unblocked is the result of Unblock.
type Unblocked struct {
	Visitors, Networks int
	// Within is a wider blocked network that still covers the address, if any.
	Within netip.Prefix
}

// Unblock ends the blocks and probations of every visitor and network inside p.
func (e *Engine) Unblock(t time.Time, p netip.Prefix) Unblocked {
	p = Widen(p)
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)

	var result Unblocked
	for v := range e.visitors.all {
		if !v.key.isHolder() && p.Contains(v.key.prefix().Addr()) {
			if v.onProbation(now) {
				result.Visitors++
			}
			e.pardonLocked(now, v)
		}
	}

	result.Networks = e.networks.unblock(func(q netip.Prefix, _ ban) bool {
		return q.Overlaps(p) && q.Bits() >= p.Bits()
	})
	for q, b := range e.networks.bans.All() {
		if q.Overlaps(p) && b.until > now { // only wider ones are left
			result.Within = q
		}
	}
	e.revision++
	return result
}
