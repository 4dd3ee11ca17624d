package wiki

import (
	"fmt"

	"daphnis/internal/textfile"
	"daphnis/internal/visit"
	"daphnis/wiki/store"
)

func (c *call) revert() (action, error) {
	name := c.m.Name
	revisions, err := c.space.Revisions(name)
	n, ok := number(c.m.Rest)
	if err == nil && (!ok || !revisions.Has(n)) {
		err = c.missing(name, true, n)
	}
	return action{
		title: fmt.Sprintf("Revert “%s” to revision %d", name, n), button: "Revert", back: c.space.url("history", name), summary: true,
		do: func(string) (visit.Reply, error) { return c.bringBack(name, n, true) },
	}, err
}

func (c *call) undelete() (action, error) {
	name := c.m.Name
	revisions, err := c.space.Revisions(name)
	switch {
	case err != nil:
	case revisions.Current > 0:
		err = refuse("The page “%s” is not deleted", name)
	case len(revisions.Kept) == 0:
		err = notFound("No revision of “%s” is kept", name)
	}
	return action{
		title: fmt.Sprintf("Undelete “%s”", name), button: "Undelete", back: c.space.url("history", name), summary: true,
		do: func(string) (visit.Reply, error) { return c.bringBack(name, revisions.Next()-1, false) },
	}, err
}

// oldText returns a revision, ready to be saved again.
func (c *call) oldText(name string, revision int) ([]byte, error) {
	data, err := c.space.ReadRevision(name, revision)
	if text, _ := textfile.ToUTF8(data); len(text) > 0 {
		return text, err
	}
	return []byte("\n"), err // nothing would delete
}

// bringBack saves an old text as a new revision. The size limit is for new text only.
func (c *call) bringBack(name string, revision int, replace bool) (visit.Reply, error) {
	note := store.Note{Summary: fmt.Sprint("Back to revision ", revision)}
	return c.change(name, c.space.url("page", name), note, func(by store.Edit) error {
		return c.space.Save(name, by, func(old []byte) ([]byte, error) {
			if old != nil && !replace {
				return nil, refuse("The page “%s” has been written again meanwhile", name)
			}
			return c.oldText(name, revision)
		})
	})
}

func (c *call) restore() (action, error) {
	name := c.m.Name
	versions, _ := c.space.FileVersions(name) // restoring says what is wrong
	return action{
		title: fmt.Sprintf("Restore the previous version of the file “%s”", name), button: "Restore", back: c.space.prefix + "/do/files",
		do: func(string) (visit.Reply, error) {
			return c.change(name, c.space.url("file", name), store.Note{Summary: "Restored"}, func(by store.Edit) error {
				return c.space.RestoreVersion(name, versions.Next()-1, by)
			})
		},
	}, nil
}
