package static

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/unicode/norm"
)

// Molly Brown's files, as its README describes them.
const (
	mollyFile     = ".molly"
	mollyHeadFile = ".mollyhead"
)

// zone is a key of [CertificateZones]. Molly Brown serves the paths that fit it
// only to certain certificates.
type zone struct {
	file    string // the .molly
	source  string
	pattern *regexp.Regexp
}

// molly is what matters of a .molly file.
type molly struct {
	zones []zone
	err   error // the file may have zones, but they cannot be known
}

func readMolly(dir string) molly {
	file := filepath.Join(dir, mollyFile)
	text, whole, err := readSettings(file)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return molly{}
	case err != nil:
		return molly{err: err}
	case !whole:
		return molly{err: errors.New("it is larger than 256 KiB")}
	case !bytes.Contains(bytes.ToLower(text), []byte("certificatezones")):
		return molly{}
	}

	var settings struct{ CertificateZones map[string][]string }
	found, err := toml.Decode(string(text), &settings)
	if err != nil {
		return molly{err: err}
	}
	for _, key := range found.Keys() {
		isTable := len(key) == 1 && found.Type(key...) == "Hash"
		if strings.EqualFold(key[len(key)-1], "CertificateZones") && !isTable {
			return molly{err: errors.New("CertificateZones is not a table of its own")}
		}
	}

	var m molly
	for _, source := range slices.Sorted(maps.Keys(settings.CertificateZones)) {
		// Some disks ignore letter case, and /PRIVATE/ is the same folder there.
		pattern, err := regexp.Compile("(?i)" + norm.NFC.String(source))
		if err != nil {
			return molly{err: fmt.Errorf("the zone %q is no regular expression", source)}
		}
		m.zones = append(m.zones, zone{file, source, pattern})
	}
	return m
}

// fits reports whether a zone covers a path in the mount at base. A zone is written
// for the old server's URLs, and we do not know which folder was its root. So this
// tries each folder on the way to the zone's file.
func (z zone) fits(base, path string) bool {
	depth := 0
	if below, err := filepath.Rel(base, z.file); err == nil && filepath.IsLocal(below) {
		depth = strings.Count(filepath.ToSlash(below), "/")
	}
	for i, tail := range tails(path) {
		if i <= depth && z.pattern.MatchString(tail) {
			return true
		}
		if z.namesUser() && z.pattern.MatchString("/~"+tail[1:]) {
			return true
		}
	}
	return z.fitsFromAbove(base, path)
}

// fitsFromAbove is for a mount that was a part of the old capsule, or one user's.
func (z zone) fitsFromAbove(base, path string) bool {
	for _, tail := range tails(filepath.ToSlash(base)) {
		prefixes := []string{tail}
		if z.namesUser() {
			user, _, _ := strings.Cut(tail[1:], "/")
			prefixes = append(prefixes, "/~"+tail[1:], "/~"+user)
		}
		for _, prefix := range prefixes {
			// The match must span the prefix, or the zone "/home" would cover a capsule in /home/ada.
			at := z.pattern.FindStringIndex(prefix + path)
			if at != nil && at[0] <= 1 && at[1] >= len(prefix) {
				return true
			}
		}
	}
	return false
}

// namesUser holds for a zone under /~NAME/, which Molly Brown serves from users/NAME/.
func (z zone) namesUser() bool { return strings.Contains(z.source, "~") }

// tails returns "/a/b" and "/b" for "/a/b".
func tails(path string) (all []string) {
	for i := range len(path) {
		if path[i] == '/' {
			all = append(all, path[i:])
		}
	}
	return all
}
