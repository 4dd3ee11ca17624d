// Package static serves folders of files as they are, the way Agate does.
package static

import (
	"errors"
	"io/fs"
	"iter"
	"os"
	"path"
	"path/filepath"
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
	Host    string // not read here; it lets a wiki.Mount convert to this type
	Listing bool
	Private bool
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
	decomposed := norm.NFD.String(name)
	if err != nil && decomposed != name {
		f, err = root.OpenFile(decomposed, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	}
	if errors.Is(err, syscall.EMFILE) {
		return nil, nil, err
	}
	if err != nil {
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
func (t *tree) indexOf(dir string) string {
	for _, index := range []string{"index.gmi", "index.GMI", "index.gemini"} {
		name := path.Join(dir, index)
		if info, err := t.stat(name); err == nil && !info.IsDir() {
			return name
		}
	}
	return ""
}

func (t *tree) stat(name string) (fs.FileInfo, error) {
	f, info, err := open(t.root, name)
	if err != nil {
		return nil, err
	}
	return info, f.Close()
}

// lists reports whether a folder without an index file shows its names.
func (t *tree) lists(dir string) bool {
	_, err := os.Stat(filepath.Join(t.onDisk(dir), listingFile))
	return (t.Listing || err == nil) && t.address(dir) != "/"
}

// list returns the files and folders in a folder, and apart from them the hidden and odd ones.
// Folders end in a slash.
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

// folder is one stop of a walk. Its names may still be withheld.
type folder struct {
	dir         string // "" or with a final slash
	names, left []string
	shadowed    []string // the wiki answers at their addresses
	err         error    // from listing it
}

// walk yields the folders that are served.
func (t *tree) walk() iter.Seq[folder] {
	return func(yield func(folder) bool) {
		if t.whyNotHere("") != "" {
			return
		}
		queue := []string{""}
		for i := 0; i < len(queue) && i < maxFolders; i++ {
			names, left, err := list(t.root, queue[i])
			f := folder{dir: queue[i], left: left, err: err}
			for _, name := range names {
				address := t.address(f.dir + name)
				if !route.Mountable(address) && address != "/do/" {
					f.shadowed = append(f.shadowed, name)
					continue
				}
				f.names = append(f.names, name)
				if isFolder(name) && strings.Count(f.dir, "/") < maxDepth && t.whyNotHere(f.dir+name) == "" {
					queue = append(queue, f.dir+name)
				}
			}
			if !yield(f) {
				return
			}
		}
	}
}

func isFolder(name string) bool { return strings.HasSuffix(name, "/") }
