package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"daphnis/internal/wiki/synccopy"
)

// MaxPageSize is the largest page that is read, whoever put it on disk.
const MaxPageSize = 16 << 20

// ErrTooLarge reports a page over MaxPageSize.
var ErrTooLarge = errors.New("the page is larger than 16 MiB")

// absent reports whether err means that there is no such file.
func absent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.ENAMETOOLONG) || errors.Is(err, ErrNotFound)
}

// open opens a regular file.
func (s *Space) open(name string) (*os.File, fs.FileInfo, error) {
	// O_NONBLOCK keeps a named pipe from hanging the request.
	f, err := s.wiki.root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if absent(err) {
		return nil, nil, ErrNotFound
	} else if err != nil {
		return nil, nil, err
	}
	info, err := f.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = ErrNotFound
	}
	if err != nil {
		_ = f.Close()
		return nil, nil, err
	}
	return f, info, nil
}

func (s *Space) readFile(name string) ([]byte, fs.FileInfo, error) {
	f, info, err := s.open(name)
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	if info.Size() > MaxPageSize {
		return nil, nil, ErrTooLarge
	}
	data := make([]byte, info.Size())
	n, err := io.ReadFull(f, data)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) { // an editor is rewriting it
		err = nil
	}
	return data[:n], info, err
}

// list returns the names in a folder; an absent folder has none.
func (s *Space) list(dir string) ([]string, error) {
	if names, ok := s.wiki.listQuickly(dir); ok {
		return names, nil
	}
	f, err := s.wiki.root.OpenFile(dir, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if absent(err) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	names, err := f.Readdirnames(-1)
	if absent(err) {
		err = nil
	}
	return names, err
}

func (s *Space) exists(name string) bool {
	_, err := s.wiki.root.Lstat(name)
	return err == nil
}

func (s *Space) isSameFile(a, b string) bool {
	first, err := s.wiki.root.Lstat(a)
	if err != nil {
		return false
	}
	second, err := s.wiki.root.Lstat(b)
	return err == nil && os.SameFile(first, second)
}

func (s *Space) sizeOf(name string) int64 {
	if info, err := s.wiki.root.Stat(name); err == nil {
		return info.Size()
	}
	return 0
}

// Read returns the bytes of a page as they are on disk.
func (s *Space) Read(name string) ([]byte, error) {
	return s.ReadInto(newBuffer, name)
}

// ReadInto is Read for callers that have memory to offer: buffer returns room for n bytes.
func (s *Space) ReadInto(buffer func(n int) []byte, name string) ([]byte, error) {
	data, err := s.readPage(buffer, name)
	if !errors.Is(err, ErrNotFound) {
		return data, err
	}
	// If the page is being renamed, then after this MovedTo knows.
	s.moving.RLock()
	defer s.moving.RUnlock()
	return s.readPage(buffer, name)
}

func newBuffer(n int) []byte { return make([]byte, 0, n) }

func (s *Space) readPage(buffer func(n int) []byte, name string) ([]byte, error) {
	p := s.Page(name)
	if p == nil {
		return nil, ErrNotFound
	}
	file := s.path(pageDir, p.file)
	if size := int(min(p.size, MaxPageSize+1)); size <= MaxPageSize {
		buf := buffer(size + 1)[:size+1] // one more, to notice that it has grown
		if s.wiki.readQuickly(file, buf) == size {
			return buf[:size], nil
		}
	}
	data, _, err := s.readFile(file)
	return data, err
}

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
			if n, err := strconv.ParseUint(digits, 10, 30); ok && err == nil && n > 0 {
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
