package store

import (
	"errors"
	"os"
	"syscall"

	"daphnis/internal/durable"
)

// isFull reports whether err means that there is no room on the disk.
func isFull(err error) bool { return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) }

// Erase removes every trace of a page, or of an upload: the thing itself, its
// kept versions, its lines in the log and their notes. It works on a full disk.
// A running server notices within a second.
func (s *Space) Erase(name string, file bool) error {
	if err := checkName(name); err != nil {
		return err
	}
	return s.locked(func(writable error) error {
		if writable != nil && !isFull(writable) { // without room for the lock, nobody else can write either
			return writable
		}
		if err := s.checkCase(name, file); err != nil {
			return err
		}
		traces, err := s.traces(name, file)
		if err != nil {
			return err
		}
		rest, logged, err := s.rewrite(func(subject string, onFile bool) string {
			if subject == name && onFile == file {
				return ""
			}
			return subject
		})
		if err != nil {
			return err
		}
		if len(traces) == 0 && !logged {
			return ErrNotFound
		}
		for _, trace := range traces { // first, which makes room
			if err := s.wiki.root.RemoveAll(trace); err != nil {
				return err
			}
		}
		if len(rest.notes) > 0 {
			if err := s.shrink(s.path(notesFile), rest.notes); err != nil {
				return err
			}
		}
		if !file {
			s.publish(map[string]*Page{name: nil})
			s.checkIndex()
		}
		// The log goes last, and is written even if no line went: that is how a
		// server tells an erasure from a deletion that it should log.
		return s.shrink(s.path(logFile), rest.log)
	})
}

// shrink replaces a file by something no longer. Without room for a copy it
// writes in place, where a crash can repeat a line but not lose one.
func (s *Space) shrink(name string, content []byte) error {
	if err := s.replace(name, content); !isFull(err) {
		return err
	}
	f, err := s.wiki.root.OpenFile(name, os.O_WRONLY, 0)
	if absent(err) {
		return nil
	} else if err != nil {
		return err
	}
	if _, err = f.Write(content); err == nil {
		err = f.Truncate(int64(len(content)))
	}
	return durable.Finish(f, err)
}

func (s *Space) traces(name string, file bool) (found []string, err error) {
	dirs := []string{fileDir, metaDir, keepFileDir}
	if !file {
		dirs = []string{keepDir}
		if found, err = s.filesOf(name); err != nil {
			return nil, err
		}
	}
	for _, dir := range dirs {
		for _, spelling := range spellings(name) {
			if s.exists(s.path(dir, spelling)) {
				found = append(found, s.path(dir, spelling))
			}
		}
	}
	return found, nil
}
