package wiki

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

const blogOnFront = 10

func (c *call) spaceTitle() string { return cmp.Or(c.space.name, c.TitleOf(c.host.name)) }

// postLabel is a post's heading, if it has one, after the date that makes the link a feed's entry.
func (c *call) postLabel(p *store.Page) string {
	date := p.Name[:len(time.DateOnly)]
	switch title := c.space.Title(p); {
	case title == "":
		return p.Name
	case strings.HasPrefix(title, date):
		return title
	default:
		return date + " " + title
	}
}

// front is also a feed: Gemini clients subscribe to its dated links.
func (c *call) front() (visit.Reply, error) {
	sp := c.space
	text, err := c.read(c.MainPage)
	if errors.Is(err, visit.ErrBusy) {
		return visit.Reply{}, err
	}
	if text == nil {
		text, _ = c.read(c.present(c.MainPage))
	}
	title, doc := c.headed(c.spaceTitle(), text)
	if blog := sp.Blog(); len(blog) > 0 {
		doc.Heading(2, "Blog")
		for _, p := range slices.Backward(blog[max(0, len(blog)-blogOnFront):]) {
			doc.Link(sp.url("page", p.Name), c.postLabel(p))
		}
		if len(blog) > blogOnFront {
			doc.Link(sp.prefix+"/do/more", "More…")
		}
	}
	c.menu(&doc)

	var links gemtext.Doc
	links.Link(sp.prefix+"/do/atom", "Atom feed")
	links.Link(sp.prefix+"/do/rss", "RSS feed")
	if len(sp.Blog()) > 0 {
		links.Link(sp.prefix+"/do/blog/atom", "Blog feed")
	}
	reply := c.show(title, doc)
	if main := c.present(c.MainPage); main != "" {
		c.editLink(&links, main, "Edit this text")
		reply.Tools = c.tools(main)
	}
	c.signInLink(&links)
	c.helpLink(&links)
	reply.Footer = c.footer(links)
	return reply, nil
}

func (c *call) menu(doc *gemtext.Doc) {
	sp := c.space
	doc.Heading(2, "This wiki")
	for _, name := range c.MenuPages {
		doc.Link(sp.url("page", name), name)
	}
	doc.Link(sp.prefix+"/do/index", "Index of all pages")
	doc.Link(sp.prefix+"/do/changes", "Changes")
	doc.Link(sp.prefix+"/do/search", "Search")
	doc.Link(sp.prefix+"/do/match", "Search page names")
	if c.canEditHere() {
		doc.Link(sp.prefix+"/do/new", "New page")
	}
	doc.Link(sp.prefix+"/do/files", "Files")
	if len(c.spacesInSight()) > 1 {
		doc.Link("/do/spaces", "Spaces")
	}
}

// helpLink shows Gemini's readers the way out beforehand, since a block is only a number there.
func (c *call) helpLink(doc *gemtext.Doc) {
	if c.r.Web == nil {
		doc.Link(route.HelpPath, "Told to slow down? How to carry on")
	}
}
