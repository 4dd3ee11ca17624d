package store

import (
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// This file is about two names for one thing: files that spell one page's name
// in different ways, and disks that take different names for one file.

func isOdd(name, file string) bool {
	stem, ok := strings.CutSuffix(file, pageSuffix)
	return !ok || stem != name
}

// noteOddFile remembers a file that spells its page's name another way, if it is there.
func (s *Space) noteOddFile(name, file string) {
	if isOdd(name, file) && !slices.Contains(s.oddFiles[name], file) && s.exists(s.path(pageDir, file)) {
		s.oddFiles[name] = append(s.oddFiles[name], file)
	}
}

// filesFor returns the files in page/ that may hold a page, the preferred one first.
func (s *Space) filesFor(name string) []string {
	return append([]string{name + pageSuffix}, slices.Sorted(slices.Values(s.oddFiles[name]))...)
}

// retireTwins returns moves that take the unserved files of a page to the
// revisions of owner, so that none of them takes the page's place.
func (s *Space) retireTwins(name, owner string, revision int) (moves []move) {
	served := s.Page(name)
	for i, file := range s.oddFiles[name] {
		from := s.path(pageDir, file)
		if s.exists(from) && (served == nil || served.file != file) {
			moves = append(moves, move{from, s.path(keepDir, owner, fmt.Sprintf("twin-%d-%d.txt", revision, i))})
		}
	}
	return moves
}

// checkCase refuses a name that this disk takes for another's.
func (s *Space) checkCase(name string, file bool) error {
	places := []string{s.path(fileDir, name), s.path(keepFileDir, name)}
	if !file {
		if s.Page(name) != nil && !s.hasNamesake(name) { // the usual case, without a listing
			return nil
		}
		places = []string{s.path(pageDir, name+pageSuffix), s.path(keepDir, name)}
	}
	for _, place := range places {
		info, err := s.wiki.root.Lstat(place)
		if err != nil || path.Base(path.Dir(place)) == keepDir && s.mindsCase(place) {
			continue
		}
		entries, err := s.list(path.Dir(place))
		if err != nil {
			return err
		}
		nameOf := norm.NFC.String
		if path.Base(path.Dir(place)) == pageDir {
			nameOf = func(entry string) string {
				page, _ := pageName(entry)
				return page
			}
		}
		isSameFile := func(entry string) bool {
			theirs, err := s.wiki.root.Lstat(path.Join(path.Dir(place), entry))
			return err == nil && os.SameFile(info, theirs)
		}
		if other := takenFor(name, entries, nameOf, isSameFile); other != "" {
			return NameError(fmt.Sprintf("differs from “%s” only in letter case, which this server's disk ignores", other))
		}
	}
	return nil
}

// mindsCase reports whether the disk tells a file from the same in other letter
// case. That is quicker to try than listing a large folder.
func (s *Space) mindsCase(place string) bool {
	dir, name := path.Split(place)
	swapped := strings.Map(func(r rune) rune {
		if r < utf8.RuneSelf && unicode.IsLetter(r) {
			return r ^ ('a' - 'A')
		}
		return r
	}, name)
	return !s.exists(dir + swapped)
}

// takenFor returns the other name that a disk takes a name for, or "". The disk has said that
// the name exists. Some disks give each spelling a file number of its own; there the listing tells.
func takenFor(name string, entries []string, nameOf func(string) string, isSameFile func(string) bool) string {
	listed := slices.ContainsFunc(entries, func(entry string) bool { return nameOf(entry) == name })
	for _, entry := range entries {
		other := nameOf(entry)
		differsInCase := other != name && strings.EqualFold(other, name)
		if differsInCase && (!listed || isSameFile(entry)) {
			return other
		}
	}
	return ""
}

// hasNamesake reports whether another page has the same name in other letter case.
func (s *Space) hasNamesake(name string) bool {
	pages := s.Pages()
	i, _ := slices.BinarySearchFunc(pages, name, comparePage)
	return slices.ContainsFunc(pages[max(0, i-1):min(len(pages), i+2)], func(p *Page) bool {
		return p.Name != name && strings.EqualFold(p.Name, name)
	})
}
