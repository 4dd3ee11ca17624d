package store

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"time"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"daphnis/internal/base/textfile"
)

// Action is what a change did.
type Action uint8

// The actions.
const (
	SavedPage Action = iota
	DeletedPage
	SavedFile
	DeletedFile
)

// OnFile reports whether the action concerns an upload rather than a page.
func (a Action) OnFile() bool { return a >= SavedFile }

// Author is a short hash of an editor's address.
type Author uint16

// OnDisk is the author of changes made to the files directly.
const OnDisk Author = 0

// MaxAuthor is the highest code.
const MaxAuthor Author = 0o7777

// String returns four octal digits.
func (a Author) String() string { return strconv.FormatUint(uint64(a)|0o10000, 8)[1:] }

// Change is a line of the change log.
type Change struct {
	Name     string // as the page is called now
	Note     *Note  // nil for a change that Phoebe made, or one on disk
	Unix     int64
	Revision int32 // of a saved page
	Author   Author
	Action   Action
	Latest   bool // no later change concerns this page or upload

	facts    facts
	noteAt   uint32 // where its note starts in the file; 0 if that is not known
	partial  bool   // the file has more of its note than Note does
	unlogged bool   // it is made up, for a page that the log does not mention
}

// Time returns when the change was made.
func (c Change) Time() time.Time { return time.Unix(c.Unix, 0).UTC() }

const (
	separator       = "\x1f"
	deletedPageMark = "🖹"
	deletedFileMark = "🖻"
	lastSecond      = 253402300799 // of the year 9999
)

func (c Change) revisionField() string {
	return [...]string{strconv.Itoa(int(c.Revision)), deletedPageMark, "0", deletedFileMark}[c.Action]
}

func (c Change) line() string {
	return fmt.Sprint(c.Unix, separator, c.Name, separator, c.revisionField(), separator, c.Author.String(), "\n")
}

// parseChange reads a line of the log. The name comes apart from the rest, as
// bytes, so that the caller can reuse a string that it already has.
func parseChange(line []byte) (c Change, name []byte, err error) {
	line = bytes.TrimPrefix(bytes.TrimRight(line, "\r\n"), []byte("\ufeff"))
	if n := bytes.Count(line, []byte(separator)) + 1; n != 4 {
		return c, nil, fmt.Errorf("it has %d fields, not 4", n)
	}
	when, line, _ := bytes.Cut(line, []byte(separator))
	name, line, _ = bytes.Cut(line, []byte(separator))
	revision, author, _ := bytes.Cut(line, []byte(separator))

	c.Unix, err = strconv.ParseInt(string(when), 10, 64)
	if err != nil || c.Unix < 0 || c.Unix > lastSecond {
		return c, nil, errors.New("its time is not a Unix time")
	}
	c.Action, c.Revision, err = parseRevision(revision)
	if err != nil {
		return c, nil, err
	}
	c.Author = parseAuthor(author)
	if !utf8.Valid(name) {
		name, _ = textfile.ToUTF8(name)
	}
	if norm.NFC.QuickSpan(name) < len(name) {
		name = norm.NFC.Bytes(name)
	}
	return c, name, nil
}

func parseRevision(field []byte) (Action, int32, error) {
	switch string(field) {
	case deletedPageMark:
		return DeletedPage, 0, nil
	case deletedFileMark:
		return DeletedFile, 0, nil
	case "0":
		return SavedFile, 0, nil
	}
	n, err := strconv.ParseUint(string(field), 10, 30)
	if err != nil || n == 0 {
		return 0, 0, errors.New("its revision is not a number")
	}
	return SavedPage, int32(n), nil
}

func parseAuthor(field []byte) Author {
	code, err := strconv.ParseUint(string(field), 8, 12)
	if err != nil {
		return OnDisk
	}
	return Author(code)
}
