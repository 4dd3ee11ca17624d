package store

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path"

	"daphnis/internal/durable"
)

const (
	journalFile    = "journal"
	journalVersion = 2
	stagePrefix    = "stage-"
)

// journal describes a save before it begins. The first move is the commit
// point: until that rename, repair undoes everything; after it, repair finishes.
type journal struct {
	Version int    `json:"version"`
	Keep    []move `json:"keep"`   // copies of what is about to be replaced
	Moves   []move `json:"moves"`  // renames
	Delete  bool   `json:"delete"` // the first move takes something away
	LogSize int64  `json:"log_size"`
	LogLine string `json:"log_line"`

	// From version 2. Where it can, the first move exchanges its two files, and
	// their fingerprints then tell whether it has happened.
	Old       string `json:"old,omitzero"` // of the file that it replaces
	New       string `json:"new,omitzero"`
	NotesSize int64  `json:"notes_size"`
}

type move struct {
	From string `json:"from"`
	To   string `json:"to"`
}

func (s *Space) step(name string, do func() error) error {
	if s.fault != nil {
		if err := s.fault(name); err != nil {
			return err
		}
	}
	return do()
}

// stage writes r to a new file in the work folder, and flushes it.
func (s *Space) stage(r io.Reader) (string, error) {
	name := s.path(workDir, stagePrefix+rand.Text())
	err := s.step("stage", func() error {
		if err := s.makeWorkDir(); err != nil {
			return err
		}
		return s.create(name, r)
	})
	if err != nil {
		return "", errors.Join(err, s.remove(name))
	}
	return name, nil
}

// unstage removes a staged file that no journal still needs.
func (s *Space) unstage(name string) {
	if data, _, _ := s.readFile(s.path(workDir, journalFile)); !bytes.Contains(data, []byte(path.Base(name))) {
		_ = s.remove(name) // or at the next start
	}
}

func (s *Space) create(name string, r io.Reader) error {
	f, err := s.wiki.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	return durable.Fill(f, r)
}

func (s *Space) syncDir(dir string) error { return durable.SyncDir(s.wiki.root.Open(dir)) }

// makeDir makes a folder that lasts, with its parents.
func (s *Space) makeDir(dir string) error {
	if s.exists(dir) {
		return nil
	}
	if err := s.makeDir(path.Dir(dir)); err != nil {
		return err
	}
	if err := s.wiki.root.Mkdir(dir, 0o777); err != nil {
		return err
	}
	return s.syncDir(path.Dir(dir))
}

// commit carries out a save and logs c, if there is one. When it returns nil, all
// is on the disk. When it fails, the save has happened in full or not at all.
func (s *Space) commit(j journal, c *Change) error {
	j.Version, j.NotesSize = journalVersion, s.sizeOf(s.path(notesFile))
	log := func() error { return nil }
	if c != nil {
		j.LogLine = c.line()
		log = func() error { return errors.Join(s.appendNote(*c), s.appendLog(j.LogLine)) }
	}
	if s.logSeen != nil {
		j.LogSize = s.logSeen.Size()
	}
	steps := []struct {
		name string
		do   func() error
	}{
		{"journal", func() error { return s.writeJournal(j) }},
		{"keep", func() error { return s.keepCopies(j.Keep) }},
		{"log", log},
		{"move", func() error { return s.commitPoint(j) }},
		{"finish", func() error { return s.finish(j) }},
	}
	for _, step := range steps {
		if err := s.step(step.name, step.do); err != nil {
			s.logSeen = nil // whichever way the repair goes, read everything anew
			if repairErr := s.repair(); repairErr != nil {
				return fmt.Errorf("%v; and then: %w", err, repairErr) //nolint:errorlint // err must not have the save begin again
			}
			return errors.Join(err, s.refreshLocked(nil, false, nil))
		}
	}
	s.wiki.saves.Add(1)
	return nil
}

func (s *Space) writeJournal(j journal) error {
	data, err := json.Marshal(j)
	if err != nil {
		return err
	}
	if err := s.create(s.path(workDir, journalFile), bytes.NewReader(data)); err != nil {
		return err
	}
	return s.syncDir(s.path(workDir))
}

// keepCopies copies rather than moves, so that readers always find the page.
func (s *Space) keepCopies(copies []move) error {
	for _, c := range copies {
		f, info, err := s.open(c.From)
		if absent(err) {
			return errChanged
		} else if err != nil {
			return err
		}
		staged, err := s.stage(f)
		if _ = f.Close(); err != nil {
			return err
		}
		_ = s.wiki.root.Chtimes(staged, info.ModTime(), info.ModTime())
		if err := s.rename(move{staged, c.To}); err != nil {
			return errors.Join(err, s.remove(staged))
		}
	}
	return nil
}

func (s *Space) rename(m move) error {
	if err := s.makeDir(path.Dir(m.To)); err != nil {
		return err
	}
	if err := s.wiki.root.Rename(m.From, m.To); err != nil {
		return err
	}
	return s.syncDir(path.Dir(m.To))
}

func (s *Space) appendLog(lines string) error {
	f, err := s.wiki.root.OpenFile(s.path(logFile), os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	if err = durable.Finish(f, appendLines(f, s.sizeOf(s.path(logFile)), []byte(lines))); err == nil && s.logSeen == nil {
		err = errors.Join(s.syncDir(s.dir), s.syncDir(path.Dir(s.dir)))
	}
	if err == nil {
		s.logSeen, err = s.wiki.root.Stat(s.path(logFile))
	}
	return err
}

// finish does what follows the commit point.
func (s *Space) finish(j journal) error {
	if j.Delete {
		// A backup may have left out the folder, if the deletion emptied it.
		if err := s.syncDir(path.Dir(j.Moves[0].From)); err != nil && !absent(err) {
			return err
		}
	}
	for _, m := range j.Moves[1:] {
		if s.exists(m.From) {
			if err := s.rename(m); err != nil {
				return err
			}
		}
	}
	if err := s.remove(s.path(workDir, journalFile)); err != nil || j.Old == "" {
		return err
	}
	return s.remove(j.Moves[0].From) // what the exchange left there
}
