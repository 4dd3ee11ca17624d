package find

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"iter"
	"slices"
)

// terms says which documents hold a term. The terms also stand in one text, so
// that a part of a word is found by one fast pass over the vocabulary, which
// grows far more slowly than the documents do.
type terms struct {
	seed   maphash.Seed
	number map[uint64]int32 // by the term's hash
	text   []byte           // each term, and a newline
	ends   []int32          // in text, of each term with its newline
	lists  []postings
}

// postings are ascending IDs, each as a varint of its distance from the one before.
type postings struct {
	gaps []byte
	last ID
}

func newTerms() *terms { return &terms{seed: maphash.MakeSeed(), number: map[uint64]int32{}} }

// add takes IDs in ascending order.
func (t *terms) add(term []byte, id ID) {
	hash := maphash.Bytes(t.seed, term)
	n, known := t.number[hash]
	if !known {
		n = int32(len(t.lists))
		t.number[hash], t.text = n, append(append(t.text, term...), '\n')
		t.ends, t.lists = append(t.ends, int32(len(t.text))), append(t.lists, postings{})
	}
	if list := &t.lists[n]; list.last != id {
		if cap(list.gaps)-len(list.gaps) < 2 { // append would double, and leave a quarter of the index empty
			list.gaps = append(slices.Grow([]byte(nil), len(list.gaps)*9/8+8), list.gaps...)
		}
		list.gaps, list.last = binary.AppendUvarint(list.gaps, uint64(id-list.last)), id
	}
}

func (p postings) all(yield func(ID) bool) {
	for id, gaps := ID(0), p.gaps; len(gaps) > 0; {
		gap, n := binary.Uvarint(gaps)
		if id, gaps = id+ID(gap), gaps[n:]; !yield(id) {
			return
		}
	}
}

func (t *terms) exactly(term string) postings {
	if n, known := t.number[maphash.String(t.seed, term)]; known {
		return t.lists[n]
	}
	return postings{}
}

// containing yields the postings of each term that holds part.
func (t *terms) containing(part []byte) iter.Seq[postings] {
	return func(yield func(postings) bool) {
		for at := 0; ; {
			i := bytes.Index(t.text[at:], part)
			if i < 0 {
				return
			}
			n, _ := slices.BinarySearch(t.ends, int32(at+i+1))
			if at = int(t.ends[n]); !yield(t.lists[n]) {
				return
			}
		}
	}
}

func (t *terms) all(yield func([]byte, postings) bool) {
	start := int32(0)
	for n, end := range t.ends {
		if !yield(t.text[start:end-1], t.lists[n]) {
			return
		}
		start = end
	}
}

// only returns t without the documents that keep rejects.
func (t *terms) only(keep func(ID) bool) *terms {
	rest := newTerms()
	for term, list := range t.all {
		for id := range list.all {
			if keep(id) {
				rest.add(term, id)
			}
		}
	}
	return rest
}
