package server

import (
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/textfile"
	"daphnis/internal/base/units"
	"daphnis/internal/traffic"
	"daphnis/server/config"
)

const (
	blocksFile = "blocks.json"
	memoFile   = "crawl.json"
	phoebeFile = "speed-bump.json"
)

// openState reads what the last run saved, unless that is not to be kept.
func (s *Server) openState(c *config.Config) {
	e := s.engine
	s.blocks = &stateFile[bump.State]{
		path:     filepath.Join(c.StateDir(), blocksFile),
		parse:    bump.ParseState,
		revision: e.Revision,
		snapshot: e.Snapshot,
	}
	s.memo = &stateFile[bump.Memo]{
		path:     filepath.Join(c.StateDir(), memoFile),
		parse:    bump.ParseMemo,
		revision: e.MemoRevision,
		snapshot: e.Memo,
	}

	now := time.Now()
	event := traffic.Fresh
	if c.Bump.Persist {
		s.blocks.restore(s.log, "blocks", func(state bump.State) { e.Restore(now, state) })
		s.memo.restore(s.log, "state of the crawl rule", func(m bump.Memo) { e.Recall(now, m) })
		event = traffic.Start
	}
	s.traffic.Note(now, event, netip.Prefix{}, 0)
}

func (s *Server) syncState() error {
	persist := s.Config().Bump.Persist
	return errors.Join(s.blocks.sync(persist), s.memo.sync(persist))
}

func describeBlocks(visitors, networks int) string {
	return units.Count(visitors, "visitor") + " and " + units.Count(networks, "network")
}

// SaveBlocks implements admin.Daemon.
func (s *Server) SaveBlocks() (string, error) {
	if !s.Config().Bump.Persist {
		return "Nothing was saved, because bump.persist is false.", nil
	}
	s.blocks.mu.Lock()
	defer s.blocks.mu.Unlock()
	state, err := s.blocks.saveLocked()
	return fmt.Sprintf("Saved %s to %s.", describeBlocks(len(state.Visitors), len(state.Networks)), s.blocks.path), err
}

// LoadBlocks implements admin.Daemon.
func (s *Server) LoadBlocks() (results []string, err error) {
	now := time.Now()
	c := s.Config()
	restore := func(path string, state bump.State) {
		results = append(results, fmt.Sprintf("Loaded %s from %s.", describeBlocks(s.engine.Restore(now, state)), path))
	}
	if state, err := readState(s.blocks.path, bump.ParseState); err == nil {
		restore(s.blocks.path, state)
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}

	path := filepath.Join(c.Wiki.Dir, phoebeFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return append(results, "There is no "+path+" of Phoebe’s."), nil
	} else if err != nil {
		return nil, err
	}
	data, _ = textfile.Decode(data)
	state, skipped, err := bump.ParsePhoebe(data, now, &c.Bump.Settings)
	if err != nil {
		return nil, fmt.Errorf("cannot use %q: %w", path, err)
	}
	restore(path, state)
	if skipped > 0 {
		results = append(results, fmt.Sprintf("Entries that could not be read: %d.", skipped))
	}
	return results, nil
}
