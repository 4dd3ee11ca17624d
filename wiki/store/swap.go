package store

import (
	"errors"
	"fmt"
	"hash/crc64"
	"io"
	"io/fs"
	"path"
)

// errChanged reports that another program changed a file during its save. The
// save is undone, and begins again from what that program wrote.
var errChanged = errors.New("the file keeps changing on disk")

// renameMode is how a rename treats its target.
type renameMode int

const (
	noReplace renameMode = iota // fails if the target exists
	exchange                    // swaps the two files
)

func sumOf(data []byte) uint64 { return crc64.Checksum(data, crc64.MakeTable(crc64.ECMA)) }

// fingerprint identifies a file's content, or is "" if that cannot be read.
func (s *Space) fingerprint(name string) string {
	f, _, err := s.open(name)
	if err != nil {
		return ""
	}
	defer f.Close()
	sum := crc64.New(crc64.MakeTable(crc64.ECMA))
	if _, err := io.Copy(sum, f); err != nil {
		return ""
	}
	return fingerprintOf(sum.Sum64())
}

func fingerprintOf(sum uint64) string { return fmt.Sprintf("%016x", sum) }

// commitPoint makes the journal's first move, unless that would overwrite
// something other than what the save has kept.
func (s *Space) commitPoint(j journal) error {
	m := j.Moves[0]
	if err := s.makeDir(path.Dir(m.To)); err != nil {
		return err
	}
	var err error
	switch {
	case s.wiki.plainRenames.Load():
		err = errors.ErrUnsupported
	case j.Old == "" && s.exists(m.To): // for file systems that ignore the mode
		return errChanged
	case j.Old == "":
		err = s.renameWith(m, noReplace)
	case s.isLink(m.To): // would lead elsewhere once it had moved
		err = errors.ErrUnsupported
	default:
		err = s.swapIn(j)
	}
	if errors.Is(err, errors.ErrUnsupported) { // the look and the move are then two steps
		if s.fingerprint(m.To) != j.Old {
			return errChanged
		}
		err = s.wiki.root.Rename(m.From, m.To)
	}
	if errors.Is(err, fs.ErrExist) || errors.Is(err, fs.ErrNotExist) {
		return errChanged
	}
	if err != nil {
		return err
	}
	return s.syncDir(path.Dir(m.To))
}

func (s *Space) swapIn(j journal) error {
	m := j.Moves[0]
	if err := s.renameWith(m, exchange); err != nil {
		return err
	}
	if !s.exists(m.From) { // it was a plain rename, as in the shared folders of some virtual machines
		s.wiki.plainRenames.Store(true)
		return nil
	}
	if s.fingerprint(m.From) == j.Old {
		return nil
	}
	return errors.Join(errChanged, s.renameWith(m, exchange))
}

// renameWith returns errors.ErrUnsupported where a plain rename should be tried.
// File systems and sandboxes refuse the modes in many words; if the cause is
// another, the plain rename will meet it too.
func (s *Space) renameWith(m move, mode renameMode) error {
	err := s.wiki.renameAs(s, m, mode)
	if err == nil || errors.Is(err, fs.ErrExist) || errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return errors.ErrUnsupported
}
