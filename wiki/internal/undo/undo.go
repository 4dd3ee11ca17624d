// Package undo works out what a rollback has to do to one page or upload. It
// goes by the history alone, in one pass, and touches no file.
//
// Each undo in a history names the changes that it took back. Such a pair
// cancels out, and what remains are the live changes. A page's text and its name
// are undone separately, each as far back as its live changes are the author's.
package undo

import "errors"

// Scope says whose changes a rollback undoes.
type Scope struct {
	Author string // a name, or the code of an editor without one
	Since  int64  // Unix time
	// Own is set when authors roll themselves back. Their earlier rollbacks of
	// themselves then stand, so that a second run does not reverse the first.
	Own bool
}

// Kind is what a change altered.
type Kind uint8

// The kinds. An Edit saves or deletes.
const (
	Edit Kind = iota
	Comment
	Rename
)

// Span names the changes that an undo took back: those of its author, among the
// last so many changes of the page before it.
type Span struct {
	Edits    int32 `json:"edits,omitzero"`
	Comments int32 `json:"comments,omitzero"`
	Renames  int32 `json:"renames,omitzero"`
}

func (s Span) of(kind Kind) int32 {
	return [...]int32{Edit: s.Edits, Comment: s.Comments, Rename: s.Renames}[kind]
}

// Content is the number of a page's revision, or of an upload's kept version.
type Content int32

// What a change replaced, if that has no number.
const (
	Nothing Content = 0
	Lost    Content = -1
)

// Step is one change in a history.
type Step struct {
	Author   string
	Unix     int64
	Kind     Kind
	Replaced Content
	Comment  uint32 // the sum of a Comment
	From     string // the name before a Rename
	Joined   bool   // the comments were under the new name before the page was

	// For an undo: whose changes it took back, and which.
	Undoes string
	Undid  Span
}

// ErrNameErased reports that a page cannot go back to its former name.
var ErrNameErased = errors.New("its former name has been erased")

// Outcome is what a rollback does, or would do, to one page or upload.
type Outcome struct {
	Name   string
	File   bool
	Undone bool // something was

	// The rest says what of the author's is left.
	CoveredBy  string // who has edited on top of one of the changes
	Earlier    bool   // the text from before the period is the author's too
	FormerName string // which it could not get back, because of Err
	Err        error
}

// Left reports whether anything of the author's remains.
func (o Outcome) Left() bool { return o.CoveredBy != "" || o.Earlier || o.Err != nil }
