package find

import "encoding/binary"

// postings are ascending IDs, each as a varint of its distance from the one
// before. The bytes lie in an arena, in a chain of chunks that grow from 4 to 64
// bytes, each followed by the address of the next. So no list is ever copied,
// and the collector has no pointers to follow.
type postings struct {
	head, tail uint32 // the addresses of the first byte, and of the next to be written
	length     uint32
	last       ID
}

const (
	firstChunk  = 4
	fullChunk   = 64
	addressSize = 4
	arenaPage   = 16 << 10
)

// chunkAt returns the size of the chunk that begins after so many bytes, or 0 if none does.
func chunkAt(length uint32) uint32 {
	n := length + firstChunk
	isPowerOfTwo := n&(n-1) == 0
	if n%fullChunk == 0 || n < fullChunk && isPowerOfTwo {
		return min(n, fullChunk)
	}
	return 0
}

type arena struct {
	pages []*[arenaPage]byte
	free  uint32
}

func (a *arena) at(address uint32) []byte { return a.pages[address/arenaPage][address%arenaPage:] }

func (a *arena) allocate(size uint32) (address uint32) {
	end := uint32(len(a.pages)) * arenaPage
	if a.free+size > end {
		a.pages = append(a.pages, new([arenaPage]byte))
		a.free = end
	}
	a.free += size
	return a.free - size
}

// add appends an ID to a list, unless that ends in it.
func (a *arena) add(p *postings, id ID) {
	if p.last == id {
		return
	}
	var gap [binary.MaxVarintLen32]byte
	for _, b := range binary.AppendUvarint(gap[:0], uint64(id-p.last)) {
		if size := chunkAt(p.length); size > 0 {
			next := a.allocate(size + addressSize)
			if p.length == 0 {
				p.head = next
			} else {
				binary.LittleEndian.PutUint32(a.at(p.tail), next)
			}
			p.tail = next
		}
		a.at(p.tail)[0] = b
		p.tail++
		p.length++
	}
	p.last = id
}

// list is postings together with their arena.
type list struct {
	*arena
	postings
}

func (l list) all(yield func(ID) bool) {
	var id ID
	var shift int
	address := l.head
	for read := uint32(0); read < l.length; {
		size := chunkAt(read)
		chunk := l.at(address)
		for _, b := range chunk[:min(size, l.length-read)] {
			id += ID(b&0x7f) << shift
			shift += 7
			if b < 0x80 {
				shift = 0
				if !yield(id) {
					return
				}
			}
		}
		address = binary.LittleEndian.Uint32(chunk[size:])
		read += size
	}
}
