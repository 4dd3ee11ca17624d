package bump

import (
	"encoding/json"
	"errors"
	"slices"
	"time"
)

const memoVersion = 2

// Memo is what survives a restart besides the blocks: the purses, and who is
// spared the question. It holds no visitor's address.
type Memo struct {
	Version int   `json:"version"`
	Crawl   Crawl `json:"crawl"`

	// Deprecated: Only version 1, which 0.2.0 wrote, has debts. Use [Engine.Purses].
	Debts []SavedDebt `json:"debts,omitempty"`

	Spared []SparedPass `json:"spared"`

	// From version 2.
	Time   time.Time    `json:"time,omitzero"`
	Purses []savedPurse `json:"purses,omitempty"` // the cold one, and then the led one
}

// savedPurse is a purse in a Memo.
type savedPurse struct {
	Owed  int64        `json:"owed_ms"` // the time that it takes to fill again
	Asked []savedAsked `json:"asked,omitempty"`
	Crawl Crawl        `json:"crawl,omitzero"`
}

// savedAsked is an asking in a Memo.
type savedAsked struct {
	Tag      uint16    `json:"tag"`
	Time     time.Time `json:"time"`
	Answered bool      `json:"answered,omitzero"`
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
	m := Memo{Version: memoVersion, Time: now.time(), Crawl: e.crawlLocked()}
	for _, p := range e.crawl.purses {
		saved := savedPurse{Owed: int64(p.owed), Crawl: p.episode.crawl()}
		for _, a := range p.asked {
			saved.Asked = append(saved.Asked, savedAsked{uint16(a.tag), a.at.time(), a.answered})
		}
		m.Purses = append(m.Purses, saved)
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
	now := e.advanceLocked(t)
	if m.Version < 2 {
		m = m.upgraded(e.rules.CrawlWindow)
	}

	e.crawl.purses = [numArrivals]purse{}
	for i, saved := range m.Purses[:min(len(m.Purses), int(numArrivals))] {
		p := purse{owed: instant(saved.Owed), episode: saved.Crawl.episode()}
		for _, a := range saved.Asked[max(0, len(saved.Asked)-mostAsked):] {
			p.asked = append(p.asked, asking{subject(a.Tag), min(instantOf(a.Time), now), a.Answered})
		}
		p.judge(now)
		e.crawl.purses[i] = p
	}
	e.crawl.configure(e.rules)
	if !m.Time.IsZero() {
		e.crawl.advance(e.rules, min(instantOf(m.Time), now), now)
	}

	for _, p := range m.Spared {
		e.spared.Add(p.ID, instantOf(p.Answered).stamp())
	}
}

// upgraded takes a crawl of version 1 for a cold one that nobody has answered.
func (m Memo) upgraded(window time.Duration) Memo {
	if m.Crawl.Since.IsZero() {
		return m
	}
	saved := savedPurse{Owed: window.Milliseconds(), Crawl: m.Crawl}
	for _, d := range m.Debts {
		saved.Asked = append(saved.Asked, savedAsked{Tag: d.Tag, Time: d.Time})
		m.Time = d.Time
	}
	m.Purses = []savedPurse{saved}
	return m
}

// ParseMemo reads a saved Memo.
func ParseMemo(data []byte) (Memo, error) {
	var m Memo
	err := json.Unmarshal(data, &m)
	switch {
	case m.Version > memoVersion:
		return Memo{}, ErrNewerState
	case err != nil:
		return Memo{}, err
	case m.Version < 1 || m.hasInvalidNetwork():
		return Memo{}, errors.New("it has no version, or a network without an address")
	}
	return m, nil
}

func (m Memo) hasInvalidNetwork() bool {
	networks := m.Crawl.Networks
	for _, p := range m.Purses {
		networks = slices.Concat(networks, p.Crawl.Networks)
	}
	return slices.ContainsFunc(networks, func(n CrawlNetwork) bool { return !n.Network.IsValid() })
}
