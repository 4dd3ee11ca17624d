package wiki

import (
	"errors"

	"daphnis/wiki/store"
)

// errNothingToDo ends a save that would delete what is not there.
var errNothingToDo = errors.New("nothing to do")

// undoPage rolls back one page. If it takes back a renaming, c gets the old name.
func (r rollback) undoPage(c *store.Change, by store.Edit) (d damage, err error) {
	// The survey is made inside the save, so that no edit can come in between.
	err = r.space.Save(c.Name, by, func(text []byte) ([]byte, error) {
		exists := text != nil
		if d = r.survey(*c); len(d.run) > 0 {
			if text, err = r.textBefore(c.Name, d); err != nil {
				return nil, err
			}
		}
		if text = withoutComments(text, d.comments); len(text) == 0 && !exists {
			return nil, errNothingToDo
		}
		return text, nil
	})
	if errors.Is(err, errNothingToDo) {
		return d, nil
	}
	first := c.Name
	for _, change := range d.run {
		if change.Note != nil && change.Note.From != "" {
			first = change.Note.From
		}
	}
	if err == nil && first != c.Name && r.space.Page(c.Name) != nil {
		if err = r.move(c.Name, first, by); err == nil {
			c.Name = first
		}
	}
	return d, err
}

// textBefore returns nil if the page did not exist before the run.
func (r rollback) textBefore(name string, d damage) ([]byte, error) {
	revisions, err := r.space.Revisions(name)
	n := max(revisions.Current, revisions.Next()-1)
	for _, c := range d.run {
		if c.Action == store.SavedPage {
			n--
		}
	}
	if err != nil || d.before.Action == store.DeletedPage || n == 0 && d.before.Name == "" {
		return nil, err
	}
	return r.oldText(name, n)
}

// undoFile rolls back one upload.
func (r rollback) undoFile(c *store.Change, by store.Edit) (damage, error) {
	d := r.survey(*c)
	versions, err := r.space.FileVersions(c.Name)
	if err != nil || len(d.run) == 0 {
		return d, err
	}
	// A change has put a version aside if there was a file before it.
	version := versions.Next()
	for _, earlier := range d.run[1:] {
		if earlier.Action == store.SavedFile {
			version--
		}
	}
	switch existed := d.before.Action == store.SavedFile || d.before.Name == "" && version > 1; {
	case existed && r.undoing(d.run[0]) && r.space.IsVersion(c.Name, version-1):
	case existed:
		err = r.space.RestoreVersion(c.Name, version-1, by)
	case r.space.HasFile(c.Name):
		err = r.space.RemoveFile(c.Name, by)
	}
	return d, err
}
