package store

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path"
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

// step runs one step of a save, unless a test has it fail.
func (s *Space) step(name string, do func() error) error {
	if s.fault != nil {
		if err := s.fault(name); err != nil {
			return err
		}
	}
	return do()
}

func (s *Space) stageName() string { return s.path(workDir, stagePrefix+rand.Text()) }

// stage writes r to a new file in the work folder, and flushes it.
func (s *Space) stage(r io.Reader) (string, error) {
	name := s.stageName()
	err := s.step("stage", func() error {
		if err := s.makeWorkDir(); err != nil {
			return err
		}
		return s.create(name, r)
	})
	if err != nil {
		return "", errors.Join(err, s.remove(name))
	}
	s.giveToOwner(name)
	return name, nil
}

// unstage removes a staged file that no journal still needs.
func (s *Space) unstage(name string) {
	pending, _, _ := s.readFile(s.path(workDir, journalFile))
	if !bytes.Contains(pending, []byte(path.Base(name))) {
		_ = s.remove(name) // or at the next start
	}
}

// commit carries out a save and logs its changes. When it returns nil, the save
// is on the disk. When it fails, the save has happened in full or not at all.
func (s *Space) commit(j journal, changes []Change) error {
	j.LogLine = logLines(changes)
	s.describeLog(&j)
	steps := []struct {
		name string
		do   func() error
	}{
		{"journal", func() error { return s.writeJournal(j) }},
		{"keep", func() error { return s.keepCopies(j.Keep) }},
		{"log", func() error { return s.logChanges(changes) }},
		{"move", func() error { return s.commitPoint(j) }},
	}
	for _, step := range steps {
		if err := s.step(step.name, step.do); err != nil {
			return s.abandon(err)
		}
	}

	err := s.step("finish", func() error { return s.finish(j) })
	if err != nil {
		err = s.repair()
	}
	if err != nil { // it is past the commit point, so the editor must not be told that it failed
		s.wiki.log.Error("cannot finish a save; no other is possible until this works", "space", s.dir, "error", err)
	}
	s.wiki.saves.Add(1)
	return nil
}

// describeLog notes the sizes that a repair may cut the log and the notes back to.
func (s *Space) describeLog(j *journal) {
	j.Version = journalVersion
	j.LogSize = s.sizeOf(s.path(logFile))
	j.NotesSize = s.sizeOf(s.path(notesFile))
}

// abandon repairs a save that has failed, and returns the error to report.
func (s *Space) abandon(err error) error {
	s.seen = nil // whichever way the repair goes, read everything anew
	if repairErr := s.repair(); repairErr != nil {
		return fmt.Errorf("%v; and then: %w", err, repairErr) //nolint:errorlint // err must not have the save begin again
	}
	return errors.Join(err, s.refreshLocked(nil, false, nil))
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
		}
		if err != nil {
			return err
		}
		staged, err := s.stage(f)
		_ = f.Close()
		if err != nil {
			return err
		}
		s.setTime(staged, info.ModTime())
		if err := s.rename(move{staged, c.To}); err != nil {
			return errors.Join(err, s.remove(staged))
		}
	}
	return nil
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
		if !s.exists(m.From) {
			continue
		}
		if err := s.moveOrOverwrite(m); err != nil {
			return err
		}
	}
	if err := s.remove(s.path(workDir, journalFile)); err != nil {
		return err
	}
	if j.Old == "" {
		return nil
	}
	return s.remove(j.Moves[0].From) // what the exchange left there
}
