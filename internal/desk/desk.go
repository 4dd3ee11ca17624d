// Package desk keeps what the server remembers from one request to the next,
// besides the speed bump's tables: tickets, typed text that waits for one,
// forms that were just sent, wrong tokens, and who wrote lately. All of it is
// bounded and in memory only.
package desk

import (
	"crypto/rand"
	"net/netip"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"daphnis/certs"
)

// How many of the latest are remembered.
const (
	maxSpent    = 16_384
	maxDrafts   = 2048 // of up to 4 kB
	maxGuessers = 32_768
	maxWriters  = 4096
	maxForms    = 1024 // with replies of up to 4 kB
)

// Desk is safe for concurrent use.
type Desk struct {
	Shown *Shown

	key certs.Secret // new at each start, since the spent tickets are forgotten then

	mu      sync.Mutex
	spent   *simplelru.LRU[ticketID, int64] // when each expires
	forgot  int64                           // a ticket that expires no later may have been spent
	drafts  *simplelru.LRU[ticketID, draft]
	guesses *simplelru.LRU[[8]byte, guesses]
	writers *simplelru.LRU[writer, Writer]

	sendings *simplelru.LRU[digest, *sending]

	saved      *simplelru.LRU[digest, Saved]
	savedBytes int
	savedSince time.Time // every later save has its record
}

// New returns an empty desk.
func New() *Desk {
	d := &Desk{
		Shown: NewShown(),
		spent: latest[ticketID, int64](maxSpent), drafts: latest[ticketID, draft](maxDrafts),
		guesses: latest[[8]byte, guesses](maxGuessers), writers: latest[writer, Writer](maxWriters),
		sendings: latest[digest, *sending](maxForms), saved: latest[digest, Saved](maxForms), savedSince: time.Now(),
	}
	_, _ = rand.Read(d.key[:]) // never fails
	return d
}

func latest[K comparable, V any](n int) *simplelru.LRU[K, V] {
	cache, _ := simplelru.NewLRU[K, V](n, nil) // fails only for a size below 1
	return cache
}

func (d *Desk) keyOf(visitor netip.Prefix) [8]byte {
	return [8]byte(d.key.Sum("visitor", visitor.Addr().AsSlice()))
}

// Forget drops all that names a visitor.
func (d *Desk) Forget() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.guesses.Purge()
	d.writers.Purge()
}
