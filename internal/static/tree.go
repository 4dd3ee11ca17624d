package static

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/text/unicode/norm"

	"daphnis/internal/base/textfile"
)

// tree is a mount while one request or walk looks at it. It is opened anew each
// time, so that a folder can be replaced while we run. It is for one goroutine.
type tree struct {
	Mount
	root     *os.Root
	base     string // Dir as an absolute path without symbolic links
	verdicts *verdicts

	metas   map[string]meta // by folder, as path.Dir writes it
	places  map[string]place
	targets map[string]string // where each folder is, past symbolic links
	used    map[string]bool   // the zones that have withheld something
}

func (m Mount) open(known *verdicts) (*tree, error) {
	base, err := filepath.Abs(m.Dir)
	if err != nil {
		return nil, err
	}
	base, err = filepath.EvalSymlinks(base)
	if err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(base)
	if err != nil {
		return nil, err
	}
	return &tree{
		Mount: m, root: root, base: base, verdicts: known,
		metas: map[string]meta{}, places: map[string]place{},
		targets: map[string]string{}, used: map[string]bool{},
	}, nil
}

func (t *tree) close() { _ = t.root.Close() }

// onDisk returns where a name is. The disk may hold its accents decomposed.
func (t *tree) onDisk(name string) string {
	at := filepath.Join(t.base, name)
	decomposed := norm.NFD.String(name)
	if decomposed == name {
		return at
	}
	if _, err := os.Lstat(at); err == nil {
		return at
	}
	return filepath.Join(t.base, decomposed)
}

// read returns the start of a text that is served, or nil.
func (t *tree) read(name string, most int64) []byte {
	f, _, err := t.openServed(name)
	if err != nil {
		return nil
	}
	defer f.Close()
	data, _ := io.ReadAll(io.LimitReader(f, most))
	text, _ := textfile.Decode(data)
	return text
}

// read is tree.read for a single file.
func (m Mount) read(name string, most int64) []byte {
	t, err := m.open(nil)
	if err != nil {
		return nil
	}
	defer t.close()
	return t.read(name, most)
}

// maxSettings is how much of a .meta or .molly file is read.
const maxSettings = 256 << 10

// readSettings reads a file of the old server's. It may lie outside the mount, and is never sent.
func readSettings(file string) (text []byte, whole bool, err error) {
	info, err := os.Stat(file)
	if err != nil || !info.Mode().IsRegular() {
		return nil, false, fs.ErrNotExist
	}
	f, err := os.Open(file)
	if err != nil {
		return nil, false, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxSettings))
	text, _ = textfile.Decode(data)
	return text, info.Size() <= maxSettings, err
}
