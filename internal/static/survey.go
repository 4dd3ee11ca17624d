package static

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"daphnis/internal/base/units"
)

// maxClosed is how many files of a mount are named for their permissions.
const maxClosed = 50

// survey collects notes on one mount.
type survey struct {
	*tree
	notes  []string
	closed int // files that other users may not read
}

func (s *survey) note(name, format string, args ...any) {
	s.notes = append(s.notes, fmt.Sprintf("%q ", filepath.Join(s.Dir, name))+fmt.Sprintf(format, args...))
}

// noteWithheld reports whether it made a note.
func (s *survey) noteWithheld(name string) bool {
	why := s.whyNot(name)
	if why != "" {
		s.note(name, "is withheld: %s", why)
	}
	return why != ""
}

// Withheld names the keys, programs and private folders that a mount keeps back.
// If ctx ends first, it returns those found so far.
func (m Mount) Withheld(ctx context.Context) (notes []string) {
	t, err := m.open(newVerdicts())
	if err != nil {
		return nil // nothing is served
	}
	defer t.close()
	s := survey{tree: t}
	if t.whyNotHere("") != "" {
		s.noteWithheld("")
	}
	for f := range t.walk() {
		for _, name := range f.names {
			if ctx.Err() != nil {
				return s.notes
			}
			s.noteWithheld(f.dir + name)
		}
	}
	return s.notes
}

// Survey names what a mount holds but does not serve, and why, and what it serves
// although its old server may not have. Taken says whether something else, such as
// a space, answers at an address.
func (m Mount) Survey(taken func(address string) bool) (notes []string) {
	t, err := m.open(newVerdicts())
	if err != nil {
		return nil // a folder that cannot be opened is reported as a problem
	}
	defer t.close()
	s := survey{tree: t}
	if t.whyNotHere("") != "" {
		s.noteWithheld("")
	}
	s.checkCentralMeta()

	var zones []zone
	for f := range t.walk() {
		if f.err != nil {
			s.note(f.dir, "is not served in full, since it cannot be listed")
		}
		s.checkMeta(f.dir)
		zones = append(zones, readMolly(t.onDisk(f.dir)).zones...)
		for _, name := range f.names {
			if f.dir == "" && m.Path == "/" && taken(m.address(name)) {
				f.shadowed = append(f.shadowed, name)
			} else if !s.noteWithheld(f.dir + name) {
				s.checkServed(f.dir + name)
			}
		}
		s.checkShadowed(f)
		s.checkLeft(f)
	}

	for _, z := range zones {
		if !t.used[z.file+z.source] {
			s.notes = append(s.notes, fmt.Sprintf("%q has the certificate zone %q, which withholds nothing; "+
				"if it should, write it for today's addresses", z.file, z.source))
		}
	}
	if s.closed > maxClosed {
		s.note("", "holds %s that other users may not read", units.Count(s.closed-maxClosed, "more file"))
	}
	return s.notes
}

// checkCentralMeta says that a file outside the mount has a say in it.
func (s *survey) checkCentralMeta() {
	central, problems := s.readMeta(aboveMount)
	own := filepath.Base(s.base)
	reaches := func(p preset) bool {
		first, _, nested := strings.Cut(p.pattern, "/")
		return first == "**" || nested && doublestar.MatchUnvalidated(first, own)
	}
	if slices.ContainsFunc(central.presets, reaches) {
		s.noteProblems(aboveMount, problems)
	}
}

func (s *survey) noteProblems(dir string, problems []string) {
	for _, problem := range problems {
		s.note(path.Join(dir, metaFile), "is not honoured in full: %s", problem)
	}
}

func (s *survey) checkMeta(dir string) {
	m, problems := s.readMeta(dir)
	for _, name := range m.published {
		_, err := s.stat(path.Join(dir, name))
		if err != nil || name != "." && isHidden(name) {
			problems = append(problems, fmt.Sprintf("%q under [%s] is ignored: it names no file or folder, or a dot file; "+
				"patterns do not count there", name, publishSection))
		}
	}
	for _, p := range m.presets {
		info, err := s.stat(path.Join(dir, p.pattern))
		switch {
		case isHidden(strings.ReplaceAll(p.pattern, `\`, "")) && p.pattern != ".":
			s.note(dir+metaFile, "names %q, but dot files are never served; rename it", p.pattern)
		case err == nil && info.IsDir():
			problems = append(problems, fmt.Sprintf("line %d is ignored: it names a folder; for its files, write %q",
				p.line, path.Join(p.pattern, "**")))
		case err != nil && p.bare && !strings.ContainsAny(p.pattern, "*?["):
			problem := fmt.Sprintf(`line %d is ignored: it is not like "FILE: VALUE", and names no file`, p.line)
			problems = append(problems, problem)
		}
	}
	s.noteProblems(dir, problems)
}

// checkServed names a file or folder that Daphnis answers otherwise than its owner may expect.
func (s *survey) checkServed(name string) {
	nearest, _ := s.presetFor(name)
	if nearest.status != 0 && !isFolder(name) {
		return
	}
	f, info, err := open(s.root, name)
	if err != nil {
		if !isFolder(name) { // the walk comes to that
			s.note(name, "is not served, since it cannot be read")
		}
		return
	}
	defer f.Close()

	if isClosedToOthers(info) {
		s.closed++
		if s.closed <= maxClosed {
			s.note(name, "is served, although other users may not read it; move it out if it is private, or else chmod o+rX it")
		}
	}
	if info.IsDir() {
		return
	}

	head := readHead(f, info)
	published := s.isPublished(name)
	switch {
	case published && holdsKey(f, head):
		s.note(name, "is served, since a .meta names it under [%s], although it seems to hold a private key", publishSection)
	case published || nearest.isType():
	case isScript(info.Mode(), head):
		s.note(name, "is an executable script, and is served as its source; "+
			"move it out if your old server ran it, or else chmod -x it")
	case isCompiled(head):
		s.note(name, "is a compiled program, and is served for download; move it out if your old server ran it, or else %s",
			howToPublish)
	}

	for p := range s.presetsFor(name) {
		if p.status != 0 {
			s.note(name, "is served, although %q gives it the status %d, since %q is nearer; "+
				"Agate's --central-conf ignores the nearer one",
				filepath.Join(s.Dir, p.dir, metaFile), p.status, filepath.Join(s.Dir, nearest.dir, metaFile))
			break
		}
	}
}

// isClosedToOthers holds for what Molly Brown does not serve, nor a server that runs as a user of its own.
func isClosedToOthers(info fs.FileInfo) bool {
	needed := os.FileMode(0o004)
	if info.IsDir() {
		needed = 0o005
	}
	return info.Mode()&needed != needed && runtime.GOOS != "windows"
}

func (s *survey) checkShadowed(f folder) {
	for _, name := range f.shadowed {
		name = f.dir + name
		if name == "robots.txt" || s.noteWithheld(name) { // the first is merged with ours
			continue
		}
		s.note(name, "is hidden, since the wiki answers at %s; serve it elsewhere, with { path = %q, dir = %q } in wiki.static",
			s.address(name), "/old-"+path.Base(name), filepath.ToSlash(filepath.Join(s.Dir, name)))
	}
}

// isHousekeeping knows the dot files that nobody expects to be served.
func isHousekeeping(name string) bool {
	return slices.Contains([]string{metaFile, AgateKeys, ".DS_Store"}, name) || strings.HasPrefix(name, ".git")
}

func (s *survey) checkLeft(f folder) {
	for _, name := range f.left {
		switch {
		case !isHidden(name):
			s.note(f.dir+name,
				"is not served: it is no regular file, or a link that leads out of the folder; mount its target in wiki.static")
		case name == mollyFile:
			s.note(f.dir+name, "holds Molly Brown's settings, of which only CertificateZones is read; "+
				"use wiki.redirects and .meta files for the rest")
		case name == listingFile || name == mollyHeadFile:
			if info, err := s.stat(f.dir + name); err == nil && info.Size() > maxPreamble {
				s.note(f.dir+name, "is not shown in full: a listing starts with its first 16 KiB")
			}
		case !isHousekeeping(name):
			s.note(f.dir+name, "is not served, since its name starts with a dot or holds a backslash")
		}
	}
}
