package bump

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"time"
)

// phoebeEntry is a value in Phoebe's speed-bump.json. Perl writes a number
// with or without quotes, depending on how it was last used.
type phoebeEntry struct {
	Seconds json.Number `json:"seconds"`
	Until   json.Number `json:"until"`
	CIDR    string      `json:"cidr"`
}

// ParsePhoebe reads Phoebe's speed-bump.json, and counts the entries that it
// cannot read. Probation is not taken from the file: there as here, it ends one
// block's length after the block. Networks that the file names are blocked if
// the settings would have blocked them.
func ParsePhoebe(data []byte, now time.Time, s *Settings) (state State, skipped int, err error) {
	var entries map[string]json.RawMessage
	if err := json.Unmarshal(data, &entries); err != nil {
		return State{}, 0, fmt.Errorf("it is not a JSON object keyed by address: %w", err)
	}

	state.Version = StateVersion
	ends := map[netip.Prefix][]mark{}
	for name, raw := range entries {
		var entry phoebeEntry
		addr, err := netip.ParseAddr(name)
		if err != nil || json.Unmarshal(raw, &entry) != nil {
			skipped++
			continue
		}

		seconds, _ := entry.Seconds.Float64() // 0 if absent: seen, but never blocked
		end, _ := entry.Until.Float64()
		if seconds < 1 || end < 1 {
			continue
		}
		length := time.Duration(min(seconds, longestSaved.Seconds())) * time.Second
		until := time.Unix(int64(min(end, float64(now.Add(length).Unix()))), 0)
		state.Visitors = append(state.Visitors, VisitorBlock{
			Visitor: VisitorOf(addr),
			Start:   until.Add(-length),
			Seconds: int(length.Seconds()),
			Rule:    RuleImported,
		})

		p, err := ParsePrefix(entry.CIDR)
		if err == nil && p.Contains(plain(addr)) && length >= s.MaxBlock {
			p = boundNetwork(plain(addr), p)
			ends[p] = noteMark(ends[p], mark{keyOf(plain(addr)), instantOf(until)}, s.NetworkBlock)
		}
	}

	for p, marks := range ends {
		if reached(countAfter(marks, instantOf(now)), s.NetworkBlock) {
			state.Networks = append(state.Networks, NetworkBlock{Network: p, Until: marks[0].at.time()})
		}
	}
	return state, skipped, nil
}
