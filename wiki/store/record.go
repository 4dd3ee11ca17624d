package store

import (
	"math"
	"slices"

	"daphnis/wiki/internal/undo"
)

// record is a Change in 40 bytes, with or without a note. It has no pointers, so
// that the collector need not read the log. A summary stays in the file.
type record struct {
	unix     int64
	noteAt   uint32
	thing    thingID
	previous position // of the same thing
	revision int32
	delta    int32
	by       wordID
	detail   int32 // an index into history.details
	author   Author
	action   Action
	note     noteBits
}

// detail holds what only some notes have.
type detail struct {
	size         int32
	sum, comment uint32
	other        wordID // where a page came from, or for a move where it went
	undoes       wordID
	aside        wordID
	undid        undo.Span
	replaced     undo.Content

	hasUndid, hasReplaced, joined bool
}

type wordID int32

// noteBits is the kind of a record's note, and whether the file has more of it.
type noteBits uint8

const (
	noNote noteBits = iota
	editedNote
	appendedNote
	commentedNote
	renamedNote
	movedNote
	unloggedNote // stands for no note, and no line either

	partialNote noteBits = 0x80
)

// noteKinds is never changed.
var noteKinds = [...]Kind{
	editedNote:    Edited,
	appendedNote:  Appended,
	commentedNote: Commented,
	renamedNote:   Renamed,
	movedNote:     Edited,
}

func (b noteBits) kind() noteBits { return b &^ partialNote }
func (b noteBits) exists() bool   { return b != noNote && b != unloggedNote }
func (b noteBits) appends() bool  { return b.kind() == appendedNote || b.kind() == commentedNote }

func (h *history) word(text []byte) wordID {
	if len(text) == 0 {
		return 0
	}
	id, known := h.wordIDs[string(text)]
	if !known {
		id = wordID(len(h.words))
		h.words = append(h.words, string(text))
		h.wordIDs[h.words[id]] = id
	}
	return id
}

// recordOf passes a note through its line, so that it reads as it will after a restart.
func (h *history) recordOf(c Change) record {
	r := record{unix: c.Unix, revision: c.Revision, author: c.Author, action: c.Action}
	var note rawNote
	switch {
	case c.unlogged:
		r.note = unloggedNote
	case c.Note != nil && note.parse(c.noteLine().encode()) == nil:
		h.annotate(&r, &note, c.noteAt)
	}
	return r
}

// annotate gives a record the note that starts at some offset in the file.
func (h *history) annotate(r *record, n *rawNote, offset uint32) {
	r.noteAt = offset
	r.by = h.word(n.by)
	r.delta = int32(n.delta)
	kind := slices.Index(noteKinds[editedNote:], Kind(n.kind))
	r.note = editedNote + noteBits(max(kind, 0))

	d := detail{
		size: int32(n.size), sum: uint32(n.sum), comment: uint32(n.comment),
		other: h.word(n.from), undoes: h.word(n.undoes), aside: h.word(n.aside),
		undid: n.undid, hasUndid: n.hasUndid, replaced: undo.Content(n.replaced), hasReplaced: n.hasReplaced,
		joined: n.joined,
	}
	if len(n.to) > 0 && r.action == DeletedPage && checkName(string(n.to)) == nil {
		r.note = movedNote
		d.other = h.word(n.to)
	}
	if d != (detail{}) {
		r.detail = int32(len(h.details))
		h.details = append(h.details, d)
	}

	fits := int64(r.delta) == n.delta && n.size <= math.MaxInt32 && kind >= 0
	if len(n.summary) > 0 || !fits {
		r.note |= partialNote
	}
}

// at returns a change, or the zero Change. Space.complete adds its summary.
func (h *history) at(at position) Change {
	if at == 0 {
		return Change{}
	}
	r := h.record(at)
	t := &h.things[r.thing]
	c := Change{
		Name: t.name, Unix: r.unix, Revision: r.revision, Author: r.author, Action: r.action, Latest: t.last == at,
		noteAt: r.noteAt, partial: r.note&partialNote != 0, unlogged: r.note == unloggedNote,
	}
	if r.note.exists() {
		d := &h.details[r.detail]
		c.facts.Aside = h.words[d.aside]
		c.Note = &Note{
			By: h.words[r.by], Kind: noteKinds[r.note.kind()], Undoes: h.words[d.undoes], Comment: d.comment,
			Delta: int64(r.delta), From: h.words[d.other], Size: int(d.size), Sum: d.sum,
		}
	}
	return c
}

// authorOf returns the editor's name, or else the code.
func (h *history) authorOf(r *record) string {
	if r.by != 0 {
		return h.words[r.by]
	}
	return r.author.String()
}
