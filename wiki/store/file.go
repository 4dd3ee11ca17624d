package store

import (
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"daphnis/internal/base/textfile"
	"daphnis/internal/wiki/synccopy"
	"daphnis/wiki/internal/undo"
)

const (
	typeHeader = "content-type:"
	metaSuffix = ".meta"
)

// isUpload reports whether a file in file/ is served.
func isUpload(name string) bool {
	return checkName(name) == nil && name[0] != '.' && !synccopy.Is(name)
}

// fileSpelling returns the name under which an upload is on disk.
func (s *Space) fileSpelling(name string) (string, bool) {
	if isUpload(name) {
		for _, spelling := range spellings(name) {
			if s.exists(s.path(fileDir, spelling)) {
				return spelling, true
			}
		}
	}
	return name, false
}

// HasFile reports whether there is an upload of that name.
func (s *Space) HasFile(name string) bool {
	_, ok := s.fileSpelling(name)
	return ok
}

// OpenFile opens an upload, and returns its media type if one is recorded.
func (s *Space) OpenFile(name string) (f *os.File, mediaType string, err error) {
	name, ok := s.fileSpelling(name)
	if !ok {
		return nil, "", ErrNotFound
	}
	f, _, err = s.open(s.path(fileDir, name))
	return f, s.typeIn(s.path(metaDir, name)), err
}

func (s *Space) typeIn(metaFile string) string {
	data, _, _ := s.readFile(metaFile) // files put there by hand have none
	text, _ := textfile.Decode(data)
	for line := range strings.Lines(strings.ToLower(string(text))) {
		if mediaType, ok := strings.CutPrefix(line, typeHeader); ok {
			return strings.TrimSpace(mediaType)
		}
	}
	return ""
}

// Files returns the names of the uploads, in order.
func (s *Space) Files() ([]string, error) {
	names, err := s.list(s.path(fileDir))
	names = slices.DeleteFunc(names, func(name string) bool { return !isUpload(name) })
	for i, name := range names {
		names[i] = norm.NFC.String(name)
	}
	slices.SortFunc(names, compareNames)
	return slices.Compact(names), err
}

// CheckFileName returns a NameError if no upload can be saved under this name.
func (s *Space) CheckFileName(name string) error {
	if strings.HasPrefix(name, ".") {
		return NameError("of a file cannot start with a dot")
	}
	if s.HasFile(name) {
		return nil
	}
	return CheckNewName(name)
}

// RemoveFile removes an upload, and keeps it.
func (s *Space) RemoveFile(name string, by Edit) error {
	return s.writing(name, true, func() error { return s.removeFileLocked(name, deed{Edit: by}) })
}

func (s *Space) removeFileLocked(name string, by deed) error {
	spelling, exists := s.fileSpelling(name)
	if !exists {
		return ErrNotFound
	}
	versions, err := s.FileVersions(name)
	if err != nil {
		return err
	}

	// A twin in another spelling goes too, or it would take the file's place.
	held := slices.DeleteFunc(spellings(name), func(other string) bool { return !s.exists(s.path(fileDir, other)) })
	version := versions.Next() + len(held) - 1
	j := journal{Delete: true}
	for i, spelling := range held {
		j.Moves = append(j.Moves, s.retire(name, spelling, version-i)...)
	}
	c := by.change(name, DeletedFile, time.Now().Unix(), -s.sizeOf(s.path(fileDir, spelling)))
	c.facts.Replaced = new(undo.Content(version))
	return s.commitFile(j, c)
}

func (s *Space) commitFile(j journal, c Change) error {
	changes := []Change{c}
	if err := s.commit(j, changes); err != nil {
		return err
	}
	s.publish(nil, changes...)
	return nil
}
