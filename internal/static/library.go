package static

import (
	"slices"
	"sync"
	"time"

	"daphnis/internal/find"
)

const (
	// The folders are looked through again after this long, or after ten times
	// what the last look took, and only when someone searches.
	freshFor  = time.Second
	lookShare = 10
	// maxSearched is how much of a file is searched.
	maxSearched = 1 << 20
)

// library is the search index of the mounted gemtext.
type library struct {
	mu    sync.Mutex
	index *find.Index[Entry]
	ids   map[Entry]find.ID
	order []Entry
	stale time.Time
}

// Read returns the text of a gemtext entry, as far as it is searched.
func (e Entry) Read() []byte { return e.mount.read(e.name, maxSearched) }

// Candidates returns the gemtext files that may match q.
func (s *Folders) Candidates(q *find.Query) []Entry {
	if len(s.mounts) == 0 {
		return nil
	}
	l := &s.library
	l.mu.Lock()
	defer l.mu.Unlock()

	start := time.Now()
	if start.After(l.stale) {
		entries, _ := s.entries(true) // what cannot be read is not found
		l.stale = time.Now().Add(max(freshFor, lookShare*time.Since(start)))
		l.updateLocked(slices.DeleteFunc(entries, func(e Entry) bool { return e.name == "" }))
	}
	set := l.index.Candidates(q, false)
	return slices.DeleteFunc(slices.Clone(l.order), func(e Entry) bool { return !set.Has(l.ids[e]) })
}

func (l *library) updateLocked(entries []Entry) {
	if l.index == nil {
		l.index = find.NewIndex[Entry]()
	}
	old := l.ids
	l.ids = make(map[Entry]find.ID, len(entries))
	l.order = entries
	for _, e := range entries {
		l.ids[e] = old[e]
		if old[e] == 0 {
			l.ids[e] = l.index.Add(&e, e.Address, e.Read(), nil)
		}
		delete(old, e)
	}
	for _, id := range old {
		l.index.Remove(id)
	}
}
