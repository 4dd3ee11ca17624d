package store

import (
	"bytes"
	"maps"
	"slices"
	"time"
)

// settleTime is for how many seconds a page that grows on disk counts as still being written.
const settleTime = 2

// accounting turns what others did in page/ into revisions. It needs no journal:
// each step is repeated at the next start, for as long as the copy is the old one.
type accounting struct {
	*Space
	before     *history // as it was before another program wrote to the log, if one did
	unwritable error    // why nothing may be written, or nil
	isStart    bool

	updates map[string]*Page
	changes []Change
	rescued []string // files in keep/
	stale   []staleCopy
	failure error
}

// staleCopy is a copy that is to be made anew, or removed if there is no page.
type staleCopy struct {
	name     string
	revision int
}

// account compares some pages, as they are on disk, with what is known of them.
// A nil page is gone. If the disk cannot be written, the changes show all the same.
func (a *accounting) account(found map[string]*Page) error {
	a.updates = map[string]*Page{}
	for _, name := range slices.SortedFunc(maps.Keys(found), compareNames) {
		a.examine(name, found[name])
	}
	slices.SortStableFunc(a.changes, func(x, y Change) int { return x.Time().Compare(y.Time()) })

	if len(a.changes) > 0 && a.unwritable == nil {
		a.failure = a.logChanges(a.changes)
	}
	if len(a.updates)+len(a.changes) > 0 {
		a.publish(a.updates, a.changes...)
	}
	if a.unwritable == nil && a.failure == nil {
		a.failure = a.renewCopies()
	}
	if a.failure != nil {
		for name := range found {
			a.overdue[name] = true
		}
	}
	return a.failure
}

// examine compares one page with the catalog, and goes on to its copy unless that is known to be right.
func (a *accounting) examine(name string, p *Page) {
	old := a.pages.byName[name]
	text, readable := a.readText(p)
	cameOrWent := (p == nil) != (old == nil)
	touched := cameOrWent || p != nil && !p.sameStat(old)
	altered := cameOrWent || p != nil && !p.sameText(old)
	if touched || altered {
		a.updates[name] = p
	} else if p != nil {
		p = old
	}

	stillUnreadable := !readable && !altered
	if p != nil && (p.copied || stillUnreadable) {
		return
	}
	a.compareWithCopy(name, sighting{page: p, text: text, readable: readable, altered: altered})
}

// sighting is a page as it was found on disk.
type sighting struct {
	page     *Page // nil if it is gone
	text     []byte
	readable bool
	altered  bool // its text is not the one in the catalog
}

// compareWithCopy keeps the text that a page has lost, and notes its change and its next copy.
func (a *accounting) compareWithCopy(name string, found sighting) {
	p := found.page
	last := a.history.last(name)
	own := a.copyOf(name)
	hasCopy := own != nil
	if hasCopy && a.hasMovedAway(name, own, last) {
		own = nil
	}
	canCompare := own != nil && found.readable
	unchanged := canCompare && bytes.Equal(own.text, found.text)
	growing := canCompare && isBeingWritten(last, own, found.text)
	if own != nil && !unchanged && !growing {
		own = a.keep(name, own)
	}

	c := Change{Name: name, Unix: a.timeOf(p, last), Author: OnDisk, Action: DeletedPage}
	if p != nil {
		c.Action = SavedPage
		c.Revision = a.nextRevision(name)
	}

	logSaysThere := last.Name != "" && last.Action == SavedPage
	var isNews bool
	switch {
	case p == nil:
		isNews = logSaysThere || last.Name == "" && own != nil
	case !logSaysThere:
		isNews = true
	case own != nil:
		isNews = !unchanged && last.Revision != c.Revision
	default: // the text before is lost, and this one takes its number
		isNews = found.altered && sameEvent(a.before.last(name), last)
	}
	if isNews {
		a.changes = append(a.changes, c)
	}

	switch {
	case unchanged && own.revision == int(c.Revision):
		p.copied = true
		if !last.unlogged { // such a page is listed by its copy's time, which a touch must not move
			a.setTime(a.copyPath(name), p.Modified())
		}
	case p != nil || hasCopy:
		a.stale = append(a.stale, staleCopy{name, int(c.Revision)})
	}
}

// readText also gives the page its checksum.
func (a *accounting) readText(p *Page) (text []byte, readable bool) {
	if p == nil {
		return nil, false
	}
	text, _, err := a.readFile(a.path(pageDir, p.file))
	if err == nil {
		p.sum.Store(sumOf(text))
	}
	return text, err == nil
}

// copyOf returns nil if there is no copy, or nothing can be done with it.
func (a *accounting) copyOf(name string) *ownCopy {
	if a.unwritable != nil {
		return nil
	}
	own, err := a.readCopy(name)
	a.giveUpIf(err)
	return own
}

// hasMovedAway reports whether a copy is of a page that has been renamed since, by
// another server whose files came here with git or the like.
func (a *accounting) hasMovedAway(name string, own *ownCopy, last Change) bool {
	to := a.history.things[a.history.former[name]].name
	copyIsLatest := last.Name != "" && last.Unix <= own.modified.Unix()
	if to == "" || to == name || copyIsLatest {
		return false
	}
	if text, err := a.readRevision(to, own.revision); err == nil {
		return bytes.Equal(text, own.text)
	}
	text, readable := a.readText(a.look([]string{to + pageSuffix})[to]) // comments move without a new revision
	return readable && bytes.Equal(text, own.text)
}

// keep makes a revision of the copy, and returns nil if that fails.
func (a *accounting) keep(name string, own *ownCopy) *ownCopy {
	file, err := a.rescue(name, own)
	if err != nil {
		a.giveUpIf(err)
		return nil
	}
	if file != "" {
		a.rescued = append(a.rescued, file)
	}
	return own
}

// giveUpIf leaves the copies as they are, for the watcher to try again.
func (a *accounting) giveUpIf(err error) {
	if err != nil {
		a.unwritable = err
		a.failure = err
	}
}

func isBeingWritten(last Change, own *ownCopy, text []byte) bool {
	justNow := last.Author == OnDisk && !last.unlogged && time.Now().Unix()-last.Unix < settleTime
	return justNow && int(last.Revision) == own.revision && bytes.HasPrefix(text, own.text)
}

func sameEvent(a, b Change) bool {
	return a.Unix == b.Unix && a.Revision == b.Revision && a.Action == b.Action
}

// timeOf dates a change: by its file if it was made while the server was down.
func (a *accounting) timeOf(p *Page, last Change) int64 {
	now := time.Now().Unix()
	if p == nil || !a.isStart {
		return now
	}
	return min(max(p.Modified().Unix(), last.Unix), now)
}

// renewCopies comes last, so that the changes show without waiting for the disk.
func (a *accounting) renewCopies() error {
	for _, file := range a.rescued {
		if err := a.flush(file); err != nil {
			return err
		}
	}
	for _, c := range a.stale {
		if err := a.renewCopy(c); err != nil {
			return err
		}
	}
	return nil
}

func (a *accounting) renewCopy(c staleCopy) error {
	if p := a.pages.byName[c.name]; p != nil {
		return a.writeCopy(p, c.revision)
	}
	return a.remove(a.copyPath(c.name))
}
