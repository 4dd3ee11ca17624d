package bump

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"github.com/gaissmai/bart"
	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// maxNetworks bounds the networks under watch, and again those blocked.
const maxNetworks = 2048

// implicateLocked holds v's block against its network, and blocks the network
// once enough of its visitors have reached the longest block.
func (e *Engine) implicateLocked(now instant, v *visitor) {
	r := e.rules
	rulesAreOff := r.NetworkDoubt == 0 && r.NetworkBlock == 0
	if rulesAreOff || v.key.isHolder() || v.cause == RuleManual {
		return
	}
	network, pending := e.locateLocked(v.key.prefix().Addr())
	if pending {
		return
	}

	w := e.networks.watchOf(network)
	w.blocked = noteMark(w.blocked, mark{v.key, v.blockedAt}, r.NetworkDoubt)
	if v.blockFor < r.MaxBlock {
		return
	}

	w.maxed = noteMark(w.maxed, mark{v.key, v.blockEnd()}, r.NetworkBlock)
	if reached(countAfter(w.maxed, now), r.NetworkBlock) {
		e.networks.block(network.Prefix, ban{until: w.maxed[0].at, owner: network.Owner})
		e.revision++
	}
}

// mark is a visitor and a time.
type mark struct {
	key key
	at  instant
}

// noteMark keeps the latest mark of each visitor, and only the latest few, newest first.
func noteMark(marks []mark, m mark, keep int) []mark {
	marks = append(slices.DeleteFunc(marks, func(old mark) bool { return old.key == m.key }), m)
	slices.SortFunc(marks, func(a, b mark) int { return cmp.Compare(b.at, a.at) })
	return marks[:min(len(marks), keep)]
}

func countAfter(marks []mark, t instant) (n int) {
	for n < len(marks) && marks[n].at > t {
		n++
	}
	return n
}

// watch is a network some of whose visitors were blocked.
type watch struct {
	Network
	blocked []mark // when their blocks began, for RuleNeighbours
	maxed   []mark // when their longest blocks end
}

type ban struct {
	until   instant
	owner   string
	byAdmin bool
}

type networks struct {
	watches *bart.Table[*watch]
	recent  *simplelru.LRU[netip.Prefix, *watch] // the same watches, to bound them
	bans    *bart.Table[ban]
}

func newNetworks() networks {
	n := networks{watches: new(bart.Table[*watch]), bans: new(bart.Table[ban])}
	// NewLRU fails only for a size below 1.
	n.recent, _ = simplelru.NewLRU(maxNetworks, func(p netip.Prefix, _ *watch) { n.watches.Delete(p) })
	return n
}

func (n *networks) watchOf(network Network) *watch {
	w, ok := n.recent.Get(network.Prefix)
	if !ok {
		w = &watch{Network: network}
		n.recent.Add(network.Prefix, w)
		n.watches.Insert(network.Prefix, w)
	}
	return w
}

// around calls each for the watches that contain addr.
func (n *networks) around(addr netip.Addr, each func(*watch)) {
	if n.watches.Contains(addr) {
		for _, w := range n.watches.Supernets(netip.PrefixFrom(addr, addr.BitLen())) {
			each(w)
		}
	}
}

// blockedNear returns how many visitors of addr's network were blocked lately.
func (n *networks) blockedNear(addr netip.Addr, now instant, window time.Duration) (most int) {
	n.around(addr, func(w *watch) { most = max(most, countAfter(w.blocked, now.add(-window))) })
	return most
}

// acquit stops holding a visitor's block against its network.
func (n *networks) acquit(k key) {
	theirs := func(m mark) bool { return m.key == k }
	n.around(k.prefix().Addr(), func(w *watch) {
		w.blocked = slices.DeleteFunc(w.blocked, theirs)
		w.maxed = slices.DeleteFunc(w.maxed, theirs)
	})
}

// block adds or lengthens a ban, and reports whether there was room. The
// rules' bans leave half of it to the admin.
func (n *networks) block(p netip.Prefix, b ban) bool {
	room := maxNetworks / 2
	if b.byAdmin {
		room = maxNetworks
	}
	old, known := n.bans.Get(p)
	if !known && n.bans.Size() >= room {
		return false
	}
	if b.byAdmin || b.until > old.until {
		n.bans.Insert(p, b)
	}
	return true
}

// banOf merges the bans in force on addr; until is 0 if there are none.
func (n *networks) banOf(addr netip.Addr, now instant) ban {
	if !n.bans.Contains(addr) {
		return ban{}
	}
	var merged ban
	for _, b := range n.bans.Supernets(netip.PrefixFrom(addr, addr.BitLen())) {
		if b.until > now {
			merged.until = max(merged.until, b.until)
			merged.byAdmin = merged.byAdmin || b.byAdmin
		}
	}
	return merged
}

// unblock removes the bans for which match holds, and returns how many.
func (n *networks) unblock(match func(netip.Prefix, ban) bool) int {
	var gone []netip.Prefix
	for p, b := range n.bans.All() {
		if match(p, b) {
			gone = append(gone, p)
		}
	}
	for _, p := range gone {
		n.bans.Delete(p)
	}
	return len(gone)
}

// tidy drops what has run out, and reports whether a ban was among it.
func (n *networks) tidy(now instant, window time.Duration) bool {
	for _, w := range n.recent.Values() {
		if countAfter(w.blocked, now.add(-window))+countAfter(w.maxed, now) == 0 {
			n.recent.Remove(w.Prefix)
		}
	}
	return n.unblock(func(_ netip.Prefix, b ban) bool { return b.until <= now }) > 0
}
