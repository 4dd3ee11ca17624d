package scripts

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Why a file is not run.
var (
	errHidden        = errors.New("it is hidden or a backup, or links to such a file")
	errLeaves        = errors.New("it links out of the folder")
	errNotExecutable = errors.New("it is not executable (chmod +x)")
	errIrregular     = errors.New("it is not a regular file")
)

// maxSurveyed is how many names Survey looks at in one folder of scripts.
const maxSurveyed = 10_000

// target is what a request's path names.
type target struct {
	name string // SCRIPT_NAME
	rest string // PATH_INFO
	file string // absolute; "" for SCGI
}

// folder is a folder of scripts, by its absolute path without links.
type folder string

// openFolder is called for each request, since a link can be pointed elsewhere while the server runs.
func openFolder(dir, wikiDir string) (folder, error) {
	resolved, err := realPath(dir)
	if err != nil {
		return "", err
	}
	wiki, err := realPath(wikiDir)
	if err == nil && (isWithin(resolved, wiki) || isWithin(wiki, resolved)) {
		return "", fmt.Errorf("%q overlaps the wiki's folder, which visitors write to", dir)
	}
	return folder(resolved), nil
}

func realPath(path string) (string, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(absolute)
}

func isWithin(path, dir string) bool {
	relative, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(relative)
}

// isHidden also holds for an editor's backup, which keeps the script's mode and its old faults.
func isHidden(name string) bool { return strings.HasPrefix(name, ".") || strings.HasSuffix(name, "~") }

// find returns the shortest start of a clean path that names a script. The path lies below mount.
func (f folder) find(mount, path string) (target, bool) {
	t := target{name: mount, rest: path[len(mount):], file: string(f)}
	for len(t.rest) > 1 {
		segment, _, _ := strings.Cut(t.rest[1:], "/")
		t.name += "/" + segment
		t.rest = t.rest[1+len(segment):]
		t.file = spelledOnDisk(t.file, segment)
		isScript, err := f.judge(t.file)
		if err != nil || isScript {
			return t, isScript
		}
	}
	return t, false
}

// spelledOnDisk also finds a name whose accents are apart from their letters, as a Mac may write them.
func spelledOnDisk(dir, name string) string {
	file := filepath.Join(dir, name)
	if _, err := os.Lstat(file); err != nil {
		return filepath.Join(dir, norm.NFD.String(name))
	}
	return file
}

// judge tells a script from a folder, or returns why the file is neither.
func (f folder) judge(file string) (isScript bool, err error) {
	resolved, err := filepath.EvalSymlinks(file)
	if err != nil {
		return false, err
	}
	if !isWithin(resolved, string(f)) {
		return false, errLeaves
	}
	names := strings.Split(strings.TrimPrefix(resolved, string(f)), string(filepath.Separator))
	if isHidden(filepath.Base(file)) || slices.ContainsFunc(names, isHidden) {
		return false, errHidden
	}
	info, err := os.Stat(resolved)
	switch {
	case err != nil || info.IsDir():
		return false, err
	case !info.Mode().IsRegular():
		return false, errIrregular
	case info.Mode()&0o111 == 0:
		return false, errNotExecutable
	}
	return true, nil
}

// whyNotRun returns nil for a folder, and for a script that can start.
func (f folder) whyNotRun(file string) error {
	isScript, err := f.judge(file)
	if isScript {
		return whyNoStart(file)
	}
	return err
}

// Problem returns why a program's folder or its file for errors cannot be used, or nil.
func (p *Program) Problem() error {
	for _, dir := range []string{p.CGI, filepath.Dir(p.Stderr)} {
		if dir == "" {
			continue
		}
		root, err := os.OpenRoot(dir)
		if err != nil {
			return fmt.Errorf("wiki.programs cannot serve %s: %w", p.Name(), err)
		}
		_ = root.Close()
	}
	return nil
}

// Survey names the files of a program's folder that are not run.
func (p *Program) Survey() (notes []string) {
	resolved, err := realPath(p.CGI)
	if p.CGI == "" || err != nil { // Problem reports that
		return nil
	}
	seen := 0
	_ = filepath.WalkDir(resolved, func(file string, entry fs.DirEntry, err error) error {
		seen++
		if seen > maxSurveyed {
			notes = append(notes, fmt.Sprintf("only the first %d names in %q were looked at", maxSurveyed, p.CGI))
			return fs.SkipAll
		}
		if err == nil && file != resolved {
			err = folder(resolved).whyNotRun(file)
		}
		if err == nil {
			return nil
		}
		shown := filepath.Join(p.CGI, strings.TrimPrefix(file, resolved))
		notes = append(notes, fmt.Sprintf("%q is neither run nor served: %v", shown, err))
		if entry != nil && entry.IsDir() {
			return fs.SkipDir
		}
		return nil
	})
	return notes
}
