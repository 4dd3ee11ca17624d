package store

import (
	"cmp"

	"daphnis/wiki/internal/undo"
)

const (
	// maxUndone is how many changes one rollback makes. The next goes on from there.
	maxUndone = 20_000
	// maxPasses is how often a rollback goes through the names. One that has been
	// put aside for another waits for the next pass.
	maxPasses = 8
)

// subject names a thing from one reading of the log to the next.
type subject struct {
	origin
	file bool
}

// rollback is one run of RollBack.
type rollback struct {
	*Space
	scope    undo.Scope
	by       Edit
	outcomes map[subject]*undo.Outcome
	made     int // changes
}

// RollBack undoes the changes in scope, each by a new one: first the texts, which
// frees the names of pages that the author made, and then the names. It returns
// what it undid and what it left, and whether it got through all.
func (s *Space) RollBack(scope undo.Scope, by Edit) (outcomes []undo.Outcome, finished bool) {
	note := *cmp.Or(by.Note, new(Note))
	note.Undoes = scope.Author
	r := &rollback{Space: s, scope: scope, by: Edit{by.Author, &note}, outcomes: map[subject]*undo.Outcome{}}
	for _, t := range s.touched(scope) {
		if r.made >= maxUndone {
			return r.report(), false
		}
		if t.file {
			r.try(t, r.undoUpload)
		} else {
			r.try(t, r.undoText)
		}
	}

	for range maxPasses {
		before := r.made
		for _, t := range s.touched(scope) {
			if r.made >= maxUndone {
				return r.report(), false
			}
			if t.renamed {
				r.try(t, r.undoName)
			}
		}
		if r.made == before {
			return r.report(), true
		}
	}
	return r.report(), false
}

// try runs one step with the space locked, so that no edit comes between the plan and its execution.
func (r *rollback) try(t touched, step func(name string, o *undo.Outcome) error) {
	o := r.outcomes[t.subject]
	if o == nil {
		o = new(undo.Outcome)
		r.outcomes[t.subject] = o
	}
	if r.wasRenamed(t) {
		return
	}
	do := func() error { return step(t.name, o) }
	var err error
	if t.file {
		err = r.writing(t.name, true, do)
	} else {
		err = r.editing(t.name, do)
	}
	o.Err = cmp.Or(o.Err, err)
}

// wasRenamed reports whether a thing has lost its name since it was listed.
func (r *rollback) wasRenamed(t touched) bool {
	r.mu.RLock()
	defer r.mu.RUnlock()
	id := r.history.names(t.file)[t.name]
	return id == 0 || r.history.originOf(id) != t.origin
}

func (r *rollback) report() (list []undo.Outcome) {
	for _, t := range r.touched(r.scope) {
		if o := r.outcomes[t.subject]; o != nil && (o.Undone || o.Left()) {
			o.Name = t.name
			o.File = t.file
			list = append(list, *o)
		}
	}
	return list
}

// done counts a change, unless err says that it failed.
func (r *rollback) done(o *undo.Outcome, err error) error {
	if err == nil {
		o.Undone = true
		r.made++
	}
	return err
}

func (r *rollback) planFor(name string, file bool) (undo.Plan, error) {
	kept, err := r.numbered(keepDir, name, pageSuffix)
	if file {
		kept, err = r.FileVersions(name)
	}
	h := r.history
	return h.survey(h.names(file)[name], r.scope, undo.Content(kept.Next()-1), nil), err
}
