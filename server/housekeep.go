package server

import (
	"slices"
	"time"

	"daphnis/internal/base/hint"
)

const (
	certEvery = 500 * time.Millisecond
	saveEvery = 2 * time.Second
	tidyEvery = time.Minute
)

// housekeep does what falls due by the clock, until shutdown.
func (s *Server) housekeep() {
	certificates := time.Tick(certEvery)
	save := time.Tick(saveEvery)
	tidy := time.Tick(tidyEvery)
	purses := s.engine.Purses(time.Now())
	failing := false
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-certificates:
			s.refreshCertificates()
		case now := <-tidy:
			s.engine.Tidy(now)
			s.desk.Tidy(now.Add(-s.Config().Bump.Memory))
		case now := <-save:
			purses = s.logCrawls(now, purses)
			err := s.syncState()
			if err != nil && !failing { // once, not every two seconds
				s.log.Error("cannot save the blocks", "error", err)
			}
			failing = err != nil
		}
	}
}

func (s *Server) refreshCertificates() {
	u := s.setup.Load()
	all := u.keyring.All()
	if u.webCert != nil {
		all = append(slices.Clip(all), u.webCert)
	}
	for _, live := range all {
		if renewed, err := live.Refresh(); err != nil {
			s.log.Error("the old certificate stays in use", "problem", hint.Line(err))
		} else if renewed {
			s.log.Info("now serving a renewed certificate", "file", live.Pair.Cert)
		}
	}
}
