package wiki

import (
	"cmp"
	"encoding/binary"
	"errors"
	"strings"
	"syscall"

	"daphnis/bump"
	"daphnis/internal/base/textfile"
	"daphnis/internal/desk"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/store"
)

const maxSummary = 500

// by says who makes a change, and why. Without the secret, the code says nothing about the address.
func (c *call) by(note store.Note) (store.Edit, error) {
	var summary string
	if posted := c.r.Posted(); posted != nil {
		summary = posted.Summary
	} else if c.r.Upload != nil {
		summary = c.r.Upload.Summary
	}
	summary = strings.TrimSpace(textfile.OneLine(summary))
	if len(summary) > maxSummary {
		return store.Edit{}, tooLarge("summary", maxSummary)
	}
	note.Summary = cmp.Or(summary, note.Summary)
	if c.r.Editor != nil {
		note.By = c.r.Editor.Name
	}

	visitor := bump.VisitorOf(c.r.Addr)
	hash := c.Secret.Sum("author", visitor.Addr().AsSlice())
	code := store.Author(binary.BigEndian.Uint16(hash))%store.MaxAuthor + 1
	c.Desk.Wrote(desk.Writer{Code: code.String(), Name: note.By, Visitor: visitor, Last: c.r.Time})
	return store.Edit{Author: code, Note: &note}, nil
}

// change makes a change to something named, and leads to an address.
func (c *call) change(name, then string, note store.Note, do func(store.Edit) error) (visit.Reply, error) {
	by, err := c.by(note)
	if err == nil {
		err = do(by)
	}
	return c.seeOther(then), c.explain(err, name)
}

// update changes a page within the size limit, and leads to it.
func (c *call) update(name string, note store.Note, edit func(old []byte) ([]byte, error)) (visit.Reply, error) {
	return c.change(name, c.space.url("page", name), note, func(by store.Edit) error {
		return c.space.Save(name, by, func(old []byte) ([]byte, error) {
			text, err := edit(old)
			if err == nil && int64(len(text)) > c.MaxPageSize {
				err = tooLarge("page", c.MaxPageSize)
			}
			return text, err
		})
	})
}

// explain turns the failure of a change into words for the visitor.
func (c *call) explain(err error, name string) error {
	_, isWorded := errors.AsType[*gemini.Error](err)
	if err == nil || isWorded {
		return err
	}
	if bad, ok := errors.AsType[store.NameError](err); ok {
		return refuse("Not saved: %v", bad)
	}
	switch {
	case errors.Is(err, store.ErrNotFound):
		return notFound("There is no “%s” to change", name)
	case errors.Is(err, gemini.ErrShortBody):
		return refuse("Not saved: %v", gemini.ErrShortBody)
	}

	c.Log.Error("cannot save", "name", name, "error", err)
	cause := "the server's log says why"
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		cause = errno.Error() // without the path
	}
	return gemini.Errorf(gemini.StatusTemporaryFailure, "Not saved, because the wiki cannot be written: %s", cause)
}

// checkNewName lets a deleted page keep a name that a new one could not have.
func (c *call) checkNewName(name string) error {
	err := store.CheckNewName(name)
	if err == nil {
		return nil
	}
	revisions, _ := c.space.Revisions(name) // without them, it is a new page
	if hasAny(revisions) {
		return nil
	}
	return refuse("No page can be called that: %v", err)
}
