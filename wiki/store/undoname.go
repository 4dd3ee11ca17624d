package store

import (
	"errors"

	"daphnis/wiki/internal/comments"
	"daphnis/wiki/internal/undo"
)

// This file is the step of a rollback that gives a page its name back.

func (r *rollback) undoName(name string, o *undo.Outcome) error {
	plan, err := r.planFor(name, false)
	if err != nil {
		return err
	}
	if plan.Span.Renames > 0 && plan.Name == "" && r.Page(name) != nil {
		return undo.ErrNameErased
	}
	if !r.wantsBack(name, plan) {
		return nil
	}

	if o.FormerName != "" { // the last pass failed
		o.FormerName = ""
		o.Err = nil
	}
	by := deed{r.by, &undo.Span{Renames: plan.Span.Renames}}
	err = r.freeName(plan.Name, name, by)
	if err == nil {
		err = r.renameLocked(Renaming{name, plan.Name}, by, commentsGoingBack(name, plan))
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

// commentsGoingBack returns the renaming of a page's comments that goes with its plan, if any.
func commentsGoingBack(name string, plan undo.Plan) []Renaming {
	theirs := comments.On(name)
	if theirs == plan.Name || plan.CommentsOn == "" || plan.CommentsOn == name {
		return nil
	}
	return []Renaming{{theirs, comments.On(plan.CommentsOn)}}
}

// goesWhole holds for a page that the author made, and that need not get its name back
// once it is deleted. One with comments must, since they may be somebody else's.
func (r *rollback) goesWhole(name string, plan undo.Plan) bool {
	return plan.Created && r.Page(comments.On(name)) == nil
}

func (r *rollback) wantsBack(name string, plan undo.Plan) bool {
	isGone := r.Page(name) == nil && r.goesWhole(name, plan)
	hadOtherName := plan.Span.Renames > 0 && plan.Name != "" && plan.Name != name
	return hadOtherName && !isGone
}

// freeName puts a page aside that has the name only because the author renamed it
// too, and whose own way back is open. Two pages that were swapped need that.
func (r *rollback) freeName(name, forPage string, by deed) error {
	if err := r.catchUpWith(name); err != nil {
		return err
	}
	if r.Page(name) == nil {
		return nil
	}

	visited := map[string]bool{forPage: true}
	holder := name
	for !visited[holder] && r.Page(holder) != nil {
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
