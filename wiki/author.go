package wiki

import (
	"errors"
	"fmt"
	"strings"

	"daphnis/internal/base/textfile"
	"daphnis/internal/base/units"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

const (
	maxEditorName = 64
	aboutCodes    = "A four-digit code stands for an editor without a name, and is the same for all edits from one address. " +
		"0000 is a change made on the server's disk."
)

// CheckEditorName returns why an editor cannot have a name, or nil.
func CheckEditorName(name string) error {
	switch {
	case strings.Trim(name, ". ") == "" || strings.TrimSpace(name) != name || len(name) > maxEditorName:
		return errors.New("a name has 1 to 64 bytes, and no space at either end")
	case strings.Contains(name, "/") || strings.ContainsFunc(name, textfile.IsControl):
		return errors.New("a name cannot hold a slash or control characters")
	case len(name) == 4 && strings.Trim(name, "01234567") == "":
		return errors.New("it would pass for an author's code")
	}
	return nil
}

func isNamed(c store.Change) bool { return c.Note != nil && c.Note.By != "" }

// authorOf returns the editor's name, or else the code.
func authorOf(c store.Change) string {
	if isNamed(c) {
		return textfile.OneLine(c.Note.By)
	}
	return c.Author.String()
}

func signedSize(delta int64) string {
	if delta < 0 {
		return "-" + units.RoughSize(-delta)
	}
	return "+" + units.RoughSize(delta)
}

// detailsOf returns how much a change added or removed, and why, to follow its author.
func detailsOf(c store.Change) string {
	note := c.Note
	if note == nil {
		return ""
	}
	details := " (" + signedSize(note.Delta) + ")"
	switch {
	case note.Kind == store.Renamed && note.From == "":
		details = " (renamed)"
	case note.Kind == store.Renamed:
		details = " (renamed from “" + note.From + "”)"
	}
	if note.Summary != "" {
		details += ": " + note.Summary
	}
	return textfile.OneLine(details)
}

// paint gives each digit of an author's code a colour, so that one author's
// edits can be told at a glance.
func paint(c store.Change, s style) string {
	if s == plain || isNamed(c) {
		return authorOf(c)
	}
	var painted []byte
	for _, digit := range c.Author.String() {
		n := int(digit - '0')
		if s == colour {
			painted = fmt.Appendf(painted, "\x1b[%d;%dm%c", 30+7-n, 40+n, digit)
		} else { // the same eight hues, softened
			level := func(bit int) int { return 140 + 100*(n>>bit&1) }
			painted = fmt.Appendf(painted, "\x1b[38;2;0;0;0;48;2;%d;%d;%dm%c", level(0), level(1), level(2), digit)
		}
	}
	return string(painted) + gemtext.Reset
}
