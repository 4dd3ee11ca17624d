package wiki

import (
	"fmt"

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
	var token string
	if c.r.Editor != nil {
		token = c.r.Editor.Token
	}
	texts := []string{posted.ID, c.r.Host, c.r.Target(), token, baseOf([]byte(posted.Text)), posted.Summary, posted.Base}
	description := fmt.Sprintf("%q %t %t %x", texts, posted.Preview, posted.Replace, content)
	return c.Desk.Once(c.r, description, c.space.prefix+"/do/changes", act)
}

// repeatsByFields reports whether a form's fields tell a double click. An upload
// is told by its content. Signing in or out must set the cookie in each reply.
func repeatsByFields(r route.Route) bool {
	return r.Form != route.File && r.View != route.SignIn && r.View != route.SignOut
}
