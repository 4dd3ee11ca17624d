package wiki

import (
	"fmt"

	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/visit"
)

// once keeps a double click from acting twice. Content stands for what the form
// holds besides its fields. A script's form has no id, and acts each time.
func (c *call) once(content []byte, act func() (visit.Reply, error)) (visit.Reply, error) {
	posted := c.r.Posted()
	if posted == nil || posted.ID == "" {
		return act()
	}
	texts := []string{baseOf([]byte(posted.Text)), posted.Summary, posted.Base, posted.Accept}
	s := desk.Submission{
		Form:      c.formKey(),
		Content:   fmt.Sprintf("%q %t %t %t %x", texts, posted.Preview, posted.Replace, posted.KeepLocation, content),
		Otherwise: c.space.prefix + "/do/changes",
	}
	if c.m.View == route.Edit {
		s.State = func() string {
			data, _ := c.space.Read(c.m.Name) // a deleted page has no text
			return baseOf(data)
		}
	}
	return c.Desk.Once(c.r, s, act)
}

// formKey stands for the posted form in the hands of one editor.
func (c *call) formKey() string {
	var token string
	if c.r.Editor != nil {
		token = c.r.Editor.Token
	}
	return fmt.Sprintf("%q", []string{c.r.Posted().ID, c.r.Host, c.r.Target(), token})
}

// repeatsByFields reports whether a form's fields tell a double click. An upload
// is told by its content. Signing in or out must set the cookie in each reply.
func repeatsByFields(r route.Route) bool {
	return r.Form != route.File && r.View != route.SignIn && r.View != route.SignOut
}
