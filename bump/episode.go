package bump

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"
	"time"

	"daphnis/internal/base/textfile"
)

const (
	maxCrawlNetworks   = 256
	shownCrawlNetworks = 10
	maxCrawlAgents     = 64
	shownCrawlAgents   = 5
	maxAgentLength     = 256
)

// episode is who has taken from a purse, or found it empty, since it was last
// full or rewarded. So a crawl's totals include the time before it was noticed.
type episode struct {
	since              instant // 0 unless a crawl is on
	served, asked      uint64  // requests
	visitors, answered uint64  // that were asked
	networks           []CrawlNetwork
	agents             []CrawlAgent
}

// CrawlNetwork is one network's part in a crawl.
type CrawlNetwork struct {
	Network netip.Prefix `json:"network"`
	Owner   string       `json:"owner,omitzero"`
	Served  uint64       `json:"served"`
	Asked   uint64       `json:"asked"`
}

// CrawlAgent is one User-Agent's part in a crawl.
type CrawlAgent struct {
	Agent    string `json:"agent"`
	Requests uint64 `json:"requests"`
}

func busiestFirst(a, b CrawlNetwork) int { return cmp.Compare(b.Served+b.Asked, a.Served+a.Asked) }
func commonestFirst(a, b CrawlAgent) int { return cmp.Compare(b.Requests, a.Requests) }

// add counts a request, by /24 or /48.
func (p *episode) add(k key, agent string, served, asked uint64) {
	p.served += served
	p.asked += asked
	p.addNetwork(CrawlNetwork{Network: boundNetwork(k.prefix().Addr(), netip.Prefix{}), Served: served, Asked: asked})
	if agent != "" {
		p.addAgent(CrawlAgent{textfile.Truncate(agent, maxAgentLength), 1})
	}
}

// addNetwork drops the quieter half of a list that is full, and so does addAgent.
func (p *episode) addNetwork(n CrawlNetwork) {
	i := slices.IndexFunc(p.networks, func(known CrawlNetwork) bool { return known.Network == n.Network })
	if i >= 0 {
		p.networks[i].Served += n.Served
		p.networks[i].Asked += n.Asked
		return
	}
	if len(p.networks) >= maxCrawlNetworks {
		slices.SortStableFunc(p.networks, busiestFirst)
		p.networks = p.networks[:maxCrawlNetworks/2]
	}
	p.networks = append(p.networks, n)
}

func (p *episode) addAgent(a CrawlAgent) {
	i := slices.IndexFunc(p.agents, func(known CrawlAgent) bool { return known.Agent == a.Agent })
	if i >= 0 {
		p.agents[i].Requests += a.Requests
		return
	}
	if len(p.agents) >= maxCrawlAgents {
		slices.SortStableFunc(p.agents, commonestFirst)
		p.agents = p.agents[:maxCrawlAgents/2]
	}
	a.Agent = strings.Clone(a.Agent) // or it keeps the whole header alive
	p.agents = append(p.agents, a)
}

// join adds another episode to p.
func (p *episode) join(q *episode) {
	p.since = min(cmp.Or(p.since, q.since), q.since)
	p.served += q.served
	p.asked += q.asked
	p.visitors += q.visitors
	p.answered += q.answered
	for _, n := range q.networks {
		p.addNetwork(n)
	}
	for _, a := range q.agents {
		p.addAgent(a)
	}
}

// Crawl describes the crawl that is on. Since is zero if none is.
type Crawl struct {
	Since    time.Time      `json:"since,omitzero"`
	Debtors  int            `json:"debtors"`            // visitors that were asked
	Answered int            `json:"answered"`           // of those
	Served   uint64         `json:"served"`             // costly views that it got from a purse
	Asked    uint64         `json:"asked"`              // requests
	Networks []CrawlNetwork `json:"networks,omitempty"` // busiest first
	Agents   []CrawlAgent   `json:"agents,omitempty"`   // commonest first
}

func (p *episode) crawl() Crawl {
	if p.since == 0 {
		return Crawl{}
	}
	return Crawl{
		Since:    p.since.time(),
		Debtors:  int(p.visitors),
		Answered: int(p.answered),
		Served:   p.served,
		Asked:    p.asked,
		Networks: slices.SortedStableFunc(slices.Values(p.networks), busiestFirst),
		Agents:   slices.SortedStableFunc(slices.Values(p.agents), commonestFirst),
	}
}

func (c Crawl) episode() episode {
	if c.Since.IsZero() {
		return episode{}
	}

	var p episode
	p.join(&episode{ // joining bounds the lists
		since:    instantOf(c.Since),
		served:   c.Served,
		asked:    c.Asked,
		visitors: uint64(c.Debtors),
		answered: uint64(c.Answered),
		networks: c.Networks,
		agents:   c.Agents,
	})
	return p
}

// crawlLocked describes the crawls of both purses as one.
func (e *Engine) crawlLocked() Crawl {
	var both episode
	for a := range numArrivals {
		if p := &e.crawl.purses[a]; p.crawlIsOn() {
			both.join(&p.episode)
		}
	}
	return both.crawl()
}

// abridgeLocked joins the networks that have one owner, and keeps the busiest.
func (e *Engine) abridgeLocked(c Crawl) Crawl {
	var joined episode
	for _, n := range c.Networks {
		owner, _ := e.locateLocked(n.Network.Addr())
		joined.addNetwork(CrawlNetwork{owner.Prefix, owner.Owner, n.Served, n.Asked})
	}
	slices.SortStableFunc(joined.networks, busiestFirst)
	c.Networks = joined.networks[:min(len(joined.networks), shownCrawlNetworks)]
	c.Agents = c.Agents[:min(len(c.Agents), shownCrawlAgents)]
	return c
}
