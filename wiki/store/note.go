package store

import (
	"encoding/json"
	"hash/crc32"

	"github.com/buger/jsonparser"

	"daphnis/wiki/internal/undo"
)

// Kind says how a page was changed.
type Kind string

// The kinds. A comment is a line that was added at the end.
const (
	Edited    Kind = ""
	Appended  Kind = "append"
	Commented Kind = "comment"
	Renamed   Kind = "rename"
)

func (k Kind) appends() bool { return k == Appended || k == Commented }

// Note is what is known about a change beyond its line in the log.
type Note struct {
	By      string `json:"by,omitzero"` // the editor's name
	Summary string `json:"summary,omitzero"`
	Kind    Kind   `json:"kind,omitzero"`
	Undoes  string `json:"undoes,omitzero"`  // the author that was rolled back
	Comment uint32 `json:"comment,omitzero"` // the Checksum of a comment's line

	// The store fills in the rest.
	Delta int64  `json:"delta,omitzero"` // bytes added, or removed
	From  string `json:"from,omitzero"`  // the name before a renaming
	// The length and Checksum of an upload, or of a revision made by appending.
	// Such a revision is the start of later ones, and needs no copy of its own.
	Size int    `json:"size,omitzero"`
	Sum  uint32 `json:"sum,omitzero"`
}

// facts is the part of a note that only the store has use for.
type facts struct {
	// To makes a deletion in the log a move: the page goes on under this name.
	To string `json:"to,omitzero"`
	// Aside is the name that a deleted page got, to make way for this renaming.
	Aside string `json:"aside,omitzero"`
	// Joined says that the new name had comments already, which did not come along.
	Joined bool `json:"joined,omitzero"`
	// Undid names what a rollback took back. Those of version 1 do not say.
	Undid *undo.Span `json:"undid,omitzero"`
	// Replaced is the version under which an upload's old content is kept.
	Replaced *undo.Content `json:"replaced,omitzero"`
}

// Checksum identifies a text in a Note.
func Checksum(text []byte) uint32 { return crc32.ChecksumIEEE(text) }

// Edit says who makes a change. Without a Note, only the log tells of it.
type Edit struct {
	Author Author
	Note   *Note
}

// deed is an Edit that may be part of a rollback.
type deed struct {
	Edit
	undid *undo.Span
}

// change returns a change by d, with a note of its own.
func (d deed) change(name string, action Action, now, delta int64) Change {
	c := Change{Name: name, Unix: now, Author: d.Author, Action: action}
	if d.Note != nil {
		c.Note = new(*d.Note)
		c.Note.Delta = delta
		c.facts.Undid = d.undid
	}
	return c
}

// noteLine is a line of the notes. Its first four fields are those of the line
// in the log that it belongs to.
type noteLine struct {
	Time     int64  `json:"time"`
	Name     string `json:"name"`
	Revision string `json:"revision"`
	Author   string `json:"author"`
	Note
	facts
}

func (c Change) noteLine() noteLine {
	return noteLine{c.Unix, c.Name, c.revisionField(), c.Author.String(), *c.Note, c.facts}
}

func (l noteLine) encode() []byte {
	data, _ := json.Marshal(l) // strings and numbers cannot fail
	return append(data, '\n')
}

// rawNote is a noteLine whose texts still lie in the line. Package json would
// take several times as long for a note as all else that a change costs at the start.
type rawNote struct {
	name, revision, author                     []byte
	by, summary, kind, undoes, from, to, aside []byte

	version, time, delta, size, sum, comment int64
	replaced                                 int64
	undid                                    undo.Span
	hasReplaced, hasUndid, joined            bool
}

func (n *rawNote) parse(line []byte) error {
	*n = rawNote{}
	return jsonparser.ObjectEach(line, n.setField)
}

func (n *rawNote) setField(key, value []byte, kind jsonparser.ValueType, _ int) (err error) {
	switch {
	case kind == jsonparser.String:
		if field := n.text(key); field != nil {
			*field, err = jsonparser.Unescape(value, nil)
		}
	case kind == jsonparser.Number:
		if field := n.number(key); field != nil {
			*field, err = jsonparser.ParseInt(value)
		}
	case string(key) == "joined":
		n.joined = string(value) == "true"
	case string(key) == "undid":
		var span undo.Span
		err = json.Unmarshal(value, &span)
		n.undid = span
		n.hasUndid = true
	}
	return err
}

func (n *rawNote) text(key []byte) *[]byte {
	switch string(key) {
	case "name":
		return &n.name
	case "revision":
		return &n.revision
	case "author":
		return &n.author
	case "by":
		return &n.by
	case "summary":
		return &n.summary
	case "kind":
		return &n.kind
	case "undoes":
		return &n.undoes
	case "from":
		return &n.from
	case "to":
		return &n.to
	case "aside":
		return &n.aside
	}
	return nil
}

func (n *rawNote) number(key []byte) *int64 {
	switch string(key) {
	case "version":
		return &n.version
	case "time":
		return &n.time
	case "delta":
		return &n.delta
	case "size":
		return &n.size
	case "sum":
		return &n.sum
	case "comment":
		return &n.comment
	case "replaced":
		n.hasReplaced = true
		return &n.replaced
	}
	return nil
}

// note returns the exported part.
func (n *rawNote) note() Note {
	return Note{
		By: string(n.by), Summary: string(n.summary), Kind: Kind(n.kind), Undoes: string(n.undoes), Comment: uint32(n.comment),
		Delta: n.delta, From: string(n.from), Size: int(n.size), Sum: uint32(n.sum),
	}
}
