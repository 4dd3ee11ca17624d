package store

import (
	"os"
	"path"

	"golang.org/x/sys/unix"
)

// renameAs is renameat2(2), which not every file system has.
func (s *Space) renameAs(m move, mode renameMode) error {
	from, err := s.wiki.root.Open(path.Dir(m.From))
	if err != nil {
		return err
	}
	defer from.Close()
	to, err := s.wiki.root.Open(path.Dir(m.To))
	if err != nil {
		return err
	}
	defer to.Close()
	flags := [...]uint{noReplace: unix.RENAME_NOREPLACE, exchange: unix.RENAME_EXCHANGE}[mode]
	err = unix.Renameat2(int(from.Fd()), path.Base(m.From), int(to.Fd()), path.Base(m.To), flags)
	return os.NewSyscallError("renameat2", err)
}
