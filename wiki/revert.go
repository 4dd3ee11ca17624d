package wiki

import (
	"bytes"
	"fmt"
	"strings"

	"daphnis/internal/base/textfile"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

// undoURL leads back to a revision, for as long as the page has its present text.
func (c *call) undoURL(name string, revision int) string {
	return fmt.Sprint(c.space.url("do/revert", name), "/", revision, "/", c.stateOf(name))
}

// stateOf identifies a page's present text. Its number would not do, since
// another page can come to have the same name and number.
func (c *call) stateOf(name string) string {
	text, err := c.space.Read(name)
	if err != nil {
		return whileDeleted
	}
	return fmt.Sprintf("%08x", store.Checksum(text))
}

// revert serves /do/revert/NAME/N[/STATE]. With a state, it acts only while the page is in that.
func (c *call) revert() (action, error) {
	name := c.m.Name
	first, expected, isBound := strings.Cut(c.m.Rest, "/")
	n, ok := number(first)
	check := func() error {
		revisions, err := c.space.Revisions(name)
		switch {
		case err != nil:
			return err
		case !ok || !revisions.Has(n):
			return c.missingRevision(name, n)
		case isBound && c.stateOf(name) != expected && !c.isAt(name, n):
			return c.editedSince(name, n)
		}
		return nil
	}
	return action{
		title:   fmt.Sprintf("Revert “%s” to revision %d", name, n),
		button:  "Revert",
		back:    c.space.url("history", name),
		summary: true,
		do:      func(string) (visit.Reply, error) { return c.bringBack(name, n, check) },
	}, check()
}

// isAt reports whether a page has the text of a revision, as it does after a double click.
func (c *call) isAt(name string, revision int) bool {
	now, err := c.space.Read(name)
	then, _ := c.oldText(name, revision)
	return err == nil && bytes.Equal(now, then)
}

func (c *call) editedSince(name string, revision int) error {
	since := fmt.Sprint(c.space.url("diff", name), "/", revision)
	var links gemtext.Doc
	links.Link(since, fmt.Sprint("All that has changed since revision ", revision))
	links.Link(c.undoURL(name, revision), "Undo all of that")
	var advice string
	if c.r.Web == nil {
		advice = "; see " + since
	}
	err := refuse("Not undone: “%s” has been changed again, and that change would be undone too%s", name, advice)
	return visit.WithLinks(visit.WithFault(err, visit.Conflict), links)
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
		title:   fmt.Sprintf("Undelete “%s”", name),
		button:  "Undelete",
		back:    c.space.url("history", name),
		summary: true,
		do: func(string) (visit.Reply, error) {
			return c.bringBack(name, revisions.Next()-1, func() error {
				if c.space.Page(name) != nil {
					return refuse("The page “%s” has been written again meanwhile", name)
				}
				return nil
			})
		},
	}, err
}

// oldText returns a revision, ready to be saved again.
func (c *call) oldText(name string, revision int) ([]byte, error) {
	data, err := c.space.ReadRevision(name, revision)
	text, _ := textfile.ToUTF8(data)
	if len(text) == 0 { // saving that would delete the page
		text = []byte("\n")
	}
	return text, err
}

// bringBack saves an old text as a new revision, unless check objects at the last
// moment. The size limit is for new text only.
func (c *call) bringBack(name string, revision int, check func() error) (visit.Reply, error) {
	note := store.Note{Summary: fmt.Sprint("Back to revision ", revision)}
	return c.change(name, c.space.url("page", name), note, func(by store.Edit) error {
		return c.space.Save(name, by, func([]byte) ([]byte, error) {
			if err := check(); err != nil {
				return nil, err
			}
			return c.oldText(name, revision)
		})
	})
}

// whileDeleted ends the address that brings something back only while nothing has its name.
const whileDeleted = "deleted"

func (c *call) restore() (action, error) {
	name := c.m.Name
	switch {
	case c.m.Rest != "" && c.m.Rest != whileDeleted:
		return action{}, nothingHere()
	case c.m.Rest == whileDeleted && c.space.HasFile(name):
		return action{}, visit.WithFault(refuse("Not restored: there is a file “%s” again", name), visit.Conflict)
	}
	versions, _ := c.space.FileVersions(name) // restoring says what is wrong
	return action{
		title:  fmt.Sprintf("Restore the previous version of the file “%s”", name),
		button: "Restore",
		back:   c.space.prefix + "/do/files",
		do: func(string) (visit.Reply, error) {
			return c.change(name, c.space.url("file", name), store.Note{Summary: "Restored"}, func(by store.Edit) error {
				return c.space.RestoreVersion(name, versions.Next()-1, by)
			})
		},
	}, nil
}
