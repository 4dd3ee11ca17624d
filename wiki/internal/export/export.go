// Package export writes what a host serves as HTML files whose links work from any place.
package export

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"html/template"
	"io"
	"maps"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"daphnis/bump"
	"daphnis/internal/base/textfile"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

// Source is the host that is copied.
type Source interface {
	// Fetch returns the reply at a path, and a menu for above it.
	Fetch(path string) (reply visit.Reply, menu []byte, err error)
	// Follow returns where a link ends up, after redirects, unless it leaves the host.
	Follow(from, link *url.URL) (path string, m route.Match, internal bool)
	Document(title string, main, header template.HTML) []byte
}

// Copy is planned first, so that each link can be checked.
type Copy struct {
	source Source
	dead   func(page, link string)

	files   map[string]string // from a path on the wiki to one in the copy
	aliases map[string]string // likewise, for a second path to the same thing
	taken   map[string]bool   // in lower case, for file systems that ignore case
}

// New returns an empty plan. Write calls dead for each link that leads nowhere.
func New(source Source, dead func(page, link string)) *Copy {
	return &Copy{source: source, dead: dead, files: map[string]string{}, aliases: map[string]string{}, taken: map[string]bool{}}
}

// Add plans a file for an address that has none yet, and for its aliases.
func (x *Copy) Add(address, file string, aliases ...string) {
	if _, ok := x.files[address]; !ok {
		dir, base := path.Split(strings.TrimPrefix(file, "/"))
		if len(base) > 255 || x.taken[strings.ToLower(dir+base)] {
			base = uniqueName(base, address)
		}
		x.files[address] = dir + base
		x.taken[strings.ToLower(dir+base)] = true
	}
	for _, alias := range aliases {
		x.aliases[alias] = x.files[address]
	}
}

// uniqueName shortens a file's name, and puts a hash of its address before the extension.
func uniqueName(name, address string) string {
	extension := path.Ext(name)
	stem := strings.TrimSuffix(name, extension)
	sum := sha256.Sum256([]byte(address))
	return fmt.Sprintf("%s-%x%s", textfile.Truncate(stem, 200), sum[:4], textfile.Truncate(extension, 16))
}

// Write returns how many files it made. What cannot be read is skipped and reported in the error.
func (x *Copy) Write(dir string) (written int, err error) {
	for _, address := range slices.Sorted(maps.Keys(x.files)) {
		writeErr := x.write(address, dir)
		if writeErr != nil {
			err = errors.Join(err, fmt.Errorf("cannot export %q: %w", address, writeErr))
			continue
		}
		written++
	}
	return written, err
}

func (x *Copy) write(address, dir string) error {
	reply, menu, err := x.source.Fetch(address)
	if err != nil {
		return err
	}
	var content io.Reader = reply.File
	if reply.File != nil {
		defer reply.File.Close()
	} else {
		main := x.render(address, reply.Body, reply.Contents)
		header := x.render(address, menu, false)
		content = bytes.NewReader(x.source.Document(reply.Title, main, header))
	}

	target := filepath.Join(dir, filepath.FromSlash(x.files[address]))
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return err
	}
	f, err := os.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = io.Copy(f, content)
	return errors.Join(err, f.Close())
}

func (x *Copy) fileAt(path string) string {
	for _, candidate := range []string{path, path + "/", strings.TrimSuffix(path, "/")} {
		if file := cmp.Or(x.files[candidate], x.aliases[candidate]); file != "" {
			return file
		}
	}
	return ""
}

// render points links at the copy. One to something that is not in it keeps
// its label, unless it is one of the wiki's own actions.
func (x *Copy) render(address string, text []byte, contents bool) template.HTML {
	from := &url.URL{Path: address}
	up := strings.Repeat("../", strings.Count(x.files[address], "/"))
	return gemtext.HTML{
		Anchors: true, Contents: contents, Addresses: true,
		Href: func(u *url.URL) string {
			path, m, internal := x.source.Follow(from, u)
			switch file := x.fileAt(path); {
			case !internal:
				return u.String()
			case file != "":
				return up + urlpath.EscapePath(file) + (&url.URL{Fragment: u.Fragment}).String()
			case m.Cost == route.Cheap && (m.View == route.NoView || m.About != route.Nothing):
				x.dead(address, u.String())
			}
			return ""
		},
		Omit: func(u *url.URL) bool {
			path, m, internal := x.source.Follow(from, u)
			return internal && x.fileAt(path) == "" && strings.HasPrefix(m.Path, "/do/")
		},
		Image: func(u *url.URL) bool {
			path, _, internal := x.source.Follow(from, u)
			return internal && bump.IsImage(path) && bump.IsImage(x.files[path])
		},
	}.Render(text)
}
