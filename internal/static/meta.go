package static

import (
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"golang.org/x/text/unicode/norm"

	"daphnis/internal/base/textfile"
	"daphnis/server/gemini"
)

// Agate's files, as its README describes them.
const (
	metaFile    = ".meta"
	listingFile = ".directory-listing-ok"
	// AgateKeys is the folder of its certificates and keys.
	AgateKeys = ".certificates"
	// metaSection is the only section of a .meta file that Agate reads, and the one that it starts in.
	metaSection = "mime"
	// aboveMount is where Agate's central .meta is when each host has a folder.
	aboveMount = ".."
)

// preset is what a line "PATTERN: VALUE" of a .meta file says. With neither a
// status nor a type, the value is parameters, which may be none.
type preset struct {
	pattern string
	status  gemini.Status
	value   string

	dir  string // of the .meta
	line int
	bare bool // the line has only a pattern
}

func (p preset) isType() bool { return p.status == 0 && p.value != "" && p.value[0] != ';' }

// meta is what one .meta file says.
type meta struct {
	presets   []preset
	published []string // paths from its folder
}

// readMeta returns the .meta of one folder, and what is wrong with the other lines.
func (t *tree) readMeta(dir string) (m meta, problems []string) {
	if dir != aboveMount {
		if _, err := t.stat(dir); err != nil { // it may be a link that leads out of the mount
			return m, nil
		}
	}
	text, whole, err := readSettings(filepath.Join(t.onDisk(dir), metaFile))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return m, nil
	case err != nil:
		return m, []string{err.Error()}
	case !whole:
		problems = append(problems, "only its first 256 KiB are read")
	}

	section := metaSection
	for i, uncut := range strings.Split(string(text), "\n") {
		line, _, _ := strings.Cut(uncut, "#")
		line = strings.TrimSpace(line)
		if line == "" {
			continue
		}
		if strings.HasPrefix(line, "[") && strings.HasSuffix(line, "]") {
			section = strings.TrimSpace(line[1 : len(line)-1])
			continue
		}
		if section == publishSection { // a name may hold a "#"
			name, _, _ := strings.Cut(uncut, " #")
			m.published = append(m.published, publishedName(strings.TrimSpace(name)))
			continue
		}
		p, problem := parseLine(line)
		if section != metaSection {
			problem = fmt.Sprintf("it is in the section %q, and Agate reads only [%s]", section, metaSection)
		}
		if problem != "" {
			problems = append(problems, fmt.Sprintf("line %d is ignored: %s", i+1, problem))
			continue
		}
		p.dir = dir
		p.line = i + 1
		m.presets = append(m.presets, p)
	}
	return m, problems
}

// parseLine splits at the first colon or equals sign, as Agate's INI parser does.
// If that makes no sense, the equals sign may be a part of the file's name.
func parseLine(line string) (p preset, problem string) {
	i := strings.IndexAny(line, ":=")
	if i < 0 {
		p, problem = parsePreset(line, "")
		p.bare = true
		return p, problem
	}
	p, problem = parsePreset(line[:i], line[i+1:])
	name, value, found := strings.Cut(line, ":")
	if found && problem != "" {
		return parsePreset(name, value)
	}
	return p, problem
}

func parsePreset(name, value string) (p preset, problem string) {
	// Braces are plain characters in Agate's patterns.
	name = strings.NewReplacer("{", `\{`, "}", `\}`).Replace(norm.NFC.String(strings.TrimSpace(name)))
	p = preset{pattern: path.Clean(strings.TrimPrefix(name, "/")), value: strings.TrimSpace(textfile.OneLine(value))}
	code := p.value
	if words := strings.Fields(p.value); len(words) > 0 {
		code = words[0]
	}
	meta := strings.TrimSpace(p.value[len(code):])
	status, err := strconv.Atoi(code)
	hasStatus := err == nil

	switch {
	case name == "":
		return p, `it is not like "FILE: VALUE"`
	case !doublestar.ValidatePattern(p.pattern) || strings.HasPrefix(p.pattern, "../"):
		return p, "its pattern is not valid, or leads out of the folder"
	case hasStatus && (len(code) != 2 || !isStatusLine(status, meta)):
		return p, "it has no valid status line"
	case hasStatus && status/10 == 2: // Agate would send no body
		p.value = meta
	case hasStatus:
		p.status = gemini.Status(status)
		p.value = meta
	}
	if p.isType() && !IsType(strings.Split(p.value, ";")[0]) {
		return p, "it has neither a status, a media type, nor parameters after a semicolon"
	}
	return p, ""
}

func isStatusLine(status int, meta string) bool {
	lacksTarget := status/10 == 3 && meta == ""
	return status >= 10 && status <= 69 && !lacksTarget
}

// presetsFor yields the last line that fits a file from each .meta, the nearest
// first. Patterns may reach into folders, as in Agate's central file.
func (t *tree) presetsFor(name string) iter.Seq[preset] {
	return func(yield func(preset) bool) {
		for dir := path.Dir(name); ; dir = path.Dir(dir) {
			if p, ok := t.lastFit(dir, strings.TrimPrefix(name, dir+"/")); ok && !yield(p) {
				return
			}
			if dir == "." {
				break
			}
		}
		if p, ok := t.lastFit(aboveMount, filepath.Base(t.base)+"/"+name); ok {
			yield(p)
		}
	}
}

func (t *tree) metaOf(dir string) meta {
	m, known := t.metas[dir]
	if !known {
		m, _ = t.readMeta(dir)
		t.metas[dir] = m
	}
	return m
}

func (t *tree) lastFit(dir, name string) (preset, bool) {
	for _, p := range slices.Backward(t.metaOf(dir).presets) {
		if p.fits(name) {
			return p, true
		}
	}
	return preset{}, false
}

func (p preset) fits(name string) bool {
	return p.pattern == name || doublestar.MatchUnvalidated(p.pattern, name)
}

// presetFor returns the line that counts for a file.
func (t *tree) presetFor(name string) (preset, bool) {
	for p := range t.presetsFor(name) {
		return p, true
	}
	return preset{}, false
}
