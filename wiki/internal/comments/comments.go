// Package comments knows how Phoebe stores comments: as marked lines on a page
// that is named after their subject.
package comments

import (
	"bytes"
	"fmt"
	"hash/crc32"

	"daphnis/internal/base/textfile"
)

const (
	// Prefix starts the name of a page of comments.
	Prefix = "Comments on "
	// Mark starts a comment's line.
	Mark = "🗨 "

	longestName = 251
)

// On returns the page that holds a page's comments. A name that leaves no room
// for the prefix is cut short, and told apart by its checksum.
func On(name string) string {
	if full := Prefix + name; len(full) <= longestName {
		return full
	}
	return fmt.Sprintf("%s%s… %08x", Prefix, textfile.Truncate(name, 200), crc32.ChecksumIEEE([]byte(name)))
}

// Sum identifies the comment on a line. It is 0 if the line is no comment.
func Sum(line []byte) uint32 {
	if !bytes.HasPrefix(line, []byte(Mark)) {
		return 0
	}
	return crc32.ChecksumIEEE(bytes.TrimRight(line, "\r\n"))
}

// Count returns how many comments a text holds.
func Count(text []byte) (n int) {
	for line := range bytes.Lines(text) {
		if bytes.HasPrefix(line, []byte(Mark)) {
			n++
		}
	}
	return n
}

// Sums returns the Sum of each comment in text.
func Sums(text []byte) map[uint32]bool {
	sums := map[uint32]bool{}
	for line := range bytes.Lines(text) {
		if sum := Sum(line); sum != 0 {
			sums[sum] = true
		}
	}
	return sums
}

// Without returns text without the comments that have these sums, and their gaps.
func Without(text []byte, sums map[uint32]bool) []byte {
	if len(sums) == 0 {
		return text
	}
	var rest []byte
	dropGap := false
	for line := range bytes.Lines(text) {
		sum := Sum(line)
		unwanted := sum != 0 && sums[sum]
		switch {
		case unwanted && bytes.HasSuffix(rest, []byte("\n\n")):
			rest = rest[:len(rest)-1]
		case unwanted:
			dropGap = len(rest) == 0
		case dropGap && string(line) == "\n":
			dropGap = false
		default:
			rest = append(rest, line...)
			dropGap = false
		}
	}
	return rest
}
