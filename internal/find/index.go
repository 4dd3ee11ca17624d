package find

import (
	"math/bits"
	"slices"
	"sync"
)

const (
	// A word longer than maxWord is indexed in pieces that overlap by half,
	// so that any half as many bytes of it lie in one piece.
	maxWord = 64
	// A part of more than commonPart words rules out too little to be worth it.
	commonPart = 1000
	// smallIndex is how many bytes are not worth getting back.
	smallIndex = 256 << 10
	// maxNewWords is how many bytes of new words one text may bring. Prose seldom
	// has so many; base64 has nothing else. Such a text is read for every search.
	maxNewWords = 64 << 10
)

// ID numbers the documents of an Index, from 1. None is used twice.
type ID uint32

// Index is an inverted index of names, words and links. For English it takes
// about a fifth of the text's size. It is safe for concurrent use.
type Index[Doc any] struct {
	mu                  sync.RWMutex
	docs                []*Doc   // by ID; nil once removed
	costs               []uint32 // by ID, the bytes that the terms grew by when it was added
	staleCost           int
	partial             []ID // documents whose words are not all there
	names, words, links *terms
	live, stale         int // documents; stale ones are removed, but still in the terms
	folded              []byte
}

// NewIndex returns an empty index.
func NewIndex[Doc any]() *Index[Doc] {
	return &Index[Doc]{
		docs:  []*Doc{nil},
		costs: []uint32{0},
		names: newTerms(true),
		words: newTerms(true),
		links: newTerms(false),
	}
}

// Add indexes a document.
func (x *Index[Doc]) Add(doc *Doc, name string, text []byte, links []string) ID {
	x.mu.Lock()
	defer x.mu.Unlock()
	id := ID(len(x.docs))
	x.docs = append(x.docs, doc)
	x.live++

	before := x.sizeLocked()
	x.addWordsLocked(x.names, []byte(name), id)
	x.addWordsLocked(x.words, []byte(name), id)
	if !x.addWordsLocked(x.words, text, id) {
		x.partial = append(x.partial, id)
	}
	for _, link := range links {
		x.links.add([]byte(link), id)
	}
	x.costs = append(x.costs, uint32(x.sizeLocked()-before))
	return id
}

func (x *Index[Doc]) sizeLocked() int { return x.names.size() + x.words.size() + x.links.size() }

// addWordsLocked reports whether it has added all.
func (x *Index[Doc]) addWordsLocked(to *terms, text []byte, id ID) bool {
	folded := Fold(x.folded[:0], composed(text))
	if cap(folded) <= 1<<16 {
		x.folded = folded
	}
	limit := len(to.text) + maxNewWords
	for word := range words(folded) {
		for ; len(word) > maxWord && len(to.text) <= limit; word = word[maxWord/2:] {
			to.add(word[:maxWord], id)
		}
		if len(to.text) > limit {
			return false
		}
		to.add(word, id)
	}
	return true
}

// Remove forgets a document; 0 is none.
func (x *Index[Doc]) Remove(id ID) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.docs[id] == nil {
		return
	}
	x.docs[id] = nil
	x.live--
	x.stale++
	x.staleCost += int(x.costs[id])
	// A few documents can take most of the room, as pages of base64 do.
	if x.stale > x.live/2+16 || x.staleCost > x.sizeLocked()/4+smallIndex {
		x.compactLocked()
	}
}

func (x *Index[Doc]) compactLocked() {
	keep := func(id ID) bool { return x.docs[id] != nil }
	x.names = x.names.only(keep)
	x.words = x.words.only(keep)
	x.links = x.links.only(keep)
	x.partial = slices.DeleteFunc(x.partial, func(id ID) bool { return !keep(id) })
	x.stale = 0
	x.staleCost = 0
}

// Set is some of an Index's documents. The nil Set is all of them.
type Set []uint64

// Has reports whether a document is in the set.
func (s Set) Has(id ID) bool { return s == nil || int(id/64) < len(s) && s[id/64]&(1<<(id%64)) != 0 }

// Candidates returns the documents that may match q, by their names alone or by all of their text.
func (x *Index[Doc]) Candidates(q *Query, byName bool) (all Set) {
	x.mu.RLock()
	defer x.mu.RUnlock()

	in := x.termsLocked(byName)
	var lists []list
	for _, need := range q.Needs {
		for word := range words(need) {
			lists = lists[:0]
			for list := range in.containing(word[:min(len(word), maxWord/2)]) {
				lists = append(lists, list)
				if len(lists) > commonPart {
					break
				}
			}
			if len(lists) <= commonPart {
				all = all.narrowed(lists, len(x.docs))
			}
		}
	}

	if all == nil || byName || len(x.partial) == 0 {
		return all
	}
	all = append(all, make(Set, len(x.docs)/64+1-len(all))...)
	for _, id := range x.partial {
		all[id/64] |= 1 << (id % 64)
	}
	return all
}

// termsLocked returns the words of the names alone, or of all text.
func (x *Index[Doc]) termsLocked(byName bool) *terms {
	if byName {
		return x.names
	}
	return x.words
}

// narrowed returns those of s that are in any of the lists.
func (s Set) narrowed(lists []list, docs int) Set {
	if len(lists) == 0 {
		return Set{}
	}
	both := make(Set, docs/64+1)
	for _, list := range lists {
		for id := range list.all {
			if s.Has(id) {
				both[id/64] |= 1 << (id % 64)
			}
		}
	}
	return both
}

// Few returns the documents of a set, unless there are more than most.
func (x *Index[Doc]) Few(s Set, most int) (docs []*Doc, ok bool) {
	x.mu.RLock()
	defer x.mu.RUnlock()
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if doc := x.docs[i*64+bits.TrailingZeros64(word)]; doc != nil {
				docs = append(docs, doc)
				if len(docs) > most {
					return nil, false
				}
			}
		}
	}
	return docs, s != nil
}

// Linking returns the documents that have any of the links.
func (x *Index[Doc]) Linking(links ...string) []*Doc {
	x.mu.RLock()
	defer x.mu.RUnlock()
	var ids []ID
	for _, link := range links {
		ids = slices.AppendSeq(ids, x.links.exactly(link).all)
	}
	slices.Sort(ids)
	var docs []*Doc
	for _, id := range slices.Compact(ids) {
		if x.docs[id] != nil {
			docs = append(docs, x.docs[id])
		}
	}
	return docs
}

// Links calls each with every link and how many documents have it. The link's
// memory is the index's own.
func (x *Index[Doc]) Links(each func(link []byte, docs int)) {
	x.mu.RLock()
	defer x.mu.RUnlock()
	for link, list := range x.links.all {
		docs := x.liveLocked(list)
		if docs > 0 {
			each(link, docs)
		}
	}
}
