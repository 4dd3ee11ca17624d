package wiki

import (
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

func (c *call) signIn() (action, error) {
	var about gemtext.Doc
	about.Text("This browser then edits without the token for 30 days, or until you sign out.")
	front := c.space.prefix + "/"
	return action{title: "Sign in", about: about, button: "Sign in", back: front, do: func(string) (visit.Reply, error) {
		return visit.Redirect(front), nil // Identify has made the session
	}}, nil
}

func (c *call) signOut() (action, error) {
	front := c.space.prefix + "/"
	return action{title: "Sign out", button: "Sign out", back: front, do: func(string) (visit.Reply, error) {
		c.r.Web.Session = ""
		return visit.Redirect(front), nil
	}}, nil
}
