package store

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// lockPatience is how long a writer waits for one in another process.
const lockPatience = 30 * time.Second

// locked runs do with the space to itself, in this process and in others
// (`daphnis erase`), and with any interrupted save repaired. If the disk does
// not allow that, do still runs and is told why it must not write.
func (s *Space) locked(do func(unwritable error) error) error {
	s.write.Lock()
	defer s.write.Unlock()
	if err := s.makeWorkDir(); err != nil {
		return do(err)
	}
	lock := flock.New(filepath.Join(s.wiki.dir, s.path(workDir, "lock")), flock.SetPermissions(0o644))
	ctx, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	if _, err := lock.TryLockContext(ctx, 5*time.Millisecond); err != nil {
		return do(fmt.Errorf("cannot lock the wiki: %w", err))
	}
	defer lock.Close()
	s.giveToOwner(s.path(workDir, "lock"))
	return do(s.repair())
}

func (s *Space) makeWorkDir() error {
	if s.exists(s.path(workDir)) {
		return nil
	}
	if err := s.wiki.root.MkdirAll(s.path(workDir), 0o777); err != nil {
		return err
	}
	s.giveToOwner(s.path(workDir))
	// For operators who keep the wiki in git.
	return s.wiki.root.WriteFile(s.path(workDir, ".gitignore"), []byte("*\n"), 0o666)
}
