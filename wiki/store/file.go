package store

import (
	"hash/crc32"
	"io"
	"os"
	"path"
	"slices"
	"strconv"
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

// Staged is an upload that is on the disk, but has no name yet. It must be closed.
type Staged struct {
	space *Space
	name  string
	sum   uint32 // its Checksum
}

// Stage streams an upload to the disk. It takes no lock, since that may last minutes.
func (s *Space) Stage(body io.Reader) (Staged, error) {
	sum := crc32.NewIEEE()
	name, err := s.stage(io.TeeReader(body, sum))
	return Staged{s, name, sum.Sum32()}, err
}

// Open returns the upload's content, which the caller must close.
func (u Staged) Open() (*os.File, error) {
	f, _, err := u.space.open(u.name)
	return f, err
}

// Close discards the upload, unless it has been saved.
func (u Staged) Close() { u.space.unstage(u.name) }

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

// Save gives the upload its name. A file that it replaces is kept.
func (u Staged) Save(name, mediaType string, by Edit) error {
	if err := u.space.CheckFileName(name); err != nil {
		return err
	}
	return u.space.writing(name, true, func() error { return u.saveLocked(name, mediaType, deed{Edit: by}) })
}

// maxNamesakes is how many numbered names SaveBeside tries.
const maxNamesakes = 10_000

// SaveBeside is Save that replaces nothing. If "image.png" is taken, it takes
// the first free one of "image-2.png", "image-3.png" and so on. If one of those
// has the very same content, it stores nothing and returns that name.
func (u Staged) SaveBeside(name, mediaType string, by Edit) (saved string, err error) {
	s := u.space
	if err := s.CheckFileName(name); err != nil {
		return "", err
	}
	err = s.exclusively(func() error {
		for n := 1; n <= maxNamesakes; n++ {
			saved = numberedName(name, n)
			spelling, taken := s.fileSpelling(saved)
			if !taken && s.checkCase(saved, true) == nil {
				return u.saveLocked(saved, mediaType, deed{Edit: by})
			}
			if taken && s.checkCase(saved, true) == nil && s.sameContent(u.name, s.path(fileDir, spelling)) {
				return nil
			}
		}
		return NameError("is taken, and so are 10,000 numbered ones; choose another")
	})
	return saved, err
}

// numberedName puts n before the extension, unless it is 1.
func numberedName(name string, n int) string {
	if n == 1 {
		return name
	}
	extension := path.Ext(name)
	if len(extension) > MaxName/2 {
		extension = ""
	}
	ending := "-" + strconv.Itoa(n) + extension
	return textfile.Truncate(strings.TrimSuffix(name, extension), MaxName-len(ending)) + ending
}

func (s *Space) sameContent(a, b string) bool {
	return s.sizeOf(a) == s.sizeOf(b) && s.fingerprint(a) == s.fingerprint(b)
}

func (u Staged) saveLocked(name, mediaType string, by deed) error {
	s := u.space
	meta, err := s.stage(strings.NewReader(typeHeader + " " + mediaType + "\n"))
	if err != nil {
		return err
	}
	defer s.unstage(meta)
	spelling, exists := s.fileSpelling(name)
	target := s.path(fileDir, spelling)
	j := journal{Moves: []move{{u.name, target}, {meta, s.path(metaDir, spelling)}}}
	size := s.sizeOf(u.name)
	c := by.change(name, SavedFile, time.Now().Unix(), size-s.sizeOf(target))
	c.facts.Replaced = new(undo.Nothing)
	if c.Note != nil {
		c.Note.Size = int(size)
		c.Note.Sum = u.sum
	}
	if exists {
		versions, err := s.FileVersions(name)
		if err != nil {
			return err
		}
		j.Old = s.fingerprint(target)
		j.New = s.fingerprint(u.name)
		j.Keep = s.retire(name, spelling, versions.Next())
		c.facts.Replaced = new(undo.Content(versions.Next()))
	}
	return s.commitFile(j, c)
}

// SaveFile stages and saves an upload, without a note. If body fails, nothing is stored.
func (s *Space) SaveFile(name, mediaType string, body io.Reader, by Author) error {
	return s.PutFile(name, mediaType, body, Edit{Author: by})
}

// PutFile is SaveFile with a note.
func (s *Space) PutFile(name, mediaType string, body io.Reader, by Edit) error {
	if err := s.CheckFileName(name); err != nil {
		return err
	}
	upload, err := s.Stage(body)
	if err != nil {
		return err
	}
	defer upload.Close()
	return upload.Save(name, mediaType, by)
}

// DeleteFile is RemoveFile without a note.
func (s *Space) DeleteFile(name string, by Author) error { return s.RemoveFile(name, Edit{Author: by}) }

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

// FileVersions lists the versions of an upload that were replaced or deleted.
func (s *Space) FileVersions(name string) (Revisions, error) {
	if err := checkName(name); err != nil {
		return Revisions{}, err
	}
	return s.numbered(keepFileDir, name, "")
}

// IsVersion reports whether an upload has the content of one of its FileVersions.
func (s *Space) IsVersion(name string, version int) bool {
	spelling, exists := s.fileSpelling(name)
	return exists && s.fingerprint(s.path(fileDir, spelling)) == s.fingerprint(s.path(keepFileDir, name, strconv.Itoa(version)))
}

// RestoreFile brings back the version of an upload that was last replaced or deleted.
func (s *Space) RestoreFile(name string, by Author) error {
	versions, err := s.FileVersions(name)
	if err != nil {
		return err
	}
	return s.RestoreVersion(name, versions.Next()-1, Edit{Author: by})
}

// RestoreVersion brings back one of FileVersions.
func (s *Space) RestoreVersion(name string, version int, by Edit) error {
	if err := checkName(name); err != nil {
		return err
	}
	if err := s.CheckFileName(name); err != nil {
		return err
	}
	return s.writing(name, true, func() error { return s.restoreLocked(name, version, deed{Edit: by}) })
}

func (s *Space) restoreLocked(name string, version int, by deed) error {
	kept := s.path(keepFileDir, name, strconv.Itoa(version))
	f, _, err := s.open(kept)
	if err != nil {
		return err
	}
	defer f.Close()
	upload, err := s.Stage(f)
	if err != nil {
		return err
	}
	defer upload.Close()
	return upload.saveLocked(name, s.typeIn(kept+metaSuffix), by)
}

// retire returns where an upload and its type go, to be kept as a version.
func (s *Space) retire(name, spelling string, version int) []move {
	kept := s.path(keepFileDir, name, strconv.Itoa(version))
	moves := []move{{s.path(fileDir, spelling), kept}}
	if meta := s.path(metaDir, spelling); s.exists(meta) {
		moves = append(moves, move{meta, kept + metaSuffix})
	}
	return moves
}

func (s *Space) commitFile(j journal, c Change) error {
	changes := []Change{c}
	if err := s.commit(j, changes); err != nil {
		return err
	}
	s.publish(nil, changes...)
	return nil
}
