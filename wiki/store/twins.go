package store

import (
	"fmt"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// This file is about two names for one thing: files that spell one page's name
// in different ways, and disks that take different names for one file.

// filesOf returns every file in page/ that holds the named page.
func (s *Space) filesOf(name string) (found []string, err error) {
	files, err := s.list(s.path(pageDir))
	for _, file := range files {
		if held, _ := pageName(file); held == name {
			found = append(found, s.path(pageDir, file))
		}
	}
	return found, err
}

// retireTwins returns moves that take the unserved files of a page to the
// revisions of owner, so that none of them takes the page's place.
func (s *Space) retireTwins(name, owner string, revision int) (moves []move, err error) {
	files, err := s.filesOf(name)
	for i, file := range files {
		if p := s.Page(name); p == nil || p.file != path.Base(file) {
			moves = append(moves, move{file, s.path(keepDir, owner, fmt.Sprintf("twin-%d-%d.txt", revision, i))})
		}
	}
	return moves, err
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
		if err != nil {
			continue
		}
		entries, err := s.list(path.Dir(place))
		if err != nil {
			return err
		}
		nameOf := norm.NFC.String
		if path.Base(path.Dir(place)) == pageDir {
			nameOf = func(entry string) string { name, _ := pageName(entry); return name }
		}
		if other, found := takenFor(name, entries, nameOf, func(entry string) bool {
			theirs, err := s.wiki.root.Lstat(path.Join(path.Dir(place), entry))
			return err == nil && os.SameFile(info, theirs)
		}); found {
			return NameError(fmt.Sprintf("differs from “%s” only in letter case, which this server's disk ignores", other))
		}
	}
	return nil
}

// takenFor returns what a disk takes a name for, which it has said exists. Some
// disks give each spelling a file number of its own; there the listing tells.
func takenFor(name string, entries []string, nameOf func(string) string, isSameFile func(string) bool) (other string, found bool) {
	listed := slices.ContainsFunc(entries, func(entry string) bool { return nameOf(entry) == name })
	for _, entry := range entries {
		if other = nameOf(entry); other != name && strings.EqualFold(other, name) && (!listed || isSameFile(entry)) {
			return other, true
		}
	}
	return "", false
}

// hasNamesake reports whether another page has the same name in other letter case.
func (s *Space) hasNamesake(name string) bool {
	pages := s.Pages()
	i, _ := slices.BinarySearchFunc(pages, name, comparePage)
	return slices.ContainsFunc(pages[max(0, i-1):min(len(pages), i+2)], func(p *Page) bool {
		return p.Name != name && strings.EqualFold(p.Name, name)
	})
}
