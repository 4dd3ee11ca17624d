package server

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"daphnis/internal/base/units"
	"daphnis/internal/wiki/synccopy"
	"daphnis/server/config"
	"daphnis/wiki"
	"daphnis/wiki/store"
)

// shownStrays is how many files of one kind are named.
const shownStrays = 5

// strays finds what lies in the wiki's folder without being served.
type strays struct {
	*Findings
	config *config.Config
}

// entries returns the folders and files in a folder of the wiki, but for hidden ones and those that a mount serves.
func (s strays) entries(dir string) (folders, files []string) {
	all, _ := os.ReadDir(filepath.Join(s.config.Wiki.Dir, dir)) // opening the space has reported a failure
	for _, entry := range all {
		path := filepath.Join(s.config.Wiki.Dir, dir, entry.Name())
		mounted := func(m wiki.Mount) bool {
			inside, err := filepath.Rel(m.Dir, path)
			return err == nil && filepath.IsLocal(inside)
		}
		switch {
		case strings.HasPrefix(entry.Name(), ".") || slices.ContainsFunc(s.config.Wiki.Static, mounted):
		case entry.IsDir():
			folders = append(folders, entry.Name())
		default:
			files = append(files, entry.Name())
		}
	}
	return folders, files
}

// relative writes a folder of the wiki as config.toml would name it.
func (s strays) relative(dir ...string) string {
	path := filepath.Join(append([]string{s.config.Wiki.Dir}, dir...)...)
	if relative, err := filepath.Rel(s.config.Dir, path); err == nil && filepath.IsLocal(relative) {
		path = relative
	}
	return filepath.ToSlash(path)
}

func some(names []string) string {
	text := fmt.Sprintf("%q", names[:min(len(names), shownStrays)])
	text = strings.ReplaceAll(strings.Trim(text, "[]"), `" "`, `", "`)
	if len(names) > shownStrays {
		text += " and " + units.Count(len(names)-shownStrays, "other")
	}
	return text
}

// inSpace looks at a space that is served. Top says that spaces may lie inside it.
func (s strays) inSpace(dir, host string, top bool) {
	s.syncCopies(dir)
	for _, inner := range []string{"page", "file"} {
		folders, _ := s.entries(filepath.Join(dir, inner))
		for _, name := range folders {
			s.warn("%q is not served, since the wiki has no sub-folders; "+
				"serve it with wiki.static = [{ path = %q, dir = %[1]q }], "+
				`or a whole copied capsule with path = "/" and dir = %[3]q`,
				s.relative(dir, inner, name), "/"+name, s.relative(dir, inner))
		}
	}

	_, files := s.entries(filepath.Join(dir, "page"))
	files = slices.DeleteFunc(files, func(name string) bool {
		return strings.EqualFold(filepath.Ext(name), ".gmi") || strings.HasSuffix(name, "~")
	})
	if len(files) > 0 {
		s.warn(`%q holds %s, not served since a page's file ends in .gmi; rename them, move them to %q, `+
			`or serve the folder with wiki.static = [{ path = "/", dir = %[1]q }]`,
			s.relative(dir, "page"), some(files), s.relative(dir, "file"))
	}

	folders, files := s.entries(dir)
	files = slices.DeleteFunc(files, func(name string) bool { return wiki.MediaType(name) != "text/gemini" })
	if len(files) > 0 {
		s.warn("%q holds %s, not served since pages belong in %q", s.relative(dir), some(files), s.relative(dir, "page"))
	}
	for _, name := range folders {
		if !store.Reserved(name) && (!top || !slices.Contains(s.config.Wiki.SpacesOf(host), name)) {
			s.folder(dir, name, top)
		}
	}
}

func (s strays) syncCopies(dir string) {
	for _, inner := range []string{".", "page", "file"} {
		_, files := s.entries(filepath.Join(dir, inner))
		for _, name := range files {
			if synccopy.Is(name) {
				s.warn("%q is not served: %s", s.relative(dir, inner, name), synccopy.Advice)
			}
		}
	}
}

// holdsPages reports whether a folder of the wiki looks like a space.
func holdsPages(c *config.Config, dir string) bool {
	_, err := os.Stat(filepath.Join(c.Wiki.Dir, dir, "page"))
	return err == nil
}

func (s strays) folder(dir, name string, top bool) {
	path := s.relative(dir, name)
	mayBeSpace := top && holdsPages(s.config, filepath.Join(dir, name))
	mayBeHost := mayBeSpace && dir == "."
	switch {
	case mayBeHost && slices.Contains(s.config.Server.Hosts, name):
		s.warn("%q is not served: with one host, the pages are read from %q; move them there, or list several in server.hosts",
			path, s.relative("page"))
	case mayBeHost && strings.Contains(name, "."):
		s.warn("%q is not served; add %q to server.hosts if it is a host, or to wiki.spaces", path, name)
	case mayBeSpace:
		s.warn("%q is not served, since it is no declared space; serve it with wiki.spaces = [%q]", path, name)
	default:
		s.warn("%q is not served; serve it with wiki.static = [{ path = %q, dir = %[1]q }]", path, "/"+name)
	}
}

// amongHosts looks at the top of a wiki that has a folder for each host.
func (s strays) amongHosts() {
	folders, _ := s.entries(".")
	for _, name := range folders {
		if !store.Reserved(name) && !slices.Contains(s.config.Server.Hosts, name) {
			s.warn("%q is not served; add %q to server.hosts, or move it into a host's folder", s.relative(name), name)
		}
	}
}
