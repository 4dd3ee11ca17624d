package config

import (
	"context"
	"crypto/sha256"
	"path/filepath"
	"time"

	"github.com/fsnotify/fsnotify"
)

const (
	// settle is how long the file must stay the same. An editor that saves in
	// place empties it first, and an empty file is a valid config.
	settle = 150 * time.Millisecond
	// poll catches what no watch sees: a link or a parent folder that was
	// replaced, or a file system without events.
	poll = 500 * time.Millisecond
)

// Watcher notices when a config file's content changes, however it was saved.
type Watcher struct {
	path string
	seen [sha256.Size]byte
}

// NewWatcher takes note of the file as it is now. Call it before loading the
// file, so that no change falls in between.
func NewWatcher(path string) *Watcher {
	w := &Watcher{path: path}
	w.seen = w.sum()
	return w
}

func (w *Watcher) sum() [sha256.Size]byte {
	data, err := read(w.path)
	if err != nil {
		return [sha256.Size]byte{}
	}
	return sha256.Sum256(data)
}

// Run calls changed after each change, until ctx ends.
func (w *Watcher) Run(ctx context.Context, changed func()) {
	var events <-chan fsnotify.Event
	var failures <-chan error
	// Editors replace the file, so its folder is watched, and that of a link's target.
	if notify, err := fsnotify.NewWatcher(); err == nil {
		defer notify.Close()
		events = notify.Events
		failures = notify.Errors
		_ = notify.Add(filepath.Dir(w.path)) // polling covers a failure
		_ = notify.Add(filepath.Dir(realPath(w.path)))
	}
	ticker := time.NewTicker(poll)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-events:
		case _, ok := <-failures: // events were lost, so look now
			if !ok {
				events = nil
				failures = nil
			}
		case <-ticker.C:
		}
		if w.settled(ctx) {
			changed()
		}
	}
}

// settled reports whether the file has new content that has stopped changing.
func (w *Watcher) settled(ctx context.Context) bool {
	for sum := w.sum(); sum != w.seen; {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(settle):
		}
		before := sum
		sum = w.sum()
		if sum == before {
			w.seen = sum
			return true
		}
	}
	return false
}
