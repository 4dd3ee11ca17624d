package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"daphnis/internal/base/durable"
)

// repair completes or undoes the save that the journal describes, if there is one.
func (s *Space) repair() error {
	name := s.path(workDir, journalFile)
	data, _, err := s.readFile(name)
	if absent(err) {
		return nil
	}
	if err != nil {
		return err
	}
	var j journal
	err = json.Unmarshal(data, &j)
	switch {
	case j.Version > journalVersion:
		return fmt.Errorf("%s was left by a newer version of Daphnis; run that one once", name)
	case err != nil || len(j.Moves) == 0: // torn, so nothing else had begun
		return s.remove(name)
	case !s.exists(j.Moves[0].From) || j.Delete && s.exists(j.Moves[0].To):
		return s.finish(j)
	}
	staged := j.New
	if j.Old != "" {
		staged = s.fingerprint(j.Moves[0].From)
	}
	if staged != j.New && staged == j.Old {
		return s.finish(j)
	}
	if err := s.undo(j); err != nil {
		return err
	}
	if staged != j.New { // the exchange caught another program's file
		if err := s.rename(j.Moves[0]); err != nil {
			return err
		}
	}
	if err := s.remove(name); err != nil {
		return err
	}
	return s.syncDir(s.path(workDir)) // before the staged files go, or it would look committed
}

// undo takes back the log line, its note and the copies, unless the log shows that
// another program has used the wiki since: then they may be its own.
func (s *Space) undo(j journal) error {
	f, err := s.wiki.root.OpenFile(s.path(logFile), os.O_RDONLY, 0)
	if err != nil && !absent(err) {
		return err
	}
	var tail []byte
	if err == nil {
		tail, err = io.ReadAll(io.NewSectionReader(f, j.LogSize, int64(len(j.LogLine))+2))
		_ = f.Close()
		if err != nil {
			return err
		}
	}
	// A power cut can leave zeros where the line was to be.
	if !strings.HasPrefix(j.LogLine, strings.TrimRight(strings.TrimPrefix(string(tail), "\n"), "\x00")) {
		return nil
	}
	if err := s.cutBack(s.path(logFile), j.LogSize); err != nil {
		return err
	}
	if j.Version >= 2 {
		if err := s.cutBack(s.path(notesFile), j.NotesSize); err != nil {
			return err
		}
	}
	for _, c := range j.Keep {
		if s.exists(c.To) {
			if err := errors.Join(s.remove(c.To), s.syncDir(path.Dir(c.To))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Space) cutBack(name string, size int64) error {
	if s.sizeOf(name) <= size {
		return nil
	}
	f, err := s.wiki.root.OpenFile(name, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return durable.Finish(f, f.Truncate(size))
}

// cleanUp runs at the start, and writes only if a crash left something behind.
func (s *Space) cleanUp() {
	files, _ := s.list(s.path(workDir)) // if it is unreadable, the first save says so
	for _, file := range files {
		if file == journalFile {
			if err := s.locked(func(repaired error) error { return repaired }); err != nil {
				s.wiki.log.Warn("cannot repair an interrupted save", "space", s.dir, "error", err)
			} else {
				s.wiki.log.Info("repaired an interrupted save", "space", s.dir)
			}
		}
	}
	for _, file := range files {
		if strings.HasPrefix(file, stagePrefix) {
			s.unstage(s.path(workDir, file))
		}
	}
}
