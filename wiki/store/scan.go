package store

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
)

// scanned is what page/ holds.
type scanned struct {
	byName   map[string]*Page
	oddFiles map[string][]string // see Space
	problems []string
}

// scan lists page/.
func (s *Space) scan() (scanned, error) {
	found := scanned{byName: map[string]*Page{}, oddFiles: map[string][]string{}}
	dir, err := s.wiki.root.OpenRoot(s.path(pageDir))
	if absent(err) {
		return found, nil
	}
	if err != nil {
		return found, err
	}
	defer dir.Close()
	files, err := s.list(s.path(pageDir))
	found.byName = make(map[string]*Page, len(files))
	for _, file := range files {
		name, ok := pageName(file)
		if !ok {
			continue
		}
		if isOdd(name, file) {
			found.oddFiles[name] = append(found.oddFiles[name], file)
		}
		info, err := dir.Lstat(file) // one system call, where s.statPage needs several
		if err != nil || !info.Mode().IsRegular() || checkName(name) != nil {
			info, err = s.statPage(name, file)
		}
		if err != nil {
			found.problems = append(found.problems, fmt.Sprintf("%q is not served: %v", s.path(pageDir, file), err))
			continue
		}
		p := newPage(name, file, info)
		if twin := found.byName[name]; twin != nil {
			if preferFile(name, twin.file, file) < 0 {
				p, twin = twin, p
			}
			problem := fmt.Sprintf("%+q is not served: %+q holds the same page", s.path(pageDir, twin.file), p.file)
			found.problems = append(found.problems, problem)
		}
		found.byName[name] = p
	}
	return found, err
}

func (s *Space) statPage(name, file string) (fs.FileInfo, error) {
	if err := checkName(name); err != nil {
		return nil, err
	}
	info, err := s.wiki.root.Stat(s.path(pageDir, file))
	if err == nil && !info.Mode().IsRegular() {
		err = errors.New("it is not a regular file")
	}
	return info, err
}

// preferFile orders the files that hold one page: first the one that Phoebe would read.
func preferFile(name, a, b string) int {
	switch name + pageSuffix {
	case a:
		return -1
	case b:
		return 1
	}
	return strings.Compare(a, b)
}
