package store

import (
	"hash/crc32"
	"io"
	"os"
	"path"
	"strconv"
	"strings"
	"time"

	"daphnis/internal/base/textfile"
	"daphnis/wiki/internal/undo"
)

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
			switch {
			case s.checkCase(saved, true) != nil: // the disk takes it for another file's name
			case !taken:
				return u.saveLocked(saved, mediaType, deed{Edit: by})
			case s.sameContent(u.name, s.path(fileDir, spelling)):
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

// PutFile stages and saves an upload. If body fails, nothing is stored.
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
