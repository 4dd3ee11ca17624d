// Package tally counts the speed bump's verdicts for each site, across reloads.
package tally

import (
	"sync/atomic"

	"daphnis/bump"
)

// Verdicts holds a count for each bump.Verdict.
type Verdicts [bump.Decline + 1]uint64

// Site is one site's counts since the start.
type Site struct {
	Name     string
	Verdicts Verdicts
}

type counters [len(Verdicts{})]atomic.Uint64

// Sites is safe for concurrent use. A nil Sites counts nothing.
type Sites struct {
	names  []string
	byName map[string]*counters
}

// New counts the named sites, and carries on from before, which may be nil.
func New(names []string, before *Sites) *Sites {
	s := &Sites{byName: map[string]*counters{}}
	for _, name := range names {
		if s.byName[name] != nil {
			continue
		}
		s.names = append(s.names, name)
		s.byName[name] = new(counters)
		if before != nil && before.byName[name] != nil {
			s.byName[name] = before.byName[name]
		}
	}
	return s
}

// Count passes over a name that is no site's, since a visitor can send any.
func (s *Sites) Count(name string, v bump.Verdict) {
	if s != nil && s.byName[name] != nil {
		s.byName[name][v].Add(1)
	}
}

// All returns the sites in the order of their names.
func (s *Sites) All() []Site {
	all := make([]Site, len(s.names))
	for i, name := range s.names {
		all[i].Name = name
		for v := range all[i].Verdicts {
			all[i].Verdicts[v] = s.byName[name][v].Load()
		}
	}
	return all
}
