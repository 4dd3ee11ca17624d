package store

import (
	"slices"
	"strings"
)

// checkIndex keeps Phoebe's list of names true, if there is one. Phoebe trusts
// it, and garbles names beyond ASCII when it has to make a new one.
func (s *Space) checkIndex() {
	name := s.path(indexFile)
	data, _, err := s.readFile(name)
	if absent(err) {
		return
	}
	var right []string
	for _, p := range s.Pages() {
		right = append(right, p.Name)
	}
	listed := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' })
	if slices.SortFunc(listed, compareNames); slices.Equal(listed, right) {
		return
	}
	if s.replace(name, []byte(strings.Join(append(right, ""), "\n"))) != nil {
		_ = s.remove(name) // none is better than a wrong one; on a read-only wiki it stays
	}
}
