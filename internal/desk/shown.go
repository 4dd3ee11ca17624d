package desk

import (
	"bytes"
	"hash/maphash"
	"net/netip"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"daphnis/internal/base/urlpath"
)

const (
	// leastLinks makes a text a list.
	leastLinks = 6
	// The latest so many links are remembered, for the latest so many visitors.
	maxShownLinks = 1024
	maxShownTo    = 256
)

// Shown remembers the links of the lists that visitors were just served, so that
// one who fetches them all can be told from one who hammers. A link is known by
// the last segment of its path, which is the same however it is written. It is
// safe for concurrent use.
type Shown struct {
	seed maphash.Seed

	mu    sync.Mutex
	links *simplelru.LRU[uint64, []uint32] // by a hash of the visitor
}

// NewShown returns an empty Shown.
func NewShown() *Shown {
	return &Shown{seed: maphash.MakeSeed(), links: latest[uint64, []uint32](maxShownTo)}
}

func (s *Shown) linkTo(path string) uint32 {
	path = strings.TrimSuffix(path, "/")
	segment := path[strings.LastIndexByte(path, '/')+1:]
	return uint32(maphash.String(s.seed, segment))
}

// Add takes note of a page of gemtext, if it is a list.
func (s *Shown) Add(visitor netip.Prefix, body, footer []byte) {
	count := bytes.Count(body, []byte("\n=>"))
	if count < leastLinks {
		return
	}
	links := s.appendLinks(make([]uint32, 0, min(count+2*leastLinks, maxShownLinks)), footer)
	links = s.appendLinks(links, body)

	key := maphash.Comparable(s.seed, visitor)
	s.mu.Lock()
	defer s.mu.Unlock()
	earlier, _ := s.links.Get(key)
	links = append(links, earlier[:min(len(earlier), maxShownLinks-len(links))]...)
	s.links.Add(key, links)
}

func (s *Shown) appendLinks(links []uint32, text []byte) []uint32 {
	for line := range bytes.Lines(text) {
		url, isLink := bytes.CutPrefix(line, []byte("=>"))
		if !isLink || len(links) == maxShownLinks {
			continue
		}
		url = bytes.TrimLeft(url, " \t")
		if end := bytes.IndexAny(url, " \t\r\n?#"); end >= 0 {
			url = url[:end]
		}
		links = append(links, s.linkTo(urlpath.Unescape(string(url))))
	}
	return links
}

// Take reports whether a visitor was shown a link to a clean path. Each link counts once.
func (s *Shown) Take(visitor netip.Prefix, path string) bool {
	key := maphash.Comparable(s.seed, visitor)
	s.mu.Lock()
	defer s.mu.Unlock()
	links, known := s.links.Peek(key)
	if !known || path == "/" {
		return false
	}
	taken := s.linkTo(path)
	rest := slices.DeleteFunc(links, func(link uint32) bool { return link == taken })
	s.links.Add(key, rest)
	return len(rest) < len(links)
}
