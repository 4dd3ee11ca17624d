package store

import (
	"errors"
	"path"
)

// Erase removes every trace of a page, or of an upload: the thing itself, its
// kept versions, its lines in the log and their notes. If the name is only a former
// one, it is taken out of the histories that have it. It works on a full disk. A
// running server notices within a second.
func (s *Space) Erase(name string, file bool) error {
	if err := checkName(name); err != nil {
		return err
	}
	return s.locked(func(unwritable error) error {
		if unwritable != nil && !isFull(unwritable) { // without room for the lock, nobody else can write either
			return unwritable
		}
		if err := s.checkCase(name, file); err != nil {
			return err
		}
		traces, err := s.traces(name, file)
		if err != nil {
			return err
		}
		rest, err := s.scrub(name, file, len(traces) > 0)
		if err != nil {
			return err
		}
		if len(traces) == 0 && !rest.changed {
			return ErrNotFound
		}

		if err := s.removeAll(traces); err != nil { // first, which makes room
			return err
		}
		if err := s.replaceHistory(rest); err != nil {
			return err
		}
		return s.forget(file)
	})
}

// traces lists our own copy first, or a kill would have the server put it back into keep/.
func (s *Space) traces(name string, file bool) (found []string, err error) {
	dirs := []string{fileDir, metaDir, keepFileDir}
	if !file {
		dirs = []string{workDir + "/" + copyDir, keepDir}
	}
	for _, dir := range dirs {
		for _, spelling := range spellings(name) {
			if s.exists(s.path(dir, spelling)) {
				found = append(found, s.path(dir, spelling))
			}
		}
	}
	if file {
		return found, nil
	}
	files, err := s.list(s.path(pageDir))
	for _, file := range files {
		if held, _ := pageName(file); held == name {
			found = append(found, s.path(pageDir, file))
		}
	}
	return found, err
}

func (s *Space) removeAll(names []string) error {
	for _, name := range names {
		if err := s.wiki.root.RemoveAll(name); err != nil {
			return err
		}
		if err := s.syncDir(path.Dir(name)); err != nil {
			return err
		}
	}
	return nil
}

// replaceHistory writes the log even if no line has gone: that is how a server
// tells an erasure from a deletion that it should log. Without room for copies it
// writes in place.
func (s *Space) replaceHistory(rest scrubbed) error {
	err := s.replaceTogether(rest)
	if !isFull(err) {
		return err
	}
	if len(rest.notes) > 0 {
		if err := s.overwrite(s.path(notesFile), rest.notes); err != nil {
			return err
		}
	}
	return s.overwrite(s.path(logFile), rest.log)
}

// replaceTogether goes through the journal, since notes fit only their own log.
func (s *Space) replaceTogether(rest scrubbed) error {
	var j journal
	s.describeLog(&j)
	log, err := s.stageFor(s.path(logFile), rest.log)
	if err != nil {
		return err
	}
	defer s.unstage(log.From)
	j.Moves = []move{log}
	if len(rest.notes) > 0 {
		notes, err := s.stageFor(s.path(notesFile), rest.notes)
		if err != nil {
			return err
		}
		defer s.unstage(notes.From)
		j.Moves = append(j.Moves, notes)
	}

	err = s.step("journal", func() error { return s.writeJournal(j) })
	if err == nil {
		err = s.moveOrOverwrite(log)
	}
	if err != nil {
		return errors.Join(err, s.repair())
	}
	return s.step("finish", func() error { return s.finish(j) })
}

// forget takes an erased page out of Phoebe's list. A server may have added pages
// since this process looked, so it looks again. The rest is for that server to record.
func (s *Space) forget(file bool) error {
	s.seen = nil
	if file {
		return nil
	}
	return s.refreshLocked(nil, true, errors.ErrUnsupported) // any error keeps it from recording changes
}
