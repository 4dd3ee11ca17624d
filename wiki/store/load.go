package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"daphnis/internal/find"
)

func openSpace(w *Wiki, dir string) (*Space, error) {
	ctx, cancel := context.WithCancel(context.Background())
	s := &Space{wiki: w, dir: dir, history: newHistory(), stopIndexing: cancel, indexed: make(chan struct{})}
	serving := w.watcher != nil
	if serving {
		s.cleanUp()
		w.watcher.follow(s) // before the listing, so that no change falls in between
	}
	pages, problems, err := s.scan()
	if err != nil {
		return nil, err
	}
	h, damage, err := s.readLog()
	if err != nil {
		return nil, err
	}
	s.history, s.problems = h.withExtra(s.unlogged(h, pages)), slices.Concat(problems, damage)
	missed := s.missedWhileDown(h, pages)
	s.publish(pages)
	s.index = find.NewIndex[Page]()
	if !serving {
		return s, nil
	}
	for _, problem := range s.problems {
		w.log.Warn(problem)
	}
	if len(missed) > 0 {
		_ = s.locked(func(writable error) error { s.record(nil, missed, writable); return nil })
	}
	s.checkIndex()
	first := s.Pages()
	s.indexing.Go(func() { s.learnAll(ctx, first) })
	return s, nil
}

// scan lists page/.
func (s *Space) scan() (pages map[string]*Page, problems []string, err error) {
	dir, err := s.wiki.root.OpenRoot(s.path(pageDir))
	if absent(err) {
		return map[string]*Page{}, nil, nil
	} else if err != nil {
		return nil, nil, err
	}
	defer dir.Close()
	files, err := s.list(s.path(pageDir))
	pages = make(map[string]*Page, len(files))
	for _, file := range files {
		name, ok := pageName(file)
		if !ok {
			continue
		}
		info, err := dir.Lstat(file) // one system call, where s.statPage needs several
		if err != nil || !info.Mode().IsRegular() || checkName(name) != nil {
			if info, err = s.statPage(name, file); err != nil {
				problems = append(problems, fmt.Sprintf("%q is not served: %v", s.path(pageDir, file), err))
				continue
			}
		}
		p := newPage(name, file, info)
		if twin := pages[name]; twin != nil {
			if preferFile(name, twin.file, file) < 0 {
				p, twin = twin, p
			}
			problems = append(problems, fmt.Sprintf("%+q is not served: %+q holds the same page", s.path(pageDir, twin.file), p.file))
		}
		pages[name] = p
	}
	return pages, problems, err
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

func (s *Space) readLog() (h *history, damage []string, err error) {
	notes, problems, err := s.readNotes()
	if err != nil {
		return nil, nil, err
	}
	f, info, err := s.open(s.path(logFile))
	if absent(err) {
		s.logSeen = nil
		return newHistory(), problems, nil
	} else if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	h, damage, err = readHistory(f, notes, func(name string, n int32) bool {
		return slices.ContainsFunc(spellings(name), func(name string) bool { return s.exists(s.keptPath(name, int(n))) })
	})
	for i := range damage {
		damage[i] = s.path(logFile) + ": " + damage[i]
	}
	if err == nil {
		s.logSeen = info
	}
	return h, append(damage, problems...), err
}

func (s *Space) logChanged() bool {
	info, err := s.wiki.root.Stat(s.path(logFile))
	if err != nil || s.logSeen == nil {
		return (err == nil) != (s.logSeen != nil)
	}
	return !os.SameFile(info, s.logSeen) || info.Size() != s.logSeen.Size() || !info.ModTime().Equal(s.logSeen.ModTime())
}

// unlogged makes up a change for each page that the log does not account for.
// These stay in memory: their files say all that there is to say.
func (s *Space) unlogged(h *history, pages map[string]*Page) (extra []Change) {
	var kept map[string]bool
	for name, p := range pages {
		last := h.last(name)
		if last.Name != "" && last.Action == SavedPage {
			continue
		}
		if kept == nil {
			kept = s.namesKept()
		}
		c := Change{Name: name, Revision: 1, Unix: min(max(p.Modified().Unix(), last.Unix), time.Now().Unix())}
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

// missedWhileDown finds the logged pages that changed after the log's last write.
func (s *Space) missedWhileDown(h *history, pages map[string]*Page) (missed []Change) {
	if len(h.changes) == 0 {
		return nil
	}
	// A log much younger than its last line was copied without its time, and
	// so were the pages, a little before or after it.
	slack := 2 * time.Second
	if s.logSeen.ModTime().Sub(h.newest().Time()) > slack {
		slack = 10 * time.Minute
	}
	since, now := s.logSeen.ModTime().Add(slack), time.Now()
	between := func(t time.Time) bool { return t.After(since) && !t.After(now) }
	dir, err := s.wiki.root.Stat(s.path(pageDir))
	for _, c := range h.all {
		if !c.Latest || c.Action != SavedPage {
			continue
		}
		if p := pages[c.Name]; p != nil && between(p.Modified()) {
			missed = append(missed, Change{Name: c.Name, Unix: p.Modified().Unix(), Revision: s.nextRevision(c.Name)})
		} else if p == nil && err == nil && between(dir.ModTime()) {
			missed = append(missed, Change{Name: c.Name, Unix: dir.ModTime().Unix(), Action: DeletedPage})
		}
	}
	slices.SortStableFunc(missed, func(a, b Change) int { return a.Time().Compare(b.Time()) })
	return missed
}

func (s *Space) remove(name string) error {
	if err := s.wiki.root.Remove(name); !absent(err) {
		return err
	}
	return nil
}
