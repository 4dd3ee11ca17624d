package wiki

import (
	"daphnis/internal/visit"
	"daphnis/wiki/store"
)

func (c *call) deletePage() (action, error) {
	name := c.m.Name
	if c.space.Page(name) == nil {
		return action{}, c.missing(name)
	}
	a := action{title: "Delete “" + name + "”", button: "Delete", back: c.space.url("page", name), summary: true}
	a.about.Text("Its history stays, and you can bring the page back from there.")
	a.do = func(string) (visit.Reply, error) {
		return c.change(name, c.space.url("history", name), store.Note{}, func(by store.Edit) error {
			return c.space.Save(name, by, func([]byte) ([]byte, error) { return nil, nil })
		})
	}
	return a, nil
}
