package store

import (
	"cmp"
	"context"
	"slices"
	"time"

	"daphnis/internal/find"
)

// copyBatch is how many pages get their first copy under one lock. The first
// batch is made before the space is served, and the rest meanwhile.
const copyBatch = 256

func openSpace(w *Wiki, dir string) (*Space, error) {
	ctx, cancel := context.WithCancel(context.Background())
	s := &Space{
		wiki:         w,
		dir:          dir,
		history:      newHistory(),
		overdue:      map[string]bool{},
		stopIndexing: cancel,
		indexed:      make(chan struct{}),
	}
	serving := w.watcher != nil
	if serving {
		s.cleanUp()
		w.watcher.follow(s) // before the listing, so that no change falls in between
	}
	copies, err := s.load()
	if err != nil {
		return nil, err
	}
	if !serving {
		s.index = find.NewIndex[Page]()
		return s, nil
	}

	for _, problem := range s.problems {
		w.log.Warn(problem)
	}
	changed, uncopied := s.compareWithCopies(copies)
	first := min(len(uncopied), copyBatch)
	writable := s.catchUpAtStart(append(changed, uncopied[:first]...))
	s.checkNameList()
	w.watcher.followCopies(s)

	s.index = find.NewIndex[Page]()
	all := s.Pages()
	s.indexing.Go(func() {
		s.learnAll(ctx, all)
		for batch := range slices.Chunk(uncopied[first:], copyBatch) {
			if !writable || ctx.Err() != nil {
				return
			}
			writable = s.catchUpAtStart(batch)
		}
	})
	return s, nil
}

// load lists the pages and reads the history. It returns what the server has copies of.
func (s *Space) load() (map[string]copyInfo, error) {
	pages, err := s.scan()
	if err != nil {
		return nil, err
	}
	h, damage, err := s.readHistory()
	if err != nil {
		return nil, err
	}
	copies := s.scanCopies()
	h.insert(s.unlogged(h, pages.byName, copies))

	s.history = h
	s.oddFiles = pages.oddFiles
	s.problems = slices.Concat(pages.problems, damage)
	s.publish(pages.byName)
	return copies, nil
}

// compareWithCopies returns the pages that may have changed while the server was
// down, and those that it has no copy of.
func (s *Space) compareWithCopies(copies map[string]copyInfo) (changed, uncopied []string) {
	for name, p := range s.pages.byName {
		info, copied := copies[name]
		last := s.history.things[s.history.pages[name]].last
		switch {
		case copied && !info.fits(p) || s.history.record(last).action == DeletedPage:
			changed = append(changed, name)
		case !copied && p.size <= MaxPageSize:
			uncopied = append(uncopied, name)
		}
	}
	for name := range copies {
		if s.pages.byName[name] == nil {
			changed = append(changed, name)
		}
	}
	return changed, uncopied
}

// catchUpAtStart accounts for some pages, and reports whether the disk allows that.
func (s *Space) catchUpAtStart(names []string) (done bool) {
	if len(names) == 0 {
		return true
	}
	err := s.locked(func(unwritable error) error {
		if err := s.refreshLocked(nil, false, unwritable); err != nil {
			return err
		}
		var files []string
		for _, name := range names {
			files = append(files, name+pageSuffix)
		}
		done = unwritable == nil
		a := &accounting{Space: s, before: s.history, unwritable: unwritable, isStart: true}
		return a.account(s.look(files))
	})
	if err != nil {
		s.wiki.log.Warn("cannot copy the pages, so a text that is overwritten on disk may be lost", "space", s.dir, "error", err)
	}
	return done && err == nil
}

// unlogged makes up a change for each page that the log never mentions. These
// stay in memory: their files say all that there is to say.
func (s *Space) unlogged(h *history, pages map[string]*Page, copies map[string]copyInfo) (extra []Change) {
	var kept map[string]bool
	now := time.Now().Unix()
	for name, p := range pages {
		if h.things[h.pages[name]].last != 0 {
			continue
		}
		if kept == nil {
			kept = s.namesKept()
		}
		firstSeen := time.Unix(0, cmp.Or(copies[name].modified, p.modified))
		c := Change{Name: name, Revision: 1, Unix: min(max(firstSeen.Unix(), 0), now), unlogged: true}
		if kept[name] {
			c.Revision = s.nextRevision(name)
		}
		extra = append(extra, c)
	}
	return extra
}

func (s *Space) namesKept() map[string]bool {
	kept := map[string]bool{}
	dirs, _ := s.list(s.path(keepDir)) // reported when a revision is asked for
	for _, dir := range dirs {
		name, _ := pageName(dir + pageSuffix)
		kept[name] = true
	}
	return kept
}
