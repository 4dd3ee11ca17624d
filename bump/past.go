package bump

import (
	"slices"
	"time"
)

// pastCrawlLife is how long the description of a crawl that has ended is kept. It is not saved.
const pastCrawlLife = 7 * 24 * time.Hour

// pastEpisode is a purse's last crawl.
type pastEpisode struct {
	episode
	ended instant // 0 if there is none
}

// PastCrawl describes the last crawl that emptied one of the purses.
type PastCrawl struct {
	Crawl
	Arrival string    `json:"arrival"`
	Ended   time.Time `json:"ended"`
}

func (p *purse) endCrawl(now instant) {
	p.past = pastEpisode{p.episode, now}
	p.episode = episode{}
}

func (p *purse) forgetOldCrawl(now instant) {
	if p.past.ended != 0 && now.since(p.past.ended) >= pastCrawlLife {
		p.past = pastEpisode{}
	}
}

// pastCrawlsLocked returns the latest first.
func (e *Engine) pastCrawlsLocked() (all []PastCrawl) {
	for a := range numArrivals {
		if past := &e.crawl.purses[a].past; past.ended != 0 {
			all = append(all, PastCrawl{e.abridgeLocked(past.crawl()), a.String(), past.ended.time()})
		}
	}
	slices.SortStableFunc(all, func(a, b PastCrawl) int { return b.Ended.Compare(a.Ended) })
	return all
}
