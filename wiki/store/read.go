package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"
)

// MaxPageSize is the largest page that is read, whoever put it on disk.
const MaxPageSize = 16 << 20

// ErrTooLarge reports a page over MaxPageSize.
var ErrTooLarge = errors.New("the page is larger than 16 MiB")

// absent reports whether err means that there is no such file.
func absent(err error) bool {
	cannotExist := errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.ENAMETOOLONG)
	return cannotExist || errors.Is(err, fs.ErrNotExist) || errors.Is(err, ErrNotFound)
}

// open opens a regular file.
func (s *Space) open(name string) (*os.File, fs.FileInfo, error) {
	// O_NONBLOCK keeps a named pipe from hanging the request.
	f, err := s.wiki.root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if absent(err) {
		return nil, nil, ErrNotFound
	}
	if err != nil {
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
	}
	if err != nil {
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
	// Wait for a renaming that is under way, so that MovedTo can tell the caller where the page went.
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
	if p.size <= MaxPageSize {
		size := int(p.size)
		buf := buffer(size + 1)[:size+1] // one more, to notice that it has grown
		if s.wiki.readQuickly(file, buf) == size {
			return buf[:size], nil
		}
	}
	data, _, err := s.readFile(file)
	return data, err
}

func (s *Space) isLink(name string) bool {
	_, err := s.wiki.root.Readlink(name)
	return err == nil
}
