// Package lookup runs DNS look-ups in the background and caches the results,
// so that no request ever waits for one.
package lookup

import (
	"context"
	"errors"
	"net"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	cacheSize = 4096
	atOnce    = 32
	timeout   = 5 * time.Second
	keep      = 6 * time.Hour
	retry     = 5 * time.Minute // after a failure
)

// Resolver returns a resolver that asks server ("HOST:PORT"), or the system's for "".
func Resolver(server string) *net.Resolver {
	if server == "" {
		return net.DefaultResolver
	}
	return &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, server)
	}}
}

// Absent reports whether err is a firm "no such record" rather than a failure.
func Absent(err error) bool {
	dns, ok := errors.AsType[*net.DNSError](err)
	return ok && dns.IsNotFound
}

// Cache holds the results of one kind of look-up. A failure is cached as the
// zero value, for a shorter time. It is safe for concurrent use.
type Cache[K comparable, V any] struct {
	fetch func(context.Context, K) (V, error)
	done  func(K)

	mu      sync.Mutex
	entries *simplelru.LRU[K, entry[V]]
	running map[K]bool
}

type entry[V any] struct {
	value   V
	expires time.Time
}

// New returns a cache over fetch. It calls done, unless nil, after each
// background look-up.
func New[K comparable, V any](fetch func(context.Context, K) (V, error), done func(K)) *Cache[K, V] {
	entries, _ := simplelru.NewLRU[K, entry[V]](cacheSize, nil) // fails only for a size below 1
	return &Cache[K, V]{fetch: fetch, done: done, entries: entries, running: map[K]bool{}}
}

// Get returns the cached value at once. Without one it returns the zero value
// and starts a look-up, unless too many are running.
func (c *Cache[K, V]) Get(key K) (value V, pending bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if value, ok := c.freshLocked(key); ok {
		return value, false
	}
	if !c.running[key] && len(c.running) < atOnce {
		c.running[key] = true
		go func() {
			c.load(key)
			if c.done != nil {
				c.done(key)
			}
		}()
	}
	return value, c.running[key]
}

// Wait is Get for callers that have time: it waits for the look-up.
func (c *Cache[K, V]) Wait(key K) V {
	c.mu.Lock()
	value, ok := c.freshLocked(key)
	c.mu.Unlock()
	if ok {
		return value
	}
	return c.load(key)
}

func (c *Cache[K, V]) freshLocked(key K) (value V, ok bool) {
	if e, ok := c.entries.Get(key); ok && time.Now().Before(e.expires) {
		return e.value, true
	}
	return value, false
}

func (c *Cache[K, V]) load(key K) V {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	e := entry[V]{expires: time.Now().Add(retry)}
	value, err := c.fetch(ctx, key)
	if err == nil { // err names the address, so it is not logged
		e = entry[V]{value, time.Now().Add(keep)}
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Add(key, e)
	delete(c.running, key)
	return e.value
}
