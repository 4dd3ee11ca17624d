package static

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/text/unicode/norm"

	"daphnis/internal/wiki/synccopy"
)

// reason says why something is withheld. It is "" for what may be served.
type reason string

const (
	keyContent reason = "it holds a private key; move it out of the folder, or if it is only an example, " + howToPublish
	keyName    reason = "it is named like a private key; move it out of the folder, or if it is none, " + howToPublish
	cgiFile    reason = "it is a program for the server, which wiki.programs can run; to serve it as it is, " + howToPublish
	cgiFolder  reason = "it is a folder of programs for the server, which wiki.programs can run; " +
		"to serve its files, " + howToPublish
)

// stamp tells one state of a file from another.
type stamp struct {
	size, modified int64
	mode           fs.FileMode
}

func stampOf(info fs.FileInfo) stamp {
	return stamp{info.Size(), info.ModTime().UnixNano(), info.Mode()}
}

type stampedFile struct {
	path string
	stamp
}

// verdicts spares listings and walks from reading each file again. A file that is
// fetched is always read.
type verdicts = lru.Cache[stampedFile, reason]

const maxVerdicts = 20_000

func newVerdicts() *verdicts {
	cache, _ := lru.New[stampedFile, reason](maxVerdicts) // fails only for a size below 1
	return cache
}

// whyNotHere judges a file or folder by where it is. A folder's name ends in a
// slash, or is "". What a symbolic link leads to is judged too.
func (t *tree) whyNotHere(name string) reason {
	if why := t.whyNotAt(name); why != "" {
		return why
	}
	target := t.resolve(name)
	if target == name {
		return ""
	}
	return t.whyNotAt(target)
}

// resolve follows the symbolic links in a name, if it exists.
func (t *tree) resolve(name string) string {
	target, err := filepath.EvalSymlinks(filepath.Join(t.base, name))
	if err != nil {
		target, err = filepath.EvalSymlinks(filepath.Join(t.base, norm.NFD.String(name)))
	}
	if err == nil {
		target, err = filepath.Rel(t.base, target)
	}
	if err != nil || target == "." || !filepath.IsLocal(target) {
		return name
	}
	if strings.HasSuffix(name, "/") {
		return filepath.ToSlash(target) + "/"
	}
	return filepath.ToSlash(target)
}

func (t *tree) whyNotAt(name string) reason {
	dir, file := path.Split(name)
	p := t.placeOf(dir)
	if p.why != "" || file == "" {
		return p.why
	}
	return t.inZone(p.zones, name)
}

// place is what holds for a folder and all that is in it.
type place struct {
	zones []zone
	why   reason
}

// placeOf takes a folder's name with its final slash, or "".
func (t *tree) placeOf(dir string) place {
	p, known := t.places[dir]
	if known {
		return p
	}
	here := filepath.Join(t.base, dir)
	if dir == "" {
		for above := here; above != filepath.Dir(above); {
			above = filepath.Dir(above)
			p.addZonesOf(above)
		}
	} else {
		parent, _ := path.Split(strings.TrimSuffix(dir, "/"))
		p = t.placeOf(parent)
	}

	if p.why == "" && t.isScriptFolder(dir) && !t.isPublished(dir) {
		p.why = cgiFolder
	}
	if p.why == "" {
		p.addZonesOf(t.onDisk(dir))
	}
	if p.why == "" {
		p.why = t.inZone(p.zones, dir)
	}
	t.places[dir] = p
	return p
}

func (p *place) addZonesOf(dir string) {
	m := readMolly(dir)
	if m.err != nil {
		p.why = reason(fmt.Sprintf("%q may have certificate zones, but cannot be read (%v); mend it",
			filepath.Join(dir, mollyFile), m.err))
	}
	p.zones = append(m.zones, p.zones...)
}

func (t *tree) inZone(zones []zone, name string) reason {
	name = norm.NFC.String(name)
	for _, z := range zones {
		if z.fits(t.base, "/"+name) || t.Path != "/" && z.pattern.MatchString(t.address(name)) {
			t.used[z.file+z.source] = true
			return reason(fmt.Sprintf("it is in the certificate zone %q of %q, which Daphnis withholds from everyone; "+
				"to serve it, delete the zone there", z.source, z.file))
		}
	}
	return ""
}

// judge goes by a file's name and what it holds.
func judge(name string, f *os.File, info fs.FileInfo) reason {
	head := readHead(f, info)
	switch {
	case holdsKey(f, head):
		return keyContent
	case synccopy.Is(path.Base(name)):
		return synccopy.Advice
	case namedLikeKey(name) && !isPublic(head):
		return keyName
	case isCGI(name, info.Mode(), head):
		return cgiFile
	}
	return ""
}

func readHead(f io.ReaderAt, info fs.FileInfo) []byte {
	head := make([]byte, min(info.Size(), headSize))
	n, _ := f.ReadAt(head, 0) // what cannot be read cannot be sent either
	return head[:n]
}

// whyNot judges a name that list has returned.
func (t *tree) whyNot(name string) reason {
	if isFolder(name) {
		return t.whyNotHere(name)
	}
	at := filepath.Join(t.base, name)
	info, err := os.Lstat(at)
	if err != nil || !info.Mode().IsRegular() { // a link, or a name that the disk spells otherwise
		return cmp.Or(t.whyNotHere(name), t.unlessPublished(name, t.judgeFile(name)))
	}

	dir, file := path.Split(name)
	target, known := t.targets[dir]
	if !known {
		target = t.resolve(dir)
		t.targets[dir] = target
	}
	if why := cmp.Or(t.whyNotAt(name), t.whyNotAt(target+file)); why != "" {
		return why
	}

	key := stampedFile{at, stampOf(info)}
	why, known := t.verdicts.Get(key)
	if !known {
		why = t.judgeFile(name)
		t.verdicts.Add(key, why)
	}
	return t.unlessPublished(name, why)
}

func (t *tree) judgeFile(name string) reason {
	f, info, err := open(t.root, name)
	if err != nil {
		return "" // nobody gets it
	}
	defer f.Close()
	return judge(name, f, info)
}

// openServed is the way to a file's content for a visitor. It reports fs.ErrNotExist for what is withheld.
func (t *tree) openServed(name string) (*os.File, fs.FileInfo, error) {
	f, info, err := open(t.root, name)
	if err != nil {
		return nil, nil, err
	}
	if info.IsDir() || t.whyNotHere(name) != "" || t.unlessPublished(name, judge(name, f, info)) != "" {
		return nil, nil, errors.Join(fs.ErrNotExist, f.Close())
	}
	return f, info, nil
}
