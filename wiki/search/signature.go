package search

import (
	"hash/fnv"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"daphnis/internal/find"
)

// Signature is a Bloom filter of a page: of each run of three and of four
// bytes inside its words, and of the pages that it links to. It rules out most
// pages without reading them, and never one that matches.
//
// It takes a fifth of the page's size. The nil Signature rules out nothing.
type Signature []uint64

// Probe is what a page must hold to be worth reading.
type Probe []uint64

// Sign returns the signature of a page that links to the given names.
func Sign(name string, text []byte, links []string) Signature {
	s := make(Signature, 4+(len(name)+len(text))/40)
	grams(fold([]byte(name)), s.add)
	grams(fold(text), s.add)
	for _, link := range links {
		s.add(linkHash(link))
	}
	return s
}

// LinkProbe finds the pages that link to name.
func LinkProbe(name string) Probe { return Probe{linkHash(name)} }

// MayMatch reports whether the page may hold everything in p.
func (s Signature) MayMatch(p Probe) bool {
	if s == nil {
		return true
	}
	for _, h := range p {
		if word, bits := s.locate(h); s[word]&bits != bits {
			return false
		}
	}
	return true
}

func (s Signature) add(h uint64) {
	word, bits := s.locate(h)
	s[word] |= bits
}

// locate puts both bits of a hash in one word: one cache miss for each test.
func (s Signature) locate(h uint64) (word int, bits uint64) {
	return int(h >> 32 * uint64(len(s)) >> 32), 1<<(h>>20&63) | 1<<(h>>26&63)
}

func mix(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	return (x ^ x>>32) * 0x9e3779b97f4a7c15
}

func linkHash(name string) uint64 {
	h := fnv.New64a()
	h.Write([]byte(name))
	return mix(h.Sum64())
}

// grams calls each with the hashes of folded text.
func grams(folded []byte, each func(uint64)) {
	var window uint32
	run := 0
	for _, c := range folded {
		isLetter := c >= 'a' && c <= 'z' || c >= utf8.RuneSelf
		isDigit := c >= '0' && c <= '9'
		if !isLetter && !isDigit {
			run = 0
			continue
		}
		window = window<<8 | uint32(c)
		run++
		if run >= 3 {
			each(mix(uint64(window & 0xffffff)))
		}
		if run >= 4 {
			each(mix(uint64(window)))
		}
	}
}

func fold(text []byte) []byte { return find.Fold(nil, norm.NFC.Bytes(text)) }
