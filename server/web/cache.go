package web

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"hash/maphash"
	"runtime"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/klauspost/compress/gzip"
)

const (
	cacheSize = 4 << 20
	// maxCached keeps one large page from pushing out many.
	maxCached = cacheSize / 64
	// entryOverhead is about what an entry takes besides its body.
	entryOverhead = 256

	// Between these sizes, text is worth compressing. A refusal is sent once, and its
	// sender should pay little for it.
	minPacked, minPackedRefusal = 256, 8 << 10
	maxPacked                   = 4 << 20
)

// content is a body that is ready to be sent.
type content struct {
	body      []byte
	mediaType string
	tag       string // with its quotes
	packed    bool
	expires   time.Time // zero unless it names versions of images
}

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
	c.pages, _ = simplelru.NewLRU(cacheSize/entryOverhead, func(_ uint64, gone *content) { c.size -= cap(gone.body) + entryOverhead })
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
	for c.size += cap(page.body) + entryOverhead; c.size > cacheSize; {
		c.pages.RemoveOldest()
	}
}

// packer is a compressor. Each takes most of a megabyte, so there are only as many as can run.
type packer struct {
	writer *gzip.Writer
	out    bytes.Buffer
}

func newPackers() chan *packer {
	packers := make(chan *packer, min(runtime.GOMAXPROCS(0), 8))
	for range cap(packers) {
		packers <- new(packer)
	}
	return packers
}

// ready returns a body in memory of its own, packed if that is wanted and worth it.
func (x *exchange) ready(mediaType string, body []byte, least int) *content {
	sum := sha256.Sum256(body)
	c := &content{mediaType: mediaType, tag: `"` + hex.EncodeToString(sum[:12]), packed: x.gzip && len(body) >= least && len(body) <= maxPacked}
	if !c.packed {
		c.body = body
		c.tag += `"`
		if len(body) <= len(scratch{}) { // it may lie in memory that is only lent
			c.body = bytes.Clone(body)
		}
		return c
	}
	p := <-x.packers
	defer func() { x.packers <- p }()
	if p.writer == nil {
		p.writer, _ = gzip.NewWriterLevel(nil, gzip.BestSpeed) // fails only for an unknown level
	}
	p.out.Reset()
	p.writer.Reset(&p.out)
	_, _ = p.writer.Write(body) // into memory
	_ = p.writer.Close()
	c.body = bytes.Clone(p.out.Bytes())
	c.tag += `-gzip"`
	if p.out.Cap() > maxCached {
		p.out = bytes.Buffer{}
	}
	return c
}
