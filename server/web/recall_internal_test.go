package web

import (
	"testing"
	"time"

	"daphnis/internal/testkit/expect"
)

func TestAPageIsRecalledForLessThanASecond(t *testing.T) {
	const view, key = 1, 2
	x := exchange{Door: &Door{pages: newPageCache()}, viewKey: view}
	x.r.Time = time.Now()
	recalledAfter := func(d time.Duration) bool {
		page, _ := x.pages.recall(view, x.r.Time.Add(d))
		return page != nil
	}

	x.remember(key, time.Time{})
	expect.Equal(t, "a page that has left the cache", recalledAfter(0), false)

	x.pages.add(key, &content{})
	expect.Equal(t, "after half a second", recalledAfter(time.Second/2), true)
	expect.Equal(t, "after a second", recalledAfter(time.Second), false)

	x.pages.add(key, &content{expires: x.r.Time.Add(versionsLife)})
	expect.Equal(t, "a page with images, after half a second", recalledAfter(time.Second/2), false)
}

func TestRecalledViewsAreBounded(t *testing.T) {
	c := newPageCache()
	for view := range uint64(3 * maxRecalled) {
		c.remember(view, recalled{})
	}
	expect.Equal(t, "views", len(c.recalled), maxRecalled)
}
