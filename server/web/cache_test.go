package web

import (
	"testing"

	"daphnis/internal/testkit/expect"
)

func TestCacheIsBoundedInBytes(t *testing.T) {
	c := newPageCache()
	page := &content{body: make([]byte, 10<<10)}
	for key := range uint64(1000) {
		c.add(key, page)
	}
	c.add(1000, &content{body: make([]byte, 100<<10)})
	expect.Equal(t, "pages of 10 KiB in 4 MiB", c.pages.Len(), 399)
	expect.Equal(t, "the oldest", c.get(0), nil)
	expect.Equal(t, "the newest", c.get(999), page)
	expect.Equal(t, "a large one", c.get(1000), nil)
}
