package bump

import "hash/maphash"

// This file finds a key's slot in a table, through hash chains that run
// through the visitors themselves. A Go map would do, but under a stream of
// new addresses it takes several times the memory.

func (t *table) bucket(k key) *slot {
	return &t.buckets[maphash.Comparable(t.seed, k)&uint64(len(t.buckets)-1)]
}

// link returns what points to k's slot; that is 0 if k is absent.
func (t *table) link(k key) *slot {
	link := t.bucket(k)
	for *link != 0 && t.at(*link).key != k {
		link = &t.at(*link).chain
	}
	return link
}

func (t *table) get(k key) *visitor {
	if s := *t.link(k); s != 0 {
		return t.at(s)
	}
	return nil
}

func (t *table) index(s slot) {
	t.size++
	if t.size > len(t.buckets) {
		old := t.buckets
		t.buckets = make([]slot, 2*len(old))
		for _, s := range old {
			for s != 0 {
				s = t.rechain(s)
			}
		}
	}
	t.rechain(s)
}

// rechain puts s first in its bucket, and returns what followed it before.
func (t *table) rechain(s slot) (followed slot) {
	v := t.at(s)
	bucket := t.bucket(v.key)
	followed = v.chain
	v.chain = *bucket
	*bucket = s
	return followed
}

func (t *table) unindex(v *visitor) {
	*t.link(v.key) = v.chain
	t.size--
}
