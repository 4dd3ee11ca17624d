package store

import (
	"cmp"
	"runtime"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"daphnis/internal/base/textfile"
	"daphnis/internal/wiki/synccopy"
)

// The names in a space's folder.
const (
	pageDir      = "page"
	keepDir      = "keep"
	fileDir      = "file"
	metaDir      = "meta"
	keepFileDir  = "keep-file"
	workDir      = ".daphnis"
	logFile      = "changes.log"
	nameListFile = "index"
	pageSuffix   = ".gmi"
)

// MaxName is the longest name: what a file name of 255 bytes leaves beside the suffix.
const MaxName = 255 - len(pageSuffix)

// Reserved reports whether a space of this name would collide with the layout,
// or with the files that Phoebe keeps for itself.
func Reserved(name string) bool {
	switch strings.ToLower(name) {
	case pageDir, keepDir, fileDir, metaDir, keepFileDir, logFile, notesFile, nameListFile,
		"config", "conf.d", "speed-bump.json", "data.tar.gz", "locked":
		return true
	}
	return strings.HasPrefix(name, ".")
}

// NameError says why a name cannot be stored. Its text is fit for visitors.
type NameError string

func (e NameError) Error() string { return "the name " + string(e) }

// checkName holds for every name, whoever made it.
func checkName(name string) error {
	switch {
	case name == "":
		return NameError("is empty")
	case name == "." || name == "..":
		return NameError("cannot be one or two dots")
	case len(name) > MaxName:
		return NameError("is longer than 251 bytes")
	case !utf8.ValidString(name):
		return NameError("is not valid UTF-8")
	case strings.Contains(name, "/"):
		return NameError("cannot hold a slash")
	case strings.ContainsFunc(name, textfile.IsControl):
		return NameError("cannot hold control characters")
	case runtime.GOOS == "windows" && strings.ContainsAny(name, `\:*?"<>|`):
		return NameError(`cannot hold any of \ : * ? " < > | on this server`)
	}
	return nil
}

// CheckNewName returns a NameError if no page or file can be given this name.
func CheckNewName(name string) error {
	switch {
	case strings.Contains(name, ";"):
		return NameError("cannot hold a semicolon, which ends a name in Titan")
	case strings.TrimSpace(name) != name:
		return NameError("cannot start or end with a space")
	case isLitter(name):
		return NameError(`cannot start with "._" or ".#"`)
	case synccopy.Is(name):
		return NameError("is like that of a sync tool's copy in a conflict, and those are not served")
	}
	return checkName(name)
}

// isLitter knows the files that macOS and Emacs leave beside real ones.
func isLitter(file string) bool {
	return strings.HasPrefix(file, "._") || strings.HasPrefix(file, ".#")
}

// pageName returns the page that a file in page/ holds, if it looks like one.
func pageName(file string) (string, bool) {
	stem := len(file) - len(pageSuffix)
	hasSuffix := stem > 0 && strings.EqualFold(file[stem:], pageSuffix)
	if !hasSuffix || isLitter(file) || synccopy.Is(file) {
		return "", false
	}
	return norm.NFC.String(file[:stem]), true
}

// spellings returns the ways in which a name may be written on disk. A
// decomposed one can be three times as long, and then no disk holds it.
func spellings(name string) []string {
	if decomposed := norm.NFD.String(name); decomposed != name && len(decomposed) <= MaxName {
		return []string{name, decomposed}
	}
	return []string{name}
}

// BlogDate returns the date that a blog page's name starts with.
func BlogDate(name string) (time.Time, bool) {
	if len(name) < len(time.DateOnly) || name[4] != '-' {
		return time.Time{}, false
	}
	date, err := time.Parse(time.DateOnly, name[:len(time.DateOnly)])
	return date, err == nil
}

// compareNames orders names as a reader would look for them, without regard to case.
func compareNames(a, b string) int {
	x := a
	y := b
	for x != "" || y != "" {
		r, n := utf8.DecodeRuneInString(x)
		s, m := utf8.DecodeRuneInString(y)
		if n == 0 || m == 0 {
			return n - m
		}
		if r != s {
			if order := cmp.Compare(unicode.ToLower(r), unicode.ToLower(s)); order != 0 {
				return order
			}
		}
		x = x[n:]
		y = y[m:]
	}
	return strings.Compare(a, b)
}
