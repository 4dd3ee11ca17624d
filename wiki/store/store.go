// Package store keeps a wiki on disk, in Phoebe's layout.
//
// The files stay the operator's: they are the truth, and what is in memory
// (names, the history, the search index) follows them. Nothing outside the
// wiki's folder is ever opened. docs/storage.md describes the layout and how a
// save survives a crash.
package store

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gofrs/flock"

	"daphnis/internal/base/hint"
)

// Wiki is a folder of spaces. It is safe for concurrent use.
type Wiki struct {
	dir  string
	root *os.Root
	top  *os.File // the same folder, for quick_linux.go
	log  *slog.Logger

	// Both are nil in a wiki opened by Inspect.
	lock    *flock.Flock
	watcher *watcher

	saves atomic.Int64

	renameAs     func(*Space, move, renameMode) error // tests put other file systems' ways here
	plainRenames atomic.Bool                          // this file system ignores the mode

	mu     sync.Mutex
	spaces map[string]*Space
}

// Inspect opens a wiki that a server may have open too. It shows the files as
// they are now, and writes nothing unless asked to erase.
func Inspect(dir string) (*Wiki, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	w := &Wiki{dir: dir, log: slog.New(slog.DiscardHandler), spaces: map[string]*Space{}, renameAs: (*Space).renameAs}
	w.root, err = os.OpenRoot(dir)
	if err != nil {
		return nil, hint.With(fmt.Errorf("cannot open the wiki: %w", err), "check wiki.dir in config.toml")
	}
	w.top, err = w.root.Open(".")
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot open the wiki: %w", err), w.root.Close())
	}
	return w, nil
}

// Open opens a wiki for serving: it keeps other servers out, repairs
// interrupted saves and follows changes on disk until Close.
func Open(dir string, log *slog.Logger) (*Wiki, error) {
	w, err := Inspect(dir)
	if err != nil {
		return nil, err
	}
	w.log = log

	// Locking the folder itself leaves no trace, and works when it is read-only.
	w.lock = flock.New(w.dir, flock.SetFlag(os.O_RDONLY))
	if runtime.GOOS == "windows" {
		w.lock = flock.New(filepath.Join(w.dir, ".daphnis.lock"))
	}
	locked, err := w.lock.TryLock()
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot lock the wiki %q: %w", dir, err), w.Close())
	}
	if !locked {
		_ = w.Close()
		inUse := fmt.Errorf("the wiki %q is in use by another server", dir)
		return nil, hint.With(inUse, "stop that one first, or set another wiki.dir")
	}

	w.watcher = startWatcher(w, hasCheapEvents)
	return w, nil
}

// Close stops following the disk and releases the wiki.
func (w *Wiki) Close() error {
	var err error
	if w.watcher != nil {
		w.watcher.stop()
		w.Keep(nil)
		err = w.lock.Close()
	}
	return errors.Join(err, w.top.Close(), w.root.Close())
}

// Saves returns how many changes have been made since the wiki was opened, other than on disk.
func (w *Wiki) Saves() int64 { return w.saves.Load() }

// Check returns an error if the wiki's folder cannot be read any more.
func (w *Wiki) Check() error {
	_, err := os.Stat(w.dir)
	return err
}

// Space returns the space in dir, a slash-separated path that is "." for the
// top. The folder need not exist before the first save.
func (w *Wiki) Space(dir string) (*Space, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if s, ok := w.spaces[dir]; ok {
		return s, nil
	}
	s, err := openSpace(w, dir)
	if err != nil {
		return nil, fmt.Errorf("cannot open %q: %w", filepath.Join(w.dir, dir), err)
	}
	w.spaces[dir] = s
	return s, nil
}

// Keep closes every space but the given ones.
func (w *Wiki) Keep(spaces []*Space) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for dir, s := range w.spaces {
		if !slices.Contains(spaces, s) {
			s.close()
			delete(w.spaces, dir)
		}
	}
}

func (w *Wiki) openSpaces() []*Space {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Collect(maps.Values(w.spaces))
}
