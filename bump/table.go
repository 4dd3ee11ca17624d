package bump

import "hash/maphash"

// slot is a visitor's place in the table, from 1; 0 is none.
type slot int32

type queueID uint8

// Every slot is in one queue, ordered by latest request.
const (
	freeQueue queueID = iota
	idleQueue
	blockedQueue
	numQueues
)

// chunkSize visitors fill whole pages of memory.
const chunkSize = 1024

// table maps keys to visitors, up to a ceiling. When it is full the visitor
// idle for longest makes room, and a blocked one only if there is no other.
// Visitors live in chunks without pointers and link to each other by slot.
type table struct {
	ceiling int
	size    int
	seed    maphash.Seed // so that nobody can pick addresses that collide
	buckets []slot       // a power of two of them
	chunks  []*[chunkSize]visitor
	queues  [numQueues]struct{ oldest, newest slot }
}

// place is where a visitor stands in its table.
type place struct {
	prev, next slot // neighbours in the queue
	chain      slot // the next in its hash bucket
	queue      queueID
}

func newTable() table { return table{seed: maphash.MakeSeed(), buckets: make([]slot, chunkSize)} }

func (t *table) at(s slot) *visitor { return &t.chunks[(s-1)/chunkSize][(s-1)%chunkSize] }

// all yields every visitor. The caller may remove the one that it is given.
func (t *table) all(yield func(*visitor) bool) {
	for _, chunk := range t.chunks {
		for i := range chunk {
			if chunk[i].queue != freeQueue && !yield(&chunk[i]) {
				return
			}
		}
	}
}

func (t *table) setCeiling(n int) {
	t.ceiling = n
	for t.size > n {
		t.evict()
	}
}

// insert adds a blank visitor. It may reuse the memory of any other.
func (t *table) insert(k key) *visitor {
	if t.size >= t.ceiling {
		t.evict()
	}
	if t.queues[freeQueue].oldest == 0 {
		first := slot(len(t.chunks)*chunkSize + 1)
		t.chunks = append(t.chunks, new([chunkSize]visitor))
		for s := first; s < first+chunkSize; s++ {
			t.push(s, freeQueue)
		}
	}
	v := t.at(t.queues[freeQueue].oldest)
	s := t.unlink(v)
	*v = visitor{key: k}
	t.index(s)
	t.push(s, idleQueue)
	return v
}

func (t *table) evict() {
	s := t.queues[idleQueue].oldest
	if s == 0 {
		s = t.queues[blockedQueue].oldest
	}
	t.remove(t.at(s))
}

func (t *table) remove(v *visitor) {
	t.unindex(v)
	s := t.unlink(v)
	*v = visitor{}
	t.push(s, freeQueue)
}

// touch makes v the newest of the queue that it now belongs in.
func (t *table) touch(v *visitor, now instant) {
	queue := idleQueue
	if v.blocked(now) {
		queue = blockedQueue
	}
	t.push(t.unlink(v), queue)
}

func (t *table) unlink(v *visitor) (s slot) {
	q := &t.queues[v.queue]
	if v.prev == 0 {
		s = q.oldest
		q.oldest = v.next
	} else {
		before := t.at(v.prev)
		s = before.next
		before.next = v.next
	}
	if v.next == 0 {
		q.newest = v.prev
	} else {
		t.at(v.next).prev = v.prev
	}
	return s
}

func (t *table) push(s slot, queue queueID) {
	v := t.at(s)
	q := &t.queues[queue]
	v.queue = queue
	v.prev = q.newest
	v.next = 0
	if q.newest == 0 {
		q.oldest = s
	} else {
		t.at(q.newest).next = s
	}
	q.newest = s
}

// shrink gives memory back once a crowd has been forgotten.
func (t *table) shrink() {
	if t.size >= (len(t.chunks)-1)*chunkSize/4 {
		return
	}
	small := newTable()
	small.ceiling = t.ceiling
	for _, queue := range []queueID{idleQueue, blockedQueue} {
		for s := t.queues[queue].oldest; s != 0; s = t.at(s).next {
			v := small.insert(t.at(s).key)
			moved := *t.at(s)
			moved.place = v.place
			*v = moved
			small.push(small.unlink(v), queue)
		}
	}
	*t = small
}
