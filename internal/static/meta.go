package static

import (
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"golang.org/x/text/unicode/norm"

	"daphnis/internal/textfile"
	"daphnis/server/gemini"
)

// Agate's files, as its README describes them.
const (
	metaFile    = ".meta"
	listingFile = ".directory-listing-ok"
	maxMeta     = 256 << 10
)

// preset is what a line "PATTERN: VALUE" of a .meta file says. With neither a
// status nor a type, the value is parameters, which may be none.
type preset struct {
	pattern string
	status  gemini.Status
	value   string
}

func (p preset) isType() bool { return p.status == 0 && p.value != "" && p.value[0] != ';' }

// readMeta returns the presets of one folder, and what is wrong with the other lines.
func readMeta(root *os.Root, dir string) (presets []preset, problems []string) {
	f, info, err := open(root, path.Join(dir, metaFile))
	if err != nil {
		return nil, nil
	}
	defer f.Close()
	data, _ := io.ReadAll(io.LimitReader(f, maxMeta))
	if info.Size() > maxMeta {
		problems = append(problems, "only its first 256 KiB are read")
	}
	text, _ := textfile.Decode(data)
	for i, line := range strings.Split(string(text), "\n") {
		if line, _, _ = strings.Cut(line, "#"); strings.TrimSpace(line) == "" {
			continue
		}
		p, problem := parsePreset(line)
		if problem != "" {
			problems = append(problems, fmt.Sprintf("line %d is ignored: %s", i+1, problem))
		} else {
			presets = append(presets, p)
		}
	}
	return presets, problems
}

func parsePreset(line string) (p preset, problem string) {
	name, value, found := strings.Cut(line, ":")
	// Braces are plain characters in Agate's patterns.
	name = strings.NewReplacer("{", `\{`, "}", `\}`).Replace(norm.NFC.String(strings.TrimSpace(name)))
	p = preset{pattern: path.Clean(strings.TrimPrefix(name, "/")), value: strings.TrimSpace(textfile.OneLine(value))}
	code, meta, _ := strings.Cut(p.value, " ")
	status, err := strconv.Atoi(code)
	switch {
	case !found || name == "":
		return p, `it is not like "FILE: VALUE"`
	case !doublestar.ValidatePattern(p.pattern) || strings.HasPrefix(p.pattern, "../"):
		return p, "its pattern is not valid, or leads out of the folder"
	case err == nil && (len(code) != 2 || status < 10 || status > 69 || status/10 == 3 && meta == ""):
		return p, "it has no valid status line"
	case err == nil && status/10 == 2: // Agate would send no body
		p.value = strings.TrimSpace(meta)
	case err == nil:
		p.status, p.value = gemini.Status(status), strings.TrimSpace(meta)
	}
	if p.isType() && !IsType(strings.Split(p.value, ";")[0]) {
		return p, "it has neither a status, a media type, nor parameters after a semicolon"
	}
	return p, ""
}

// metaFiles holds the presets that have been read, by folder, for one request or walk.
type metaFiles map[string][]preset

// presetFor returns the last line that fits a file, in the nearest .meta that has
// one. Patterns may reach into folders, as in Agate's central file.
func (read metaFiles) presetFor(root *os.Root, name string) (preset, bool) {
	for dir := path.Dir(name); ; dir = path.Dir(dir) {
		presets, known := read[dir]
		if !known {
			presets, _ = readMeta(root, dir)
			read[dir] = presets
		}
		below := strings.TrimPrefix(name, dir+"/")
		for _, p := range slices.Backward(presets) {
			if p.pattern == below || doublestar.MatchUnvalidated(p.pattern, below) {
				return p, true
			}
		}
		if dir == "." {
			return preset{}, false
		}
	}
}
