package bump

import (
	"encoding/json"
	"errors"
	"slices"
	"time"
)

const memoVersion = 1

// Memo is what survives a restart besides the blocks: the state of the crawl
// rule, and who is spared the question. It holds no visitor's address.
type Memo struct {
	Version int          `json:"version"`
	Crawl   Crawl        `json:"crawl"`
	Debts   []SavedDebt  `json:"debts"`
	Spared  []SparedPass `json:"spared"`
}

// SavedDebt is a visitor in debt. Its tag has 16 bits: enough to know it again
// among a few, and too few to tell its address.
type SavedDebt struct {
	Tag   uint16    `json:"tag"`
	Time  time.Time `json:"time"`
	Views uint16    `json:"views"`
}

// SparedPass is a certificate or cookie that has answered.
type SparedPass struct {
	ID       uint64    `json:"id,string"`
	Answered time.Time `json:"answered"`
}

// MemoRevision changes whenever Memo would.
func (e *Engine) MemoRevision() uint64 {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.crawl.revision
}

// Memo returns the state to save.
func (e *Engine) Memo(t time.Time) Memo {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)
	m := Memo{Version: memoVersion, Crawl: e.crawlLocked()}
	for _, d := range e.crawl.debtors {
		if d.tag == 0 {
			d.tag = tagOf(d.key)
		}
		m.Debts = append(m.Debts, SavedDebt{uint16(d.tag), d.at.time(), d.got})
	}
	for _, id := range e.spared.Keys() {
		if at, _ := e.spared.Peek(id); at.within(e.rules.Spare, now) {
			m.Spared = append(m.Spared, SparedPass{id, at.instant().time()})
		}
	}
	return m
}

// Recall puts a saved Memo in force.
func (e *Engine) Recall(t time.Time, m Memo) {
	e.mu.Lock()
	defer e.mu.Unlock()
	now, w := e.advanceLocked(t), &e.crawl
	w.debtors, w.episode = nil, episode{}
	for _, d := range m.Debts[max(0, len(m.Debts)-maxDebtors):] {
		w.debtors = append(w.debtors, debtor{at: min(instantOf(d.Time), now), got: d.Views, tag: subject(d.Tag)})
	}
	if c := m.Crawl; !c.Since.IsZero() {
		w.episode = episode{instantOf(c.Since), c.Served, c.Asked, slices.Clone(c.Networks[:min(len(c.Networks), maxCrawlNetworks)])}
	}
	for _, p := range m.Spared {
		e.spared.Add(p.ID, instantOf(p.Answered).stamp())
	}
	w.settle(now, e.rules)
}

// ParseMemo reads a saved Memo.
func ParseMemo(data []byte) (m Memo, err error) {
	err = json.Unmarshal(data, &m)
	switch {
	case m.Version > memoVersion:
		return Memo{}, ErrNewerState
	case err != nil:
		return Memo{}, err
	case m.Version < 1 || slices.ContainsFunc(m.Crawl.Networks, func(n CrawlNetwork) bool { return !n.Network.IsValid() }):
		return Memo{}, errors.New("it has no version, or a network without an address")
	}
	return m, nil
}
