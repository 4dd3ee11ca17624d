package store

import (
	"bytes"
	"cmp"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"daphnis/internal/base/textfile"
	"daphnis/wiki/internal/comments"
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
	if r.nameOf(t) != t.name { // it has been renamed since the list was made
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

func (r *rollback) nameOf(t touched) string {
	r.mu.RLock()
	defer r.mu.RUnlock()
	id := r.history.names(t.file)[t.name]
	if id == 0 || r.history.originOf(id) != t.origin {
		return ""
	}
	return t.name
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

func (r *rollback) undoText(name string, o *undo.Outcome) error {
	plan, err := r.planFor(name, false)
	if err != nil {
		return err
	}
	old, err := r.currentText(name)
	if err != nil {
		return err
	}
	text := old
	if plan.Span.Edits > 0 {
		text, err = r.textOf(name, plan.Restore)
	}
	if err != nil {
		return err
	}
	o.Earlier = plan.Earlier
	if r.staysCovered(name, plan, text) {
		o.CoveredBy = plan.Other
	}

	text = withoutComments(text, plan.Remove)
	if bytes.Equal(text, old) {
		return nil
	}
	if len(text) > 0 || !r.goesWhole(name, plan) {
		plan.Span.Renames = 0
	}
	return r.done(o, r.saveLocked(name, deed{r.by, &plan.Span}, old, text))
}

// withoutComments leaves the bytes of a text alone if it has none of the comments.
func withoutComments(text []byte, sums map[uint32]bool) []byte {
	if len(sums) == 0 {
		return text
	}
	clean, _ := textfile.Decode(text)
	if rest := comments.Without(clean, sums); len(rest) < len(clean) {
		return rest
	}
	return text
}

// staysCovered reports whether text may still hold something of the author's,
// under another's edit. If that edit went back to the text before, it does not.
func (r *rollback) staysCovered(name string, plan undo.Plan, text []byte) bool {
	if plan.Covered {
		original, err := r.textOf(name, plan.Original)
		return err != nil || !bytes.Equal(original, text)
	}
	if len(plan.Exposed) == 0 || text == nil {
		return false
	}
	clean, _ := textfile.Decode(text)
	present := comments.Sums(clean)
	return slices.ContainsFunc(plan.Exposed, func(sum uint32) bool { return !present[sum] })
}

// textOf returns a revision, ready to be saved again, or nil for undo.Nothing.
func (r *rollback) textOf(name string, revision undo.Content) ([]byte, error) {
	if revision == undo.Nothing {
		return nil, nil
	}
	text, err := r.ReadRevision(name, int(revision))
	if err == nil && len(text) == 0 { // which would delete
		text = []byte("\n")
	}
	return text, err
}

func (r *rollback) undoName(name string, o *undo.Outcome) error {
	plan, err := r.planFor(name, false)
	if err == nil && plan.Span.Renames > 0 && plan.Name == "" && r.Page(name) != nil {
		return undo.ErrNameErased
	}
	if err != nil || !r.wantsBack(name, plan) {
		return err
	}
	if o.FormerName != "" { // the last pass failed
		o.FormerName = ""
		o.Err = nil
	}
	by := deed{r.by, &undo.Span{Renames: plan.Span.Renames}}
	err = r.freeName(plan.Name, name, by)
	if err == nil {
		var companions []Renaming
		if theirs := comments.On(name); theirs != plan.Name && plan.CommentsOn != "" && plan.CommentsOn != name {
			companions = []Renaming{{theirs, comments.On(plan.CommentsOn)}}
		}
		err = r.renameLocked(Renaming{name, plan.Name}, by, companions)
	}

	_, isTaken := errors.AsType[NameError](err)
	if isTaken && r.Page(name) == nil { // a deleted page shows nothing under either name
		return nil
	}
	if err != nil {
		o.FormerName = plan.Name
	}
	return r.done(o, err)
}

// goesWhole holds for a page of the author's own, whose name does not matter once
// it is deleted. It does if the page has carried somebody's comments off.
func (r *rollback) goesWhole(name string, plan undo.Plan) bool {
	return plan.Created && r.Page(comments.On(name)) == nil
}

func (r *rollback) wantsBack(name string, plan undo.Plan) bool {
	isGone := r.Page(name) == nil && r.goesWhole(name, plan)
	return plan.Span.Renames > 0 && plan.Name != "" && plan.Name != name && !isGone
}

// freeName puts a page aside that has the name only because the author renamed it
// too, and whose own way back is open. Two pages that were swapped need that.
func (r *rollback) freeName(name, forPage string, by deed) error {
	if err := r.catchUpWith(name); err != nil || r.Page(name) == nil {
		return err
	}
	visited := map[string]bool{forPage: true}
	for holder := name; !visited[holder] && r.Page(holder) != nil; {
		visited[holder] = true
		plan, err := r.planFor(holder, false)
		if err != nil || !r.wantsBack(holder, plan) {
			return err
		}
		holder = plan.Name
	}
	_, err := r.makeWay(name, forPage, by)
	return err
}

func (r *rollback) undoUpload(name string, o *undo.Outcome) error {
	plan, err := r.planFor(name, true)
	if err != nil {
		return err
	}
	if plan.Span.Edits == 0 { // whoever came later replaced it whole
		return nil
	}
	if r.changedOnDisk(name) {
		o.CoveredBy = OnDisk.String()
		return nil
	}
	o.Earlier = plan.Earlier
	by := deed{r.by, &plan.Span}
	switch {
	case plan.Restore == undo.Nothing && !r.HasFile(name), r.IsVersion(name, int(plan.Restore)):
		return nil
	case plan.Restore == undo.Nothing:
		return r.done(o, r.removeFileLocked(name, by))
	}
	return r.done(o, r.restoreLocked(name, int(plan.Restore), by))
}

// changedOnDisk reports whether an upload is not as its latest change left it.
func (r *rollback) changedOnDisk(name string) bool {
	h := r.history
	last := h.at(h.things[h.uploads[name]].last)
	f, _, err := r.OpenFile(name)
	if err != nil {
		return last.Action == SavedFile
	}
	defer f.Close()
	if last.Action == DeletedFile {
		return true
	}
	if last.Note == nil || last.Note.Size == 0 { // no checksum was noted
		return false
	}
	sum := crc32.NewIEEE()
	_, err = io.Copy(sum, f)
	return err != nil || sum.Sum32() != last.Note.Sum
}
