package find

import (
	"bytes"
	"hash/maphash"
	"iter"
	"slices"
)

// block is how many neighbouring terms share an entry in terms.grams.
const block = 8

// terms says which documents hold a term. The terms also stand in one text,
// where a part of a word can be found.
type terms struct {
	seed   maphash.Seed
	number map[uint64]int32 // by the term's hash
	text   []byte           // each term, and a newline
	ends   []int32          // in text, of each term with its newline
	lists  []postings
	arena  arena
	grams  map[gram]postings // the blocks, from 1, in which to look; nil if parts are never looked for
}

// gram is a 12-bit hash of three bytes.
type gram uint16

func gramOf(b []byte) gram {
	return gram((uint32(b[0])<<16 | uint32(b[1])<<8 | uint32(b[2])) * 0x9e3779b1 >> 20)
}

func newTerms(byPart bool) *terms {
	t := &terms{seed: maphash.MakeSeed(), number: map[uint64]int32{}}
	if byPart {
		t.grams = map[gram]postings{}
	}
	return t
}

// termSize is about what a term takes in number, ends and lists.
const termSize = 48

func (t *terms) size() int { return len(t.text) + termSize*len(t.lists) + int(t.arena.free) }

// add takes IDs in ascending order.
func (t *terms) add(term []byte, id ID) {
	hash := maphash.Bytes(t.seed, term)
	n, known := t.number[hash]
	if !known {
		n = int32(len(t.lists))
		t.number[hash] = n
		t.text = append(append(t.text, term...), '\n')
		t.ends = append(t.ends, int32(len(t.text)))
		t.lists = append(t.lists, postings{})
		for ; t.grams != nil && len(term) >= 3; term = term[1:] {
			blocks := t.grams[gramOf(term)]
			t.arena.add(&blocks, ID(1+n/block))
			t.grams[gramOf(term)] = blocks
		}
	}
	t.arena.add(&t.lists[n], id)
}

func (t *terms) exactly(term string) list {
	if n, known := t.number[maphash.String(t.seed, term)]; known {
		return list{&t.arena, t.lists[n]}
	}
	return list{}
}

// containing yields the postings of each term that holds part.
func (t *terms) containing(part []byte) iter.Seq[list] {
	return func(yield func(list) bool) {
		if len(part) < 3 {
			t.scan(part, 0, len(t.ends), yield)
			return
		}
		rarest := t.grams[gramOf(part)]
		for rest := part[1:]; len(rest) >= 3; rest = rest[1:] {
			if blocks := t.grams[gramOf(rest)]; blocks.length < rarest.length {
				rarest = blocks
			}
		}
		for b := range (list{&t.arena, rarest}).all {
			if !t.scan(part, int(b-1)*block, min(int(b)*block, len(t.ends)), yield) {
				return
			}
		}
	}
}

// scan looks through the terms from one number up to another, and reports whether to go on.
func (t *terms) scan(part []byte, from, to int, yield func(list) bool) bool {
	for from < to {
		var start int32
		if from > 0 {
			start = t.ends[from-1]
		}
		i := bytes.Index(t.text[start:t.ends[to-1]], part)
		if i < 0 {
			break
		}
		n, _ := slices.BinarySearch(t.ends[from:to], start+int32(i)+1)
		from += n + 1
		if !yield(list{&t.arena, t.lists[from-1]}) {
			return false
		}
	}
	return true
}

func (t *terms) all(yield func([]byte, list) bool) {
	start := int32(0)
	for n, end := range t.ends {
		if !yield(t.text[start:end-1], list{&t.arena, t.lists[n]}) {
			return
		}
		start = end
	}
}

// only returns t without the documents that keep rejects.
func (t *terms) only(keep func(ID) bool) *terms {
	rest := newTerms(t.grams != nil)
	for term, list := range t.all {
		for id := range list.all {
			if keep(id) {
				rest.add(term, id)
			}
		}
	}
	return rest
}
