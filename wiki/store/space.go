package store

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"slices"
	"sync"
	"time"

	"daphnis/internal/find"
)

// ErrNotFound reports that a page, revision or file does not exist.
var ErrNotFound = errors.New("not found")

// Space is a set of pages and files with one change log. It is safe for
// concurrent use.
type Space struct {
	wiki *Wiki
	dir  string

	stopIndexing context.CancelFunc
	indexing     sync.WaitGroup
	index        *find.Index[Page]
	indexed      chan struct{}

	// write is held by whoever changes the disk or catches up with it. It
	// guards logSeen, and makes it safe to read the fields below without mu.
	write       sync.Mutex
	logSeen     fs.FileInfo // the log as it was last read or written; nil if absent
	notesTooNew bool
	fault       func(step string) error // lets tests fail a step of a save

	mu       sync.RWMutex
	pages    catalog
	history  *history
	modified time.Time
	problems []string
}

func (s *Space) path(parts ...string) string {
	return path.Join(s.dir, path.Join(parts...))
}

func (s *Space) close() {
	s.stopIndexing()
	s.indexing.Wait()
}

// Page returns the page of that name, or nil.
func (s *Space) Page(name string) *Page {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.pages.byName[name]
}

// Pages returns all pages, in order of name. The caller must not change the slice.
func (s *Space) Pages() []*Page {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.pages.sorted
}

// Blog is Pages for those whose names start with a date: oldest first.
func (s *Space) Blog() []*Page {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.pages.blog
}

// Listing returns all pages, in the order of lists.
func (s *Space) Listing() Listing {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.pages.Listing
}

// Modified returns when anything in the space last changed, or when it was opened.
func (s *Space) Modified() time.Time {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.modified
}

// Problems lists what had to be skipped when the space was read.
func (s *Space) Problems() []string {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return slices.Clone(s.problems)
}

// Changes returns up to count changes, newest first, after skipping some. With
// latest, only each name's latest change counts.
func (s *Space) Changes(skip, count int, latest bool) []Change {
	s.mu.RLock()
	defer s.mu.RUnlock()
	all := s.history.changes
	if !latest {
		all, skip = all[:max(0, len(all)-skip)], 0
	}
	list := make([]Change, 0, min(count, len(all)))
	for i := len(all) - 1; i >= 0 && len(list) < count; i-- {
		if latest && !all[i].latest {
			continue
		}
		if skip--; skip < 0 {
			list = append(list, s.history.at(int32(i+1)))
		}
	}
	return list
}

// History is Changes for one page.
func (s *Space) History(name string, skip, count int) []Change {
	return s.historyOf(name, false, skip, count)
}

// FileHistory is Changes for one upload.
func (s *Space) FileHistory(name string, skip, count int) []Change {
	return s.historyOf(name, true, skip, count)
}

func (s *Space) historyOf(name string, file bool, skip, count int) (list []Change) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for link := s.history.index(file)[name]; link != 0 && len(list) < count; link = s.history.at(link).previous {
		if skip--; skip < 0 {
			list = append(list, s.history.at(link))
		}
	}
	return list
}

// Select returns up to count of the changes for which keep holds, newest first.
// Keep must not call the space.
func (s *Space) Select(count int, keep func(Change) bool) (list []Change) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for i := len(s.history.changes) - 1; i >= 0 && len(list) < count; i-- {
		if c := s.history.at(int32(i + 1)); keep(c) {
			list = append(list, c)
		}
	}
	return list
}

// publish makes changes that are on disk visible. The caller holds s.write.
func (s *Space) publish(updates map[string]*Page, changes ...Change) {
	if s.index != nil { // the new pages go in first, and the old ones out last, so that no search misses both
		var replaced []*Page
		for name, p := range updates {
			if old := s.pages.byName[name]; old != nil {
				replaced = append(replaced, old)
			}
			if p != nil {
				s.learn(p)
			}
		}
		defer func() {
			for _, old := range replaced {
				s.index.Remove(find.ID(old.id.Load()))
			}
		}()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pages.apply(updates)
	for _, c := range changes {
		s.history.add(c)
	}
	s.modified = time.Now()
}
