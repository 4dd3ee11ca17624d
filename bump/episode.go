package bump

import (
	"cmp"
	"net/netip"
	"slices"
	"time"
)

const (
	maxCrawlNetworks   = 256
	shownCrawlNetworks = 10
)

// episode is what one crawl has done.
type episode struct {
	since         instant // 0 unless a crawl is on
	served, asked uint64
	networks      []CrawlNetwork
}

// CrawlNetwork is one network's part in a crawl.
type CrawlNetwork struct {
	Network netip.Prefix `json:"network"`
	Owner   string       `json:"owner,omitzero"`
	Served  uint64       `json:"served"`
	Asked   uint64       `json:"asked"`
}

func busiestFirst(a, b CrawlNetwork) int { return cmp.Compare(b.Served+b.Asked, a.Served+a.Asked) }

// add counts by /24 or /48. When the list is full, the quietest makes room.
func (p *episode) add(k key, served, asked uint64) {
	if p.served, p.asked = p.served+served, p.asked+asked; k == 0 {
		return
	}
	network := boundNetwork(k.prefix().Addr(), netip.Prefix{})
	i := slices.IndexFunc(p.networks, func(n CrawlNetwork) bool { return n.Network == network })
	if i < 0 {
		if len(p.networks) == maxCrawlNetworks {
			slices.SortStableFunc(p.networks, busiestFirst)
			p.networks = p.networks[:maxCrawlNetworks/2]
		}
		i, p.networks = len(p.networks), append(p.networks, CrawlNetwork{Network: network})
	}
	p.networks[i].Served += served
	p.networks[i].Asked += asked
}

// Crawl describes the crawl that is on. Since is zero if none is.
type Crawl struct {
	Since    time.Time      `json:"since,omitzero"`
	Debtors  int            `json:"debtors"` // at most 256 are counted
	Served   uint64         `json:"served"`  // costly views that it got
	Asked    uint64         `json:"asked"`
	Networks []CrawlNetwork `json:"networks,omitempty"` // busiest first
}

func (e *Engine) crawlLocked() Crawl {
	p := &e.crawl.episode
	c := Crawl{Debtors: len(e.crawl.debtors), Served: p.served, Asked: p.asked, Networks: slices.Clone(p.networks)}
	if e.crawl.on() {
		c.Since = p.since.time()
	}
	slices.SortStableFunc(c.Networks, busiestFirst)
	return c
}

// crawlReportLocked joins the networks that have one owner, and keeps the busiest.
func (e *Engine) crawlReportLocked() Crawl {
	c := e.crawlLocked()
	var joined []CrawlNetwork
	for _, n := range c.Networks {
		owner, _ := e.locateLocked(n.Network.Addr())
		if i := slices.IndexFunc(joined, func(j CrawlNetwork) bool { return j.Network == owner.Prefix }); i >= 0 {
			joined[i].Served, joined[i].Asked = joined[i].Served+n.Served, joined[i].Asked+n.Asked
		} else {
			joined = append(joined, CrawlNetwork{owner.Prefix, owner.Owner, n.Served, n.Asked})
		}
	}
	slices.SortStableFunc(joined, busiestFirst)
	c.Networks = joined[:min(len(joined), shownCrawlNetworks)]
	return c
}
