package store

import "slices"

// If each comment kept a copy of its page, storage would grow with the square
// of what was sent. So in a run of added lines only the last revision keeps its
// copy, and the others are cut from the start of that.

// appendedTo returns the notes of a page's revisions that were made by adding to it.
func (s *Space) appendedTo(name string) map[int]*Note {
	s.mu.RLock()
	defer s.mu.RUnlock()
	var found map[int]*Note
	for c := s.history.last(name); c.Name != ""; c = s.history.at(c.previous) {
		if c.Note != nil && c.Note.Kind.appends() && c.Action == SavedPage {
			if found == nil {
				found = map[int]*Note{}
			}
			found[int(c.Revision)] = c.Note
		}
	}
	return found
}

// cut returns the revision that n describes, if later starts with it.
func (n *Note) cut(later []byte) ([]byte, bool) {
	if n == nil || n.Size <= 0 || n.Size > len(later) || Checksum(later[:n.Size]) != n.Sum {
		return nil, false
	}
	return later[:n.Size], true
}

// dropCopy removes the copy of a revision if it can be cut from next, which is kept.
func (s *Space) dropCopy(name string, revision int, next []byte) {
	notes := s.appendedTo(name)
	if text, covered := notes[revision].cut(next); covered && notes[revision+1] != nil && s.fingerprint(s.keptPath(name, revision)) == fingerprintOf(sumOf(text)) {
		_ = s.remove(s.keptPath(name, revision)) // or it only takes room
	}
}

// withAppended adds the revisions that can be cut from one of the kept ones.
func (s *Space) withAppended(name string, kept []int) []int {
	if len(kept) == 0 || len(kept) == kept[len(kept)-1] {
		return kept
	}
	notes, all := s.appendedTo(name), slices.Clone(kept)
	for i, n := range kept {
		for ; notes[n] != nil && notes[n-1] != nil && (i == 0 || n-1 > kept[i-1]); n-- {
			all = append(all, n-1)
		}
	}
	slices.Sort(all)
	return all
}

// readAppended reads a revision that has no copy of its own.
func (s *Space) readAppended(name string, revision int) ([]byte, error) {
	r, err := s.numbered(keepDir, name, pageSuffix)
	i, _ := slices.BinarySearch(r.Kept, revision)
	if err != nil || i == len(r.Kept) {
		return nil, ErrNotFound
	}
	later, err := s.readKept(name, r.Kept[i])
	if text, ok := s.appendedTo(name)[revision].cut(later); ok || err != nil {
		return text, err
	}
	return nil, ErrNotFound
}
