package store

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/fsnotify/fsnotify"
)

const (
	// watchTick is how often collected events are applied, and folders and
	// logs are checked for having been made or replaced.
	watchTick = 250 * time.Millisecond
	// Events wait until none has come for quietTime, so that a `git pull` is seen
	// whole, but for no more than longestWait.
	quietTime   = 100 * time.Millisecond
	longestWait = 500 * time.Millisecond
	// retryEvery is how often a change that could not be recorded is tried again.
	retryEvery = 2 * time.Second
	// maxPending is how many files are remembered before listing the folder is cheaper.
	maxPending = 10_000
	// pollShare keeps polling to a tenth of the time, however large the wiki.
	pollShare = 10
)

// watcher follows each space's page/ with fsnotify. Where that fails, or would
// hold a descriptor for every page (kqueue: macOS and the BSDs), it polls.
type watcher struct {
	wiki   *Wiki
	notify *fsnotify.Watcher // nil when polling
	quit   chan struct{}
	done   sync.WaitGroup

	mu      sync.Mutex
	folders map[string]*folder // by absolute path
}

type folder struct {
	space    *Space
	info     fs.FileInfo // which folder is watched; nil if absent
	watched  bool
	pending  map[string]bool
	rescan   bool
	nextPoll time.Time

	firstEvent, lastEvent time.Time // of those that are pending
	nextRetry             time.Time
	copies                fs.FileInfo // the folder of the server's own copies; nil if absent
}

// hasCheapEvents is false where fsnotify uses kqueue.
const hasCheapEvents = runtime.GOOS == "linux" || runtime.GOOS == "windows"

func startWatcher(wiki *Wiki, events bool) *watcher {
	w := &watcher{wiki: wiki, quit: make(chan struct{}), folders: map[string]*folder{}}
	if events {
		var err error
		w.notify, err = fsnotify.NewWatcher()
		if err != nil {
			wiki.log.Warn("cannot watch the wiki; polling instead", "error", err)
		} else {
			w.done.Go(w.collect)
		}
	}
	w.done.Go(w.run)
	return w
}

func (w *watcher) stop() {
	close(w.quit)
	if w.notify != nil {
		_ = w.notify.Close()
	}
	w.done.Wait()
}

func (w *watcher) pathOf(s *Space) string { return filepath.Join(w.wiki.dir, s.path(pageDir)) }

func (w *watcher) follow(s *Space) {
	f := &folder{space: s, pending: map[string]bool{}}
	w.mu.Lock()
	w.folders[w.pathOf(s)] = f
	w.mu.Unlock()
	w.attach(f)
}

// followCopies takes note of the copies that the start has made.
func (w *watcher) followCopies(s *Space) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.folders[w.pathOf(s)].copies, _ = w.wiki.root.Stat(s.path(workDir, copyDir))
}

// attach watches the folder if it is new or was replaced, and reports whether it was.
func (w *watcher) attach(f *folder) bool {
	path := w.pathOf(f.space)
	info, _ := w.wiki.root.Stat(f.space.path(pageDir))
	// A folder that is removed and made again may get its old inode back, but loses its watch.
	lost := f.watched && !slices.Contains(w.notify.WatchList(), path)
	if !lost && isSameFolder(info, f.info) {
		return false
	}
	f.info = info
	if w.notify != nil {
		_ = w.notify.Remove(path)
		f.watched = info != nil && w.notify.Add(path) == nil
	}
	return true
}

// isSameFolder takes nil for one that is absent.
func isSameFolder(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == nil && b == nil
	}
	return os.SameFile(a, b)
}

// collect only takes notes, so that the kernel's queue drains while a large
// change is being applied.
func (w *watcher) collect() {
	for {
		select {
		case event, ok := <-w.notify.Events:
			if !ok {
				return
			}
			w.note(event.Name)
		case _, ok := <-w.notify.Errors: // an overflow, above all
			if !ok {
				return
			}
			w.lostEvents()
		}
	}
}

func (w *watcher) note(path string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	f := w.folders[filepath.Dir(path)]
	if f == nil {
		return
	}
	f.lastEvent = time.Now()
	if len(f.pending) == 0 {
		f.firstEvent = f.lastEvent
	}
	if len(f.pending) < maxPending {
		f.pending[filepath.Base(path)] = true
	} else {
		f.rescan = true
	}
}

func (w *watcher) lostEvents() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, f := range w.folders {
		f.rescan = true
	}
}

func (w *watcher) run() {
	ticker := time.NewTicker(watchTick)
	defer ticker.Stop()
	warned := false
	for {
		select {
		case <-w.quit:
			return
		case <-ticker.C:
		}
		for _, s := range w.wiki.openSpaces() {
			w.catchUp(s)
		}
		if !warned && w.rootReplaced() {
			warned = true
			w.wiki.log.Warn("the wiki's folder was moved or replaced; restart to serve the new one", "dir", w.wiki.dir)
		}
	}
}

func (w *watcher) rootReplaced() bool {
	opened, _ := w.wiki.root.Stat(".")
	named, err := os.Stat(w.wiki.dir)
	return err != nil || !os.SameFile(opened, named)
}

func (w *watcher) catchUp(s *Space) {
	w.mu.Lock()
	f := w.folders[w.pathOf(s)]
	if time.Since(f.lastEvent) < quietTime && time.Since(f.firstEvent) < longestWait {
		w.mu.Unlock()
		return
	}
	files := slices.Collect(maps.Keys(f.pending))
	all := f.rescan
	f.rescan = false
	if len(files) > 0 {
		f.pending = map[string]bool{}
	}
	w.mu.Unlock()

	start := time.Now()
	if w.attach(f) {
		all = true
	} else if f.info != nil && !f.watched && start.After(f.nextPoll) {
		all = all || s.differs()
		f.nextPoll = start.Add(pollShare * time.Since(start))
	}
	s.write.Lock()
	relogged := s.historyChanged()
	s.write.Unlock()
	if all || relogged || len(files) > 0 {
		s.refresh(files, all)
	}
	s.mendNameList()
	w.mendCopies(f)
	if start.After(f.nextRetry) {
		s.retryOverdue()
		f.nextRetry = time.Now().Add(retryEvery)
	}
}

// mendCopies makes the server's copies anew if their folder has gone, as after `git clean`.
func (w *watcher) mendCopies(f *folder) {
	s := f.space
	was := f.copies
	f.copies, _ = w.wiki.root.Stat(s.path(workDir, copyDir))
	if was == nil || isSameFolder(was, f.copies) {
		return
	}
	w.wiki.log.Warn("the server's copies of the pages were removed; making them again", "space", s.dir)
	var names []string
	s.write.Lock()
	for _, p := range s.Pages() {
		p.copied = false
		names = append(names, p.Name)
	}
	s.write.Unlock()
	for batch := range slices.Chunk(names, copyBatch) {
		if !s.catchUpAtStart(batch) {
			break
		}
	}
	f.copies, _ = w.wiki.root.Stat(s.path(workDir, copyDir))
}

// differs reports whether page/ and the catalog disagree, without taking locks on disk.
func (s *Space) differs() bool {
	scanned, err := s.scan()
	if err != nil {
		return false
	}
	found := scanned.byName
	pages := s.Pages()
	hasChanged := func(p *Page) bool { return found[p.Name] == nil || !p.sameStat(found[p.Name]) }
	return len(found) != len(pages) || slices.ContainsFunc(pages, hasChanged)
}
