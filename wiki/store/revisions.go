package store

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"daphnis/internal/wiki/synccopy"
)

// Revisions describes a page's past, as keep/ has it.
type Revisions struct {
	Kept    []int // ascending; operators prune them, so there may be gaps
	Current int   // 0 if the page does not exist
}

// Next returns the number after the highest kept revision.
func (r Revisions) Next() int {
	if len(r.Kept) == 0 {
		return 1
	}
	return r.Kept[len(r.Kept)-1] + 1
}

// Has reports whether revision n can be read.
func (r Revisions) Has(n int) bool {
	_, kept := slices.BinarySearch(r.Kept, n)
	return kept || n > 0 && n == r.Current
}

// Before returns the latest kept revision before n, or 0.
func (r Revisions) Before(n int) int {
	if i, _ := slices.BinarySearch(r.Kept, n); i > 0 {
		return r.Kept[i-1]
	}
	return 0
}

// Revisions lists the revisions of a page.
func (s *Space) Revisions(name string) (Revisions, error) {
	s.moving.RLock()
	defer s.moving.RUnlock()
	return s.revisions(name)
}

func (s *Space) revisions(name string) (Revisions, error) {
	if checkName(name) != nil || synccopy.Is(name) {
		return Revisions{}, nil
	}
	r, err := s.numbered(keepDir, name, pageSuffix)
	r.Kept = s.withAppended(name, r.Kept)
	if s.Page(name) != nil {
		r.Current = r.Next()
	}
	return r, err
}

// numbered lists the files called N+suffix in dir/name.
func (s *Space) numbered(dir, name, suffix string) (r Revisions, err error) {
	for _, spelling := range spellings(name) {
		files, err := s.list(s.path(dir, spelling))
		if err != nil {
			return r, fmt.Errorf("cannot list revisions: %w", err)
		}
		for _, file := range files {
			digits, ok := strings.CutSuffix(strings.ToLower(file), suffix)
			n, err := strconv.ParseUint(digits, 10, 30)
			if ok && err == nil && n > 0 {
				r.Kept = append(r.Kept, int(n))
			}
		}
	}
	slices.Sort(r.Kept)
	r.Kept = slices.Compact(r.Kept)
	return r, nil
}

func (s *Space) keptPath(name string, n int) string {
	return s.path(keepDir, name, strconv.Itoa(n)+pageSuffix)
}

// ReadRevision returns revision n of a page, which may be the current one.
func (s *Space) ReadRevision(name string, n int) ([]byte, error) {
	s.moving.RLock()
	defer s.moving.RUnlock()
	return s.readRevision(name, n)
}

func (s *Space) readRevision(name string, n int) ([]byte, error) {
	r, err := s.revisions(name)
	switch {
	case err != nil:
		return nil, err
	case !r.Has(n):
		return nil, ErrNotFound
	case n == r.Current:
		return s.readPage(newBuffer, name)
	}
	if data, err := s.readKept(name, n); !absent(err) {
		return data, err
	}
	return s.readAppended(name, n)
}

func (s *Space) readKept(name string, n int) ([]byte, error) {
	for _, spelling := range spellings(name) {
		for _, suffix := range []string{pageSuffix, strings.ToUpper(pageSuffix)} {
			if data, _, err := s.readFile(s.path(keepDir, spelling, strconv.Itoa(n)+suffix)); !absent(err) {
				return data, err
			}
		}
	}
	return nil, ErrNotFound
}

func (s *Space) nextRevision(name string) int32 {
	r, _ := s.numbered(keepDir, name, pageSuffix) // reported when a revision is asked for
	return int32(r.Next())
}
