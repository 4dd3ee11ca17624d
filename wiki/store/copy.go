package store

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"

	"golang.org/x/text/unicode/norm"
)

// Anyone may overwrite or remove a file in page/, and keep/ cannot hold the
// current revision, since Phoebe counts on that. So the server has a copy of its
// own of each page. When the two differ, the copy goes to keep/, and the file is
// the next revision.
//
// A copy starts with a line that gives its format, its revision and its checksum.
// It has the time of the page's file, so that the start need not read either.
const (
	copyDir        = "current"
	copyHeader     = "daphnis-copy-1 %010d %016x\n"
	copyHeaderSize = len("daphnis-copy-1 ") + 10 + 1 + 16 + 1
)

type ownCopy struct {
	revision int
	text     []byte
	modified time.Time // of one that was read
}

func (c ownCopy) encode() []byte {
	return append(fmt.Appendf(nil, copyHeader, c.revision, sumOf(c.text)), c.text...)
}

func (s *Space) copyPath(name string) string { return s.path(workDir, copyDir, name) }

// readCopy returns nil if there is none, or if a crash has torn it.
func (s *Space) readCopy(name string) (*ownCopy, error) {
	f, info, err := s.open(s.copyPath(name))
	if absent(err) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, int64(copyHeaderSize+MaxPageSize)))
	if err != nil || len(data) < copyHeaderSize {
		return nil, err
	}
	c := &ownCopy{text: data[copyHeaderSize:], modified: info.ModTime()}
	var sum uint64
	_, err = fmt.Sscanf(string(data[:copyHeaderSize]), copyHeader, &c.revision, &sum)
	if err != nil || c.revision < 1 || sum != sumOf(c.text) {
		return nil, nil
	}
	return c, nil
}

// stageCopy prepares the copy that goes with a save.
func (s *Space) stageCopy(name string, c ownCopy, modified time.Time) (move, error) {
	staged, err := s.stage(bytes.NewReader(c.encode()))
	if err == nil {
		s.setTime(staged, modified)
	}
	return move{staged, s.copyPath(name)}, err
}

// writeCopy copies a page that came from the disk. Nobody was told that this text
// is safe, so it is not flushed.
func (s *Space) writeCopy(p *Page, revision int) error {
	text, info, err := s.readFile(s.path(pageDir, p.file))
	switch {
	case errors.Is(err, ErrTooLarge):
		return s.remove(s.copyPath(p.Name))
	case err != nil || !p.sameStat(newPage(p.Name, p.file, info)): // the watcher will tell
		return nil
	}
	p.sum.CompareAndSwap(0, sumOf(text))
	if !p.holds(text) { // likewise
		return nil
	}

	if err := s.makeDir(s.path(workDir, copyDir)); err != nil {
		return err
	}
	name := s.copyPath(p.Name)
	if err := s.wiki.root.WriteFile(name, ownCopy{revision: revision, text: text}.encode(), 0o666); err != nil {
		return errors.Join(err, s.remove(name))
	}
	s.giveToOwner(name)
	s.setTime(name, p.Modified())
	p.copied = true
	return nil
}

func (s *Space) setTime(name string, t time.Time) {
	_ = s.wiki.root.Chtimes(name, t, t) // without it, the next start only has more to read
}

// copyInfo is what a copy's own size and time say about its page.
type copyInfo struct{ size, modified int64 }

func (c copyInfo) fits(p *Page) bool { return c == copyInfo{p.size, p.modified} }

// scanCopies lists the copies, by page. If that fails, a save will say why.
func (s *Space) scanCopies() map[string]copyInfo {
	dir, err := s.wiki.root.OpenRoot(s.path(workDir, copyDir))
	if err != nil {
		return nil
	}
	defer dir.Close()
	files, _ := s.list(s.path(workDir, copyDir))
	copies := make(map[string]copyInfo, len(files))
	for _, file := range files {
		info, err := dir.Lstat(file)
		name := norm.NFC.String(file)
		if err == nil && checkName(name) == nil {
			copies[name] = copyInfo{info.Size() - int64(copyHeaderSize), info.ModTime().UnixNano()}
		}
	}
	return copies
}

// rescue sees to it that a copy's text is in keep/, before the copy goes. It
// returns the file that it wrote, if any, which is still to be flushed.
func (s *Space) rescue(name string, c *ownCopy) (written string, err error) {
	r, err := s.numbered(keepDir, name, pageSuffix)
	if err != nil {
		return "", err
	}
	written = s.keptPath(name, c.revision)
	if c.revision < r.Next() { // Phoebe, or git, has given the page later revisions
		kept, err := s.readKept(name, c.revision)
		// A power cut may have torn the file when this was last tried.
		isTorn := err == nil && bytes.HasPrefix(c.text, bytes.TrimRight(kept, "\x00"))
		switch {
		case absent(err) || bytes.Equal(kept, c.text):
			return "", nil
		case !isTorn:
			written = s.path(keepDir, name, fmt.Sprintf("twin-%d-%016x.txt", c.revision, sumOf(c.text)))
			s.wiki.log.Warn("another program gave a revision's number to a different text; ours is put beside it",
				"file", written)
		}
	}
	return written, s.writeUnflushed(written, c.text)
}
