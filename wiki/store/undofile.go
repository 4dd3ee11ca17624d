package store

import (
	"hash/crc32"
	"io"

	"daphnis/wiki/internal/undo"
)

// This file is the step of a rollback that takes an upload back.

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
