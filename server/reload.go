package server

import (
	"path/filepath"
	"slices"
	"strings"
	"time"

	"daphnis/admin"
	"daphnis/internal/base/hint"
	"daphnis/server/config"
)

type reloadFailure struct {
	time  time.Time
	lines []string
}

// Reload reads the config again. If anything is wrong, the old settings stay.
func (s *Server) Reload() {
	s.reloading.Lock()
	defer s.reloading.Unlock()
	running := s.Config()
	c, err := config.LoadFile(filepath.Join(running.Dir, config.FileName))
	if err == nil {
		c.KeepFixed(running)
		err = s.apply(c)
	}
	if err == nil {
		s.failure.Store(nil)
		s.log.Info("config reloaded")
		return
	}

	lines := strings.Split(hint.Line(err), "\n")
	s.failure.Store(&reloadFailure{time.Now(), lines})
	for _, line := range lines {
		s.log.Error("config not reloaded; the old settings stay", "problem", line)
	}
}

// Health implements admin.Daemon.
func (s *Server) Health() admin.Health {
	u := s.setup.Load()
	h := admin.Health{
		Loaded:   u.loaded,
		Reloaded: u.reloaded,
		Warnings: slices.Concat(u.config.Warnings, s.acme.problems()),
		Sites:    u.counts.All(),
	}
	h.Connections, h.MaxConns = s.pool.Load()
	if failure := s.failure.Load(); failure != nil {
		h.Failed = failure.time
		h.Errors = failure.lines
	}
	return h
}
