package wiki

import (
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

// howToSend is the Gemini side of a form that holds a page or a file.
func (c *call) howToSend() (visit.Reply, error) {
	if c.m.Form == route.Page {
		return c.howToEdit(c.m.Name)
	}
	const title = "Upload a file"
	doc := c.titled(title)
	doc.Text(c.uploadRules() + ".")
	if len(c.MIMETypes) == 0 {
		return c.show(title, doc), nil
	}
	c.webLink(&doc, c.space.prefix+"/do/upload", "Upload in a web browser")
	doc.Block("command", []string{"daphnis put --token TOKEN " + c.titanOrigin() + c.space.prefix + "/file/ FILE"})
	return c.show(title, doc), nil
}

func (c *call) howToEdit(name string) (visit.Reply, error) {
	if err := c.checkNewName(name); err != nil {
		return visit.Reply{}, err
	}
	doc := c.titled(name)
	sp := c.space
	verb := "Write it"
	add := "Start it with one line, in any client"
	if sp.Page(name) != nil {
		verb = "Edit it"
		add = "Add a line, in any client"
		doc.Link(sp.url("page", name), "This page exists: read it")
	} else {
		doc.Text("This page does not exist yet.")
	}
	doc.Gap()
	c.editLink(&doc, name, verb+" with a client that speaks Titan, such as Lagrange")
	c.webLink(&doc, sp.url("do/edit", name), verb+" in a web browser")
	doc.Link(sp.url("do/add", name), add)
	if sp.Page(name) != nil {
		doc.Link(sp.url("do/rename", name), "Rename it")
		doc.Link(sp.url("do/delete", name), "Delete it")
	}
	doc.Gap()
	doc.Text("Or send a file from a terminal:")
	doc.Block("command", []string{"daphnis put --token TOKEN " + c.titanOrigin() + sp.url("page", name) + " FILE"})
	return c.show(name, doc), nil
}

// webLink points to a form on the web, if there is one.
func (c *call) webLink(doc *gemtext.Doc, path, label string) {
	if c.WebOrigin != nil && len(c.space.tokens) > 0 {
		doc.Link(c.WebOrigin(c.host.name)+path, label)
	}
}

// titanOrigin always has the port: Titan has no default that all clients know.
func (c *call) titanOrigin() string { return "titan://" + gemini.Authority(c.r.Host, c.r.Port) }

func (c *call) editLink(doc *gemtext.Doc, name, label string) {
	if c.onlyReads() {
		return
	}
	if c.r.Web == nil {
		doc.Link(c.titanOrigin()+c.space.url("page", name)+";edit", label)
	} else if c.canEditHere() {
		doc.Link(c.space.url("do/edit", name), label)
	}
}
