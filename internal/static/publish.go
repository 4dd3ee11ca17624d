package static

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// What is withheld for its name or content is withheld by a guess. The operator
// overrules that in a section of .meta, which Agate passes over. It takes no
// patterns, since one would also publish what is put there later.
const (
	publishSection = "publish"
	howToPublish   = "write its name under [" + publishSection + "] in the .meta beside it"
)

// publishedName reads a line of the section.
func publishedName(line string) string {
	return path.Clean(norm.NFC.String(strings.TrimPrefix(line, "/")))
}

// isPublished reports whether a .meta file names a file or folder under [publish].
func (t *tree) isPublished(name string) bool {
	name = path.Clean(norm.NFC.String(name))
	for dir := path.Dir(name); ; dir = path.Dir(dir) {
		if slices.Contains(t.metaOf(dir).published, strings.TrimPrefix(name, dir+"/")) {
			return true
		}
		if dir == "." {
			break
		}
	}
	return slices.Contains(t.metaOf(aboveMount).published, path.Join(filepath.Base(t.base), name))
}

// unlessPublished takes what judge has said of a file. For a program, a media type under its own name will do.
func (t *tree) unlessPublished(name string, why reason) reason {
	if why == "" || t.isPublished(name) {
		return ""
	}
	p, _ := t.presetFor(name)
	if why == cgiFile && p.isType() && path.Base(p.pattern) == path.Base(name) {
		return ""
	}
	return why
}
