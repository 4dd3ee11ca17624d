package wiki

import (
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

const (
	listLength  = 500 // entries on one page of a list of names
	longestList = 5000
	// entrySize is a generous guess at one entry.
	entrySize = 100
)

func (c *call) moreBlog() (visit.Reply, error) {
	blog := c.space.Blog()
	return c.list("Blog", nil, len(blog), func(i int) (string, string) {
		p := blog[len(blog)-1-i]
		return c.space.url("page", p.Name), c.postLabel(p)
	})
}

func (c *call) index() (visit.Reply, error) {
	pages := c.space.Listing()
	reply, err := c.list("All pages", nil, pages.Len(), func(i int) (string, string) {
		return c.space.url("page", pages.At(i).Name), pages.At(i).Name
	})
	var links gemtext.Doc
	links.Link(c.space.prefix+"/do/wanted", "Wanted pages")
	links.Link(c.space.prefix+"/do/data", "Download the wiki")
	reply.Footer = c.footer(links)
	return reply, err
}

func (c *call) files() (visit.Reply, error) {
	names, err := c.space.Files()
	if err != nil {
		return visit.Reply{}, err
	}
	var about gemtext.Doc
	if c.canEditHere() && len(c.MIMETypes) > 0 {
		about.Link(c.space.prefix+"/do/upload", "Upload a file")
		about.Gap()
	}
	reply, err := c.list("Files", about, len(names), func(i int) (string, string) {
		return c.space.url("file", names[i]), names[i]
	})
	reply.Modified = c.r.Time // file/ is not watched
	return reply, err
}

// here returns the address of the view, without its window.
func (c *call) here() string {
	if c.m.About == route.Nothing {
		return c.space.prefix + c.m.Path
	}
	return c.space.prefix + c.m.Path + "/" + urlpath.Escape(c.m.Name)
}

// list shows a window on n links.
func (c *call) list(title string, about gemtext.Doc, n int, entry func(int) (url, label string)) (visit.Reply, error) {
	w, ok := parseWindow(c.m.Segments(), listLength, longestList)
	if !ok {
		return noRoute()
	}
	if c.r.Exported {
		w.count = n
	}
	start, end := w.cut(n)
	if err := c.r.ReserveToShow(int64(end-start) * entrySize); err != nil {
		return visit.Reply{}, err
	}

	doc := append(c.titled(title), about...)
	if n == 0 {
		doc.Text("There are none yet.")
	}
	for i := start; i < end; i++ {
		doc.Link(entry(i))
	}
	if end < n {
		w.linkMore(&doc, c.here())
	}
	reply := c.show(title, doc)
	reply.Layout = visit.List
	return reply, nil
}
