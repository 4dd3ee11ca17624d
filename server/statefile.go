package server

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"sync"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/durable"
)

// stateFile keeps a part of the engine's state on disk.
type stateFile[State any] struct {
	path     string
	parse    func([]byte) (State, error)
	revision func() uint64
	snapshot func(time.Time) State

	mu      sync.Mutex
	saved   uint64 // the revision in the file
	removed bool
}

func readState[State any](path string, parse func([]byte) (State, error)) (state State, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return state, err
	}
	state, err = parse(data)
	if err != nil {
		// The cause may quote an address, and this goes to the log.
		if !errors.Is(err, bump.ErrNewerState) {
			err = errors.New("it is damaged")
		}
		return state, fmt.Errorf("cannot use %q: %w", path, err)
	}
	return state, nil
}

func asideName(path string) string {
	return path + ".damaged-" + time.Now().UTC().Format("20060102T150405")
}

// restore runs at the start. A file that cannot be used is set aside, not overwritten.
func (f *stateFile[State]) restore(log *slog.Logger, what string, use func(State)) {
	state, err := readState(f.path, f.parse)
	switch {
	case err == nil:
		use(state)
	case !errors.Is(err, fs.ErrNotExist):
		aside := asideName(f.path)
		err = errors.Join(err, os.Rename(f.path, aside))
		log.Warn("starting without the saved "+what, "error", err, "set_aside_as", aside)
	}
}

// sync brings the file up to date, or removes it when the state is not to be kept.
func (f *stateFile[State]) sync(persist bool) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case persist && (f.removed || f.revision() != f.saved):
		_, err := f.saveLocked()
		return err
	case !persist && !f.removed:
		if err := os.Remove(f.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		f.removed = true
	}
	return nil
}

func (f *stateFile[State]) saveLocked() (State, error) {
	revision := f.revision()
	state := f.snapshot(time.Now())
	data, err := json.Marshal(state)
	if err == nil {
		err = durable.Replace(f.path, append(data, '\n'))
	}
	if err == nil {
		f.saved = revision
		f.removed = false
	}
	return state, err
}
