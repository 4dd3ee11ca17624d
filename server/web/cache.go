package web

import (
	"hash/maphash"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	cacheSize = 4 << 20
	// maxCached keeps one large page from pushing out many.
	maxCached = cacheSize / 64
	// entryOverhead is about what an entry takes besides its body.
	entryOverhead = 256
)

// content is a body that is ready to be sent.
type content struct {
	body      []byte
	mediaType string
	tag       string // with its quotes
	packed    bool
	expires   time.Time // zero unless it names versions of images
}

func (c *content) size() int { return cap(c.body) + entryOverhead }

func (c *content) freshAt(now time.Time) bool { return c.expires.IsZero() || now.Before(c.expires) }

// pageCache holds rendered pages by a hash of all that went into them. So a page
// that is found by that hash cannot be stale or meant for another; see also recall.go.
type pageCache struct {
	seed maphash.Seed

	mu       sync.Mutex
	pages    *simplelru.LRU[uint64, *content]
	size     int
	recalled map[uint64]recalled
}

func newPageCache() *pageCache {
	c := &pageCache{seed: maphash.MakeSeed(), recalled: map[uint64]recalled{}}
	countOut := func(_ uint64, gone *content) { c.size -= gone.size() }
	c.pages, _ = simplelru.NewLRU(cacheSize/entryOverhead, countOut) // fails only for a size below 1
	return c
}

func (c *pageCache) get(key uint64) *content {
	c.mu.Lock()
	defer c.mu.Unlock()
	page, _ := c.pages.Get(key)
	return page
}

func (c *pageCache) add(key uint64, page *content) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if cap(page.body) > maxCached {
		return
	}
	c.pages.Remove(key) // Add would replace it without counting it out
	c.pages.Add(key, page)
	c.size += page.size()
	for c.size > cacheSize {
		c.pages.RemoveOldest()
	}
}
