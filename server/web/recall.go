package web

import (
	"hash/maphash"
	"time"

	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// A page that is in demand is sent again without asking the wiki. Three things
// keep that right:
//
//   - Only what was shown to a stranger is recalled, and only for strangers.
//   - The wiki's version is part of the key, so a save shows at once.
//   - A page is recalled for less than a second, so a change on disk shows by then
//     even where the watcher is blind: behind a link, or on a network drive.

const (
	recallLife = 900 * time.Millisecond
	// maxRecalled is above the number of usual pages that fit the cache.
	maxRecalled = 2048
)

// strangersView is all that tells one stranger's page from another's.
type strangersView struct {
	host, path  string
	version     int64 // of the wiki
	robot, gzip bool
}

// recalled leads from a strangersView to a page in the cache.
type recalled struct {
	page     uint64
	modified time.Time
	expires  time.Time
}

// recall implements visit.Request.Recall. If it has no page, it readies remember.
func (x *exchange) recall(robot bool) (visit.Reply, bool) {
	isPage := x.r.Route.View == route.PageText && x.r.Input == ""
	if !isPage || x.r.Access.IsMember() {
		return visit.Reply{}, false
	}
	x.viewKey = maphash.Comparable(x.pages.seed, strangersView{
		host:    x.r.Host,
		path:    x.r.Path,
		version: x.Site.Modified().UnixNano(),
		robot:   robot,
		gzip:    x.gzip,
	})
	page, modified := x.pages.recall(x.viewKey, x.r.Time)
	if page == nil {
		return visit.Reply{}, false
	}
	x.made = page
	return visit.Reply{Status: gemini.StatusSuccess, Modified: modified}, true
}

// remember notes which cached page answered this request.
func (x *exchange) remember(page uint64, modified time.Time) {
	if x.viewKey != 0 {
		x.pages.remember(x.viewKey, recalled{page, modified, x.r.Time.Add(recallLife)})
	}
}

func (c *pageCache) recall(view uint64, now time.Time) (page *content, modified time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	r, known := c.recalled[view]
	if !known || !now.Before(r.expires) {
		return nil, modified
	}
	page, known = c.pages.Get(r.page)
	if !known || !page.freshAt(now) {
		return nil, modified
	}
	return page, r.modified
}

func (c *pageCache) remember(view uint64, r recalled) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.recalled) >= maxRecalled {
		clear(c.recalled)
	}
	c.recalled[view] = r
}
