package store

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"syscall"

	"daphnis/internal/base/durable"
)

// isFull reports whether err means that there is no room on the disk.
func isFull(err error) bool { return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) }

// isPinned reports whether err means that a file can be written but not replaced:
// it is a mount of its own, as in a container.
func isPinned(err error) bool { return errors.Is(err, syscall.EBUSY) || errors.Is(err, syscall.EXDEV) }

func (s *Space) create(name string, r io.Reader) error {
	f, err := s.wiki.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	return durable.Fill(f, r)
}

func (s *Space) remove(name string) error {
	err := s.wiki.root.Remove(name)
	if absent(err) {
		return nil
	}
	return err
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
	s.giveToOwner(dir)
	return s.syncDir(path.Dir(dir))
}

func (s *Space) rename(m move) error {
	if err := s.makeDir(path.Dir(m.To)); err != nil {
		return err
	}
	if err := s.step("rename "+path.Base(m.To), func() error { return s.wiki.root.Rename(m.From, m.To) }); err != nil {
		return err
	}
	return s.syncDir(path.Dir(m.To))
}

// moveOrOverwrite is rename, or writes into a target that cannot be replaced.
func (s *Space) moveOrOverwrite(m move) error {
	err := s.rename(m)
	if !isPinned(err) {
		return err
	}
	content, readErr := s.wiki.root.ReadFile(m.From)
	if readErr != nil {
		return err
	}
	if err := s.overwrite(m.To, content); err != nil {
		return err
	}
	return s.remove(m.From)
}

// overwrite writes in place, which needs no room if the file does not grow. A
// crash can then repeat a line, but not lose one.
func (s *Space) overwrite(name string, content []byte) error {
	f, err := s.wiki.root.OpenFile(name, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(content)
	if err == nil {
		err = f.Truncate(int64(len(content)))
	}
	return durable.Finish(f, err)
}

// stageFor stages the next content of a file, with that file's mode.
func (s *Space) stageFor(target string, content []byte) (move, error) {
	staged, err := s.stage(bytes.NewReader(content))
	if err != nil {
		return move{}, err
	}
	if info, err := s.wiki.root.Stat(target); err == nil {
		_ = s.wiki.root.Chmod(staged, info.Mode().Perm()) // some file systems have no modes
	}
	return move{staged, target}, nil
}

// writeUnflushed puts a whole file in place, but leaves it to flush to make that last.
func (s *Space) writeUnflushed(name string, content []byte) error {
	dir := path.Dir(name)
	if err := errors.Join(s.makeWorkDir(), s.makeDir(path.Dir(dir))); err != nil {
		return err
	}
	if s.wiki.root.Mkdir(dir, 0o777) == nil { // if it is neither made nor there, the rename says so
		s.giveToOwner(dir)
	}
	staged := s.stageName()
	err := s.step("stage", func() error { return s.wiki.root.WriteFile(staged, content, 0o666) })
	if err == nil {
		s.giveToOwner(staged)
		err = s.wiki.root.Rename(staged, name)
	}
	if err != nil {
		return errors.Join(err, s.remove(staged))
	}
	return nil
}

func (s *Space) flush(name string) error {
	f, err := s.wiki.root.OpenFile(name, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	dir := path.Dir(name)
	return errors.Join(durable.Finish(f, nil), s.syncDir(dir), s.syncDir(path.Dir(dir)))
}

// appendTo adds lines to the log or the notes, whose last line may lack its end.
func (s *Space) appendTo(file string, lines []byte) (fs.FileInfo, error) {
	name := s.path(file)
	size := s.sizeOf(name)
	f, err := s.wiki.root.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	if err := durable.Finish(f, appendLines(f, size, lines)); err != nil {
		return nil, err
	}
	if size == 0 {
		s.giveToOwner(name)
		if err := errors.Join(s.syncDir(s.dir), s.syncDir(path.Dir(s.dir))); err != nil {
			return nil, err
		}
	}
	return s.wiki.root.Stat(name)
}

func appendLines(f *os.File, size int64, lines []byte) error {
	last := []byte{'\n'}
	if size > 0 {
		if _, err := f.ReadAt(last, size-1); err != nil {
			return err
		}
	}
	if last[0] != '\n' {
		lines = append([]byte{'\n'}, lines...)
	}
	_, err := f.Write(lines)
	return err
}
