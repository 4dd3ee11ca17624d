package bump

import (
	"encoding/json"
	"errors"
	"net/netip"
	"time"

	"daphnis/internal/base/units"
)

// StateVersion is the version of the saved format.
const StateVersion = 1

// longestSaved bounds the blocks that a file may claim.
const longestSaved = 3650 * units.Day

// State is what survives a restart: the blocks and probations in force.
type State struct {
	Version  int            `json:"version"`
	Visitors []VisitorBlock `json:"visitors"`
	Networks []NetworkBlock `json:"networks"`
}

// VisitorBlock is a saved block. Probation ends twice its length after Start.
type VisitorBlock struct {
	Visitor    netip.Prefix `json:"visitor"`
	Start      time.Time    `json:"start"`
	Seconds    int          `json:"seconds"`
	Rule       Rule         `json:"rule"`
	Unanswered bool         `json:"unanswered,omitzero"`
}

// NetworkBlock is a blocked network.
type NetworkBlock struct {
	Network netip.Prefix `json:"network"`
	Until   time.Time    `json:"until"`
	Owner   string       `json:"owner,omitzero"`
	Manual  bool         `json:"manual,omitzero"`
}

// Revision changes whenever Snapshot would.
func (e *Engine) Revision() uint64 {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.revision
}

// Snapshot returns the state to save.
func (e *Engine) Snapshot(t time.Time) State {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)
	s := State{Version: StateVersion, Visitors: []VisitorBlock{}, Networks: e.networkBlocksLocked(now)}
	for v := range e.visitors.all {
		if v.onProbation(now) && !v.key.isHolder() {
			s.Visitors = append(s.Visitors, VisitorBlock{
				Visitor:    v.key.prefix(),
				Start:      v.blockedAt.time(),
				Seconds:    units.Seconds(v.blockFor),
				Rule:       v.cause,
				Unanswered: v.ignoredAsk,
			})
		}
	}
	return s
}

// Restore adds the blocks of s that are still in force, and returns how many
// visitors and networks those are. It shortens no block.
func (e *Engine) Restore(t time.Time, s State) (visitors, networks int) {
	e.mu.Lock()
	defer e.mu.Unlock()
	now := e.advanceLocked(t)
	for _, b := range s.Networks {
		saved := ban{until: instantOf(b.Until), owner: b.Owner, byAdmin: b.Manual}
		if saved.until <= now {
			continue
		}
		if e.networks.block(b.Network, saved) {
			networks++
		}
	}

	for _, b := range s.Visitors {
		saved := visitor{blockedAt: min(instantOf(b.Start), now), blockFor: time.Duration(b.Seconds) * time.Second}
		if !saved.onProbation(now) {
			continue
		}
		visitors++
		v := e.visitLocked(keyOf(b.Visitor.Addr()), now)
		if saved.blockEnd() > v.blockEnd() {
			v.blockedAt = saved.blockedAt
			v.blockFor = saved.blockFor
			v.cause = b.Rule
			v.ignoredAsk = b.Unanswered
			e.visitors.touch(v, now)
			e.implicateLocked(now, v)
		}
	}
	e.revision++
	return visitors, networks
}

// ErrNewerState reports a file from a later release.
var ErrNewerState = errors.New("it was written by a newer version of Daphnis")

// ParseState reads a saved State.
func ParseState(data []byte) (State, error) {
	var s State
	err := json.Unmarshal(data, &s)
	switch {
	case s.Version > StateVersion:
		return State{}, ErrNewerState
	case err != nil:
		return State{}, err
	case s.Version < 1:
		return State{}, errors.New("it has no version")
	}
	for _, b := range s.Visitors {
		if !b.Visitor.IsValid() || b.Seconds <= 0 || b.Seconds > units.Seconds(longestSaved) {
			return State{}, errors.New("a visitor has no address or an impossible block")
		}
	}
	for _, b := range s.Networks {
		if !b.Network.IsValid() {
			return State{}, errors.New("a network has no address")
		}
	}
	return s, nil
}
