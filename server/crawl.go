package server

import (
	"time"

	"daphnis/bump"
	"daphnis/internal/base/units"
)

// logCrawls writes a line for each crawl that has begun or ended since the purses
// were as before, and returns them as they are now.
func (s *Server) logCrawls(now time.Time, before []bump.Purse) []bump.Purse {
	purses := s.engine.Purses(now)
	for i, p := range purses {
		began := before[i].Crawl
		if !began.IsZero() && !p.Crawl.Equal(began) {
			s.log.Info("a crawl has ended; `daphnis status` describes it for a week",
				"arrived", p.Arrival, "lasted", units.Rough(now.Sub(began)))
		}
		if !p.Crawl.IsZero() && !p.Crawl.Equal(began) {
			s.log.Info("a crawl has begun; `daphnis status` describes it",
				"arrives", p.Arrival, "asked", p.Asked, "answered", p.Answered)
		}
	}
	return purses
}
