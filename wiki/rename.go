package wiki

import (
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/internal/comments"
	"daphnis/wiki/store"
)

func (c *call) rename() (action, error) {
	name := c.m.Name
	sp := c.space
	if sp.Page(name) == nil {
		return action{}, c.missing(name)
	}

	linking, _ := c.linking(append(c.former(name), name)...) // the list is a nicety
	then := "page"
	if len(linking) > 0 {
		then = "do/backlinks"
	}
	return action{
		title:   "Rename “" + name + "”",
		about:   c.aboutRenaming(name, linking),
		label:   "The new name",
		text:    name,
		button:  "Rename",
		back:    sp.url("page", name),
		summary: true,
		do: func(text string) (visit.Reply, error) {
			to := typedName(text)
			if to == name {
				return visit.Reply{}, refuse("That is the name that it has")
			}
			return c.change(name, sp.url(then, to), store.Note{}, func(by store.Edit) error { return c.move(name, to, by) })
		},
	}, nil
}

func (c *call) aboutRenaming(name string, linking []*store.Page) (about gemtext.Doc) {
	about.Text("Its history and comments move along, and the old address leads to the new one.")
	if len(linking) > 0 {
		about.Text("These pages link to it:")
	}
	for _, p := range linking[:min(len(linking), usualHits)] {
		about.Link(c.space.url("page", p.Name), p.Name)
	}
	if len(linking) > usualHits {
		about.Link(c.space.url("do/backlinks", name), "More…")
	}
	return about
}

func (c *call) move(from, to string, by store.Edit) error {
	if err := store.CheckNewName(to); err != nil {
		return err
	}
	if to == comments.On(from) {
		return store.NameError("is that of the page's own comments")
	}
	return c.space.Rename(store.Renaming{From: from, To: to}, by, store.Renaming{From: comments.On(from), To: comments.On(to)})
}
