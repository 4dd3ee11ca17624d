//go:build unix

package store

import (
	"os"
	"syscall"
)

// giveToOwner hands a file that root made to the wiki's owner, so that
// `sudo daphnis erase` does not lock the server out of its own log.
func (s *Space) giveToOwner(name string) {
	if os.Geteuid() != 0 {
		return
	}
	info, err := s.wiki.root.Stat(".")
	if err != nil {
		return
	}
	if owner, ok := info.Sys().(*syscall.Stat_t); ok {
		_ = s.wiki.root.Lchown(name, int(owner.Uid), int(owner.Gid))
	}
}
