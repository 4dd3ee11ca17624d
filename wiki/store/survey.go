package store

import (
	"slices"

	"daphnis/wiki/internal/undo"
)

// touched is a page or an upload that has a change in a rollback's scope.
type touched struct {
	subject
	id      thingID
	name    string
	renamed bool // by one of those changes
}

func (s *Space) touched(scope undo.Scope) []touched {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.history.touched(scope)
}

// touched lists the things that have a change in scope, the most recently changed first.
func (h *history) touched(scope undo.Scope) (list []touched) {
	by, isName := h.wordIDs[scope.Author]
	code := parseAuthor([]byte(scope.Author))
	isCode := code.String() == scope.Author
	index := map[thingID]int{}
	for i := len(h.records) - 1; i >= 0; i-- {
		r := &h.records[i]
		isTheirs := isName && r.by == by
		if r.by == 0 { // a code stands only for editors without a name, since that is what the lists show
			isTheirs = isCode && r.author == code
		}
		if !isTheirs || r.unix < scope.Since {
			continue
		}
		n, listed := index[r.thing]
		if !listed {
			t := h.things[r.thing]
			n = len(list)
			index[r.thing] = n
			list = append(list, touched{subject: subject{h.originOf(r.thing), t.file}, id: r.thing, name: t.name})
		}
		list[n].renamed = list[n].renamed || r.note.kind() == renamedNote
	}
	return list
}

// survey plans the rollback of a thing, given its highest kept revision or
// version. It calls toUndo, if there is one, for each live change in scope.
func (h *history) survey(id thingID, scope undo.Scope, highest undo.Content, toUndo func(position)) undo.Plan {
	survey := undo.NewSurvey(scope)
	counter := backCounter{next: highest}
	for at := range h.chain(id) {
		r := h.record(at)
		d := &h.details[r.detail]
		step := undo.Step{Author: h.authorOf(r), Unix: r.unix, Replaced: counter.replacedBy(h, r), Comment: d.comment}
		switch r.note.kind() {
		case commentedNote:
			step.Kind = undo.Comment
		case renamedNote:
			step.Kind = undo.Rename
			step.From = h.words[d.other]
			step.Joined = d.joined
		default:
		}
		if d.hasUndid {
			step.Undoes = h.words[d.undoes]
			step.Undid = d.undid
		}
		if survey.Add(step) && toUndo != nil {
			toUndo(at)
		}
	}
	return survey.Plan()
}

// backCounter tells what each change of a thing replaced, going from the newest back.
type backCounter struct {
	next   undo.Content // the latest revision or version that no later change has made or put aside
	lowest int32        // of the later revisions; 0 if there is none
}

func (c *backCounter) replacedBy(h *history, r *record) undo.Content {
	var before *record
	if r.previous != 0 {
		before = h.record(r.previous)
	}
	wasDeleted := before != nil && (before.action == DeletedPage || before.action == DeletedFile)
	if r.action.OnFile() {
		cameBack := r.action == SavedFile && wasDeleted
		existed := before != nil || r.action == DeletedFile
		return c.replacedUpload(&h.details[r.detail], cameBack, existed)
	}

	// If keep/ is emptied, numbers are used again, and what they stood for is lost.
	isReused := c.lowest != 0 && r.revision >= c.lowest
	if r.action == SavedPage && !isReused {
		c.lowest = r.revision
		c.next = undo.Content(r.revision - 1)
	}
	isFirst := before == nil && r.action == SavedPage && r.revision == 1
	switch {
	case wasDeleted || isFirst:
		return undo.Nothing
	case c.next < 1 || r.action == SavedPage && isReused:
		return undo.Lost
	}
	return c.next
}

// replacedUpload counts back for changes whose notes do not name the version.
func (c *backCounter) replacedUpload(d *detail, wasDeleted, existed bool) undo.Content {
	version := c.next
	switch {
	case d.hasReplaced && d.replaced == undo.Nothing:
		return undo.Nothing
	case d.hasReplaced:
		version = d.replaced
	case wasDeleted || version < 1 && !existed:
		return undo.Nothing
	case version < 1:
		return undo.Lost
	}
	c.next = version - 1
	return version
}

// Undoable returns the newest so many of the changes that RollBack would look at,
// how many there are, and so many of the pages on which it may leave some.
func (s *Space) Undoable(scope undo.Scope, most int) (newest []Change, total int, left []undo.Outcome) {
	var all []position
	s.mu.RLock()
	h := s.history
	for _, t := range h.touched(scope) {
		plan := h.survey(t.id, scope, 0, func(at position) { all = append(all, at) })
		if plan.Covered && !t.file && len(left) < most {
			left = append(left, undo.Outcome{Name: t.name, CoveredBy: plan.Other})
		}
	}
	slices.Sort(all)
	for _, at := range slices.Backward(all[max(0, len(all)-most):]) {
		newest = append(newest, h.at(at))
	}
	s.mu.RUnlock()
	return s.complete(newest), len(all), left
}
