package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"daphnis/internal/find"
)

// copyBatch is how many pages get their first copy under one lock. The first
// batch is made before the space is served, and the rest meanwhile.
const copyBatch = 256

func openSpace(w *Wiki, dir string) (*Space, error) {
	ctx, cancel := context.WithCancel(context.Background())
	s := &Space{wiki: w, dir: dir, history: newHistory(), overdue: map[string]bool{}, stopIndexing: cancel, indexed: make(chan struct{})}
	serving := w.watcher != nil
	if serving {
		s.cleanUp()
		w.watcher.follow(s) // before the listing, so that no change falls in between
	}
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
	s.checkIndex()
	w.watcher.followCopies(s)
	s.index = find.NewIndex[Page]()
	all := s.Pages()
	s.indexing.Go(func() {
		s.learnAll(ctx, all)
		for batch := range slices.Chunk(uncopied[first:], copyBatch) {
			writable = writable && ctx.Err() == nil && s.catchUpAtStart(batch)
		}
	})
	return s, nil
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
	err := s.locked(func(writable error) error {
		if err := s.refreshLocked(nil, false, writable); err != nil {
			return err
		}
		var files []string
		for _, name := range names {
			files = append(files, name+pageSuffix)
		}
		done = writable == nil
		a := &accounting{Space: s, before: s.history, writable: writable, isStart: true}
		return a.account(s.look(files))
	})
	if err != nil {
		s.wiki.log.Warn("cannot copy the pages, so a text that is overwritten on disk may be lost", "space", s.dir, "error", err)
	}
	return done && err == nil
}

// scanned is what page/ holds.
type scanned struct {
	byName   map[string]*Page
	oddFiles map[string][]string // see Space
	problems []string
}

// scan lists page/.
func (s *Space) scan() (scanned, error) {
	found := scanned{byName: map[string]*Page{}, oddFiles: map[string][]string{}}
	dir, err := s.wiki.root.OpenRoot(s.path(pageDir))
	if absent(err) {
		return found, nil
	} else if err != nil {
		return found, err
	}
	defer dir.Close()
	files, err := s.list(s.path(pageDir))
	found.byName = make(map[string]*Page, len(files))
	for _, file := range files {
		name, ok := pageName(file)
		if !ok {
			continue
		}
		if isOdd(name, file) {
			found.oddFiles[name] = append(found.oddFiles[name], file)
		}
		info, err := dir.Lstat(file) // one system call, where s.statPage needs several
		if err != nil || !info.Mode().IsRegular() || checkName(name) != nil {
			info, err = s.statPage(name, file)
		}
		if err != nil {
			found.problems = append(found.problems, fmt.Sprintf("%q is not served: %v", s.path(pageDir, file), err))
			continue
		}
		p := newPage(name, file, info)
		if twin := found.byName[name]; twin != nil {
			if preferFile(name, twin.file, file) < 0 {
				p, twin = twin, p
			}
			problem := fmt.Sprintf("%+q is not served: %+q holds the same page", s.path(pageDir, twin.file), p.file)
			found.problems = append(found.problems, problem)
		}
		found.byName[name] = p
	}
	return found, err
}

func (s *Space) statPage(name, file string) (fs.FileInfo, error) {
	if err := checkName(name); err != nil {
		return nil, err
	}
	info, err := s.wiki.root.Stat(s.path(pageDir, file))
	if err == nil && !info.Mode().IsRegular() {
		err = errors.New("it is not a regular file")
	}
	return info, err
}

// preferFile orders the files that hold one page: first the one that Phoebe would read.
func preferFile(name, a, b string) int {
	switch name + pageSuffix {
	case a:
		return -1
	case b:
		return 1
	}
	return strings.Compare(a, b)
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

func (s *Space) nextRevision(name string) int32 {
	r, _ := s.numbered(keepDir, name, pageSuffix) // reported when a revision is asked for
	return int32(r.Next())
}
