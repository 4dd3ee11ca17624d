package store

import (
	"hash/crc32"
	"slices"
)

// If each comment kept a copy of its page, storage would grow with the square
// of what was sent. So in a run of added lines only the last revision keeps its
// copy, and the others are cut from the start of that.

// addition describes a revision that was made by adding to the one before.
type addition struct {
	revision, size int
	sum            uint32
}

// additions returns those of a page, oldest first, from some revision on.
func (s *Space) additions(name string, from int) (found []addition) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	h := s.history
	var newer int32
	for at := range h.chain(h.pages[name]) {
		r := h.record(at)
		if r.action != SavedPage || newer != 0 && r.revision >= newer { // its number was used again
			continue
		}
		if int(r.revision) < from {
			break
		}
		newer = r.revision
		if r.note.appends() {
			d := &h.details[r.detail]
			found = append(found, addition{int(r.revision), int(d.size), d.sum})
		}
	}
	slices.Reverse(found)
	return found
}

// cut returns the revision, if later starts with it.
func (a addition) cut(later []byte) ([]byte, bool) {
	if a.size <= 0 || a.size > len(later) || Checksum(later[:a.size]) != a.sum {
		return nil, false
	}
	return later[:a.size], true
}

// dropKept removes a revision's file from keep/ if it can be cut from next, which is kept.
func (s *Space) dropKept(name string, revision int, next []byte) {
	run := s.additions(name, revision)
	if len(run) < 2 || run[0].revision != revision || run[1].revision != revision+1 {
		return
	}
	text, covered := run[0].cut(next)
	if covered && s.fingerprint(s.keptPath(name, revision)) == fingerprintOf(sumOf(text)) {
		_ = s.remove(s.keptPath(name, revision)) // or it only takes room
	}
}

// withAppended adds the revisions that can be cut from one of the kept ones.
func (s *Space) withAppended(name string, kept []int) []int {
	if len(kept) == 0 || len(kept) == kept[len(kept)-1] {
		return kept
	}
	var all []int
	additions := s.additions(name, 0)
	for _, n := range kept {
		end, isAddition := slices.BinarySearchFunc(additions, n, func(a addition, n int) int { return a.revision - n })
		run := additions[:end]
		unbroken := isAddition && end > 0 && run[0].revision == n-end
		if !unbroken && end > 0 { // revisions were pruned, or notes are lost
			run = s.stillIn(run, name, n)
		}
		for _, a := range run {
			all = append(all, a.revision)
		}
		all = append(all, n)
		if isAddition {
			end++
		}
		additions = additions[end:]
	}
	return all
}

// stillIn returns those of some additions that a kept revision starts with. It reads that once.
func (s *Space) stillIn(run []addition, name string, revision int) (found []addition) {
	text, _ := s.readKept(name, revision) // then none is
	var sum uint32
	var summed int
	for _, a := range run {
		if a.size <= 0 || a.size > len(text) {
			continue
		}
		if a.size < summed {
			sum = 0
			summed = 0
		}
		sum = crc32.Update(sum, crc32.IEEETable, text[summed:a.size])
		summed = a.size
		if sum == a.sum {
			found = append(found, a)
		}
	}
	return found
}

// readAppended reads a revision that has no copy of its own.
func (s *Space) readAppended(name string, revision int) ([]byte, error) {
	r, err := s.numbered(keepDir, name, pageSuffix)
	i, _ := slices.BinarySearch(r.Kept, revision)
	run := s.additions(name, revision)
	isAddition := len(run) > 0 && run[0].revision == revision
	if err != nil || i == len(r.Kept) || !isAddition {
		return nil, ErrNotFound
	}

	later, err := s.readKept(name, r.Kept[i])
	if err != nil {
		return nil, err
	}
	text, ok := run[0].cut(later)
	if !ok {
		return nil, ErrNotFound
	}
	return text, nil
}
