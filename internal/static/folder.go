// Package static serves folders of files as they are, the way Agate does.
package static

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/text/unicode/norm"

	"daphnis/internal/route"
)

// Mount is a folder and where it is served.
type Mount struct {
	Path    string // clean, and "/" for the whole capsule
	Dir     string
	Host    string
	Listing bool
}

// address returns the path at which a name in the folder is served.
func (m Mount) address(name string) string { return strings.TrimSuffix(m.Path, "/") + "/" + name }

// isHidden holds for dot files, but for the folder of RFC 8615.
func isHidden(name string) bool {
	for segment := range strings.SplitSeq(name, "/") {
		if strings.HasPrefix(segment, ".") && segment != ".well-known" || strings.Contains(segment, `\`) {
			return true
		}
	}
	return false
}

// open reports fs.ErrNotExist for all that a visitor may not have, symbolic
// links that lead out of the folder included.
func open(root *os.Root, name string) (*os.File, fs.FileInfo, error) {
	name = path.Clean("./" + name)
	f, err := root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if decomposed := norm.NFD.String(name); err != nil && decomposed != name {
		f, err = root.OpenFile(decomposed, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	}
	if errors.Is(err, syscall.EMFILE) {
		return nil, nil, err
	} else if err != nil {
		return nil, nil, fs.ErrNotExist
	}
	info, err := f.Stat()
	if err != nil || !info.IsDir() && !info.Mode().IsRegular() {
		_ = f.Close()
		return nil, nil, fs.ErrNotExist
	}
	return f, info, nil
}

// indexOf returns the file that stands for a folder, or "".
func indexOf(root *os.Root, dir string) string {
	for _, index := range []string{"index.gmi", "index.GMI", "index.gemini"} {
		if f, info, err := open(root, path.Join(dir, index)); err == nil {
			if _ = f.Close(); !info.IsDir() {
				return path.Join(dir, index)
			}
		}
	}
	return ""
}

// lists reports whether a folder without an index file shows its names.
func (m Mount) lists(root *os.Root, dir string) bool {
	_, err := root.Stat(path.Join(dir, listingFile))
	return (m.Listing || err == nil) && m.address(dir) != "/"
}

// list returns what a visitor can fetch in a folder, and what not. Folders end in a slash.
func list(root *os.Root, dir string) (names, left []string, err error) {
	f, _, err := open(root, dir)
	if err != nil {
		return nil, nil, err
	}
	defer f.Close()
	entries, err := f.ReadDir(-1)
	for _, entry := range entries {
		kind := entry.Type()
		if kind&fs.ModeSymlink != 0 {
			if info, err := root.Stat(path.Join(dir, entry.Name())); err == nil {
				kind = info.Mode().Type()
			}
		}
		switch name := norm.NFC.String(entry.Name()); {
		case isHidden(name) || !kind.IsDir() && !kind.IsRegular():
			left = append(left, name)
		case kind.IsDir():
			names = append(names, name+"/")
		default:
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names, left, err
}

const (
	// maxDepth stops a folder that links to itself, and maxFolders several of them.
	maxDepth   = 16
	maxFolders = 100_000
)

// folder is one stop of a walk.
type folder struct {
	root        *os.Root
	dir         string // "" or with a final slash
	names, left []string
	shadowed    []string // the wiki answers at their addresses
}

// walk visits the folders of a mount that are served.
func (m Mount) walk(each func(folder)) error {
	root, err := os.OpenRoot(m.Dir)
	if err != nil {
		return err
	}
	defer root.Close()
	queue := []string{""}
	for i := 0; i < len(queue) && i < maxFolders; i++ {
		f := folder{root: root, dir: queue[i]}
		names, left, listErr := list(root, f.dir)
		f.left, err = left, errors.Join(err, listErr)
		for _, name := range names {
			address := m.address(f.dir + name)
			if !route.Mountable(address) && address != "/do/" {
				f.shadowed = append(f.shadowed, name)
				continue
			}
			if f.names = append(f.names, name); strings.HasSuffix(name, "/") && strings.Count(f.dir, "/") < maxDepth {
				queue = append(queue, f.dir+name)
			}
		}
		each(f)
	}
	return err
}
