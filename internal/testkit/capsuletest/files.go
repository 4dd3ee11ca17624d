package capsuletest

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"daphnis/internal/testkit/expect"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Files maps slash-separated paths to their content.
type Files map[string]string

// Write writes the files under dir.
func (files Files) Write(t testing.TB, dir string) {
	t.Helper()
	for name, content := range files {
		path := filepath.Join(dir, filepath.FromSlash(name))
		expect.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
		expect.NoError(t, os.WriteFile(path, []byte(content), 0o666))
	}
}

// ReadFiles returns the regular files under dir.
func ReadFiles(t testing.TB, dir string) Files {
	t.Helper()
	files := Files{}
	tree := os.DirFS(dir)
	expect.NoError(t, fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		data, err := fs.ReadFile(tree, name)
		files[name] = string(data)
		return err
	}))
	return files
}

// ChangeLog turns lines with "|" between their fields into a changes.log.
func ChangeLog(lines ...string) string {
	return strings.ReplaceAll(strings.Join(lines, "\n")+"\n", "|", "\x1f")
}

// Age makes every change in a wiki that is not being served older.
func Age(t testing.TB, wikiDir string, by time.Duration) {
	t.Helper()
	timed := regexp.MustCompile(`(?m)^(\{"time":)?\d{10}`)
	for _, name := range []string{"changes.log", "changes.notes"} {
		content, _ := os.ReadFile(filepath.Join(wikiDir, name)) // none is as good as an empty one
		older := timed.ReplaceAllStringFunc(string(content), func(start string) string {
			digits := len(start) - 10
			unix, _ := strconv.Atoi(start[digits:])
			return start[:digits] + strconv.Itoa(unix-int(by.Seconds()))
		})
		Files{name: older}.Write(t, wikiDir)
	}
}

// AsPeopleSave returns a text, which must fit Windows-1252, as various editors write it.
func AsPeopleSave(t testing.TB, text string) map[string]string {
	t.Helper()
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	encode := func(e encoding.Encoding) string {
		encoded, err := e.NewEncoder().String(crlf)
		expect.NoError(t, err)
		return encoded
	}
	return map[string]string{
		"BOM":              "\ufeff" + text,
		"CRLF":             crlf,
		"CR":               strings.ReplaceAll(text, "\n", "\r"),
		"no final newline": strings.TrimSuffix(text, "\n"),
		"UTF-16LE":         encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":         encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 unmarked":  encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"Windows-1252":     encode(charmap.Windows1252),
	}
}

// KeepPrivate shuts other users out of a folder.
func KeepPrivate(t testing.TB, dir string) {
	t.Helper()
	expect.NoError(t, os.Chmod(dir, 0o700))
}
