package bump

import (
	"encoding/binary"
	"math"
	"net/netip"
	"time"
)

// key identifies a visitor: the upper half of an IPv6 address, or else a value
// from a range that no IPv6 source has (RFC 4291: ::/8 is reserved, ff00::/8
// is multicast).
type key uint64

const (
	ipv4Tag   key = 0xffff << 32
	holderTag key = 0xff << 56 // a certificate or cookie with a pass of its own
)

func plain(addr netip.Addr) netip.Addr { return addr.Unmap().WithZone("") }

func keyOf(addr netip.Addr) key {
	b := addr.As16()
	if addr.Is4() {
		return ipv4Tag | key(binary.BigEndian.Uint32(b[12:]))
	}
	return key(binary.BigEndian.Uint64(b[:8]))
}

func (k key) isHolder() bool { return k&holderTag == holderTag }

func (k key) prefix() netip.Prefix {
	var b [16]byte
	binary.BigEndian.PutUint64(b[:], uint64(k))
	if k>>32 == ipv4Tag>>32 {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte(b[4:8])), 32)
	}
	return netip.PrefixFrom(netip.AddrFrom16(b), 64)
}

// VisitorOf returns the visitor that addr belongs to: an IPv4 address, or an IPv6 /64.
func VisitorOf(addr netip.Addr) netip.Prefix { return keyOf(plain(addr)).prefix() }

// Label writes a visitor or a network, a single address without its length.
func Label(p netip.Prefix) string {
	if p.IsSingleIP() {
		return p.Addr().String()
	}
	return p.String()
}

// visitor is all that is remembered about one. Its size times
// Settings.MaxVisitors is the table's size, which a test holds under 32 MB.
type visitor struct {
	key       key
	last      instant // the latest request
	blockedAt instant // 0 unless blocked or on probation
	blockFor  time.Duration
	place

	counts
	opened   [8]subject // the pages and files opened last, newest first
	listed   subject    // the page whose history it saw last
	lastView subject    // a hash of the costly URL that it was served last

	first       stamp // its first request
	readRobots  stamp
	readChanges stamp
	inCrowd     stamp // when RuleCrowd last counted it
	asked       stamp // its latest question
	passUntil   stamp
	lifted      stamp // when an answer last ended its block

	readPage stamp  // when it was last served a page or a view
	paused   uint32 // milliseconds before the latest request

	assets, prompts, refusals, guesses, passes quota

	letIn      uint16 // the second, cut short, in which a connection of its flood was last let through
	unanswered uint8
	cause      Rule // of the block
	ignoredAsk bool // it was blocked for unanswered questions, and has not answered or been pardoned since

	credit                 int8  // see crawl.go
	tabs                   uint8 // see links.go
	run                    uint8 // see follow.go
	following              bool
	obeys, told, impatient bool // see obedient.go
}

func (v *visitor) pause() time.Duration { return time.Duration(v.paused) * time.Millisecond }

func (v *visitor) blockEnd() instant     { return v.blockedAt.add(v.blockFor) }
func (v *visitor) probationEnd() instant { return v.blockedAt.add(2 * v.blockFor) }

func (v *visitor) blocked(now instant) bool     { return v.blockedAt != 0 && now < v.blockEnd() }
func (v *visitor) onProbation(now instant) bool { return v.blockedAt != 0 && now < v.probationEnd() }
func (v *visitor) hasPass(now instant) bool     { return now < v.passUntil.instant() }

// pardon ends block and probation, and wipes what led to them.
func (v *visitor) pardon() {
	v.blockedAt = 0
	v.blockFor = 0
	v.cause = NoRule
	v.ignoredAsk = false
	v.counts = counts{}
	v.refusals = quota{}
	v.unanswered = 0
	v.told = false
	v.impatient = false
	v.following = false
}

// visitLocked returns k's record, brought up to now.
func (e *Engine) visitLocked(k key, now instant) *visitor {
	v := e.visitors.get(k)
	if v == nil {
		v = e.visitors.insert(k)
		v.first = now.stamp()
	} else {
		forget := e.settleLocked(v, now)
		if forget {
			*v = visitor{key: k, place: v.place, first: now.stamp()}
		}
	}

	if v.blockedAt != 0 && v.last < v.blockEnd() && !v.blocked(now) {
		v.counts = counts{} // whoever waited as told starts afresh
	}
	if v.hasPass(v.last) && !v.hasPass(now) {
		v.suspicious.groups = 0 // what the pass allowed is no cause for a block now
	}

	v.expire(&e.rules.limits, v.last, now)
	v.paused = uint32(min(now-v.last, math.MaxUint32))
	v.last = now
	e.visitors.touch(v, now)
	return v
}

// settleLocked ends a probation that is over, and reports whether v can be
// forgotten altogether.
func (e *Engine) settleLocked(v *visitor, now instant) (forget bool) {
	if v.onProbation(now) {
		return false
	}
	wasOnProbation := v.blockedAt != 0
	if wasOnProbation {
		v.pardon()
		e.revision++
	}

	r := e.rules
	// Limits on answering outlive a probation, or sitting one out would renew them.
	answeredLately := v.lifted.within(r.LiftEvery, now) || v.passes.spent(r.Pass, now) > 0 || v.guesses.spent(r.Pass, now) > 0
	if v.hasPass(now) || answeredLately {
		return false
	}
	longIdle := v.last.add(max(r.Memory, r.Window, r.SustainedWindow)) <= now
	return longIdle || wasOnProbation && !v.obeys
}
