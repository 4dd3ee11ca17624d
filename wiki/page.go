package wiki

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"daphnis/internal/base/textfile"
	"daphnis/internal/static"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

const plainText = "text/plain; charset=utf-8"

// read returns a page's bytes, once there is memory to show them.
func (c *call) read(name string) ([]byte, error) {
	p := c.space.Page(name)
	if p != nil && p.Size() <= store.MaxPageSize {
		if err := c.r.ReserveToShow(p.Size()); err != nil {
			return nil, err
		}
	}
	return c.space.ReadInto(c.r.Buffer, name)
}

// readRevision reserves by the page's present size, as the best guess, and then by what it has read.
func (c *call) readRevision(name string, n int, besides int) ([]byte, error) {
	if p := c.space.Page(name); p != nil {
		if err := c.r.ReserveToShow(p.Size()); err != nil {
			return nil, err
		}
	}
	data, err := c.space.ReadRevision(name, n)
	if err != nil {
		return nil, err
	}
	return data, c.r.ReserveToShow(int64(len(data) + besides))
}

// source returns the bytes of NAME or NAME/N, and N; 0 stands for the current text.
func (c *call) source() (data []byte, revision int, err error) {
	revision, numbered := number(c.m.Rest)
	switch {
	case c.m.Rest == "":
		data, err = c.read(c.m.Name)
	case numbered:
		data, err = c.readRevision(c.m.Name, revision, 0)
	default:
		return nil, 0, notFound("A page's name can be followed only by a revision number")
	}
	switch {
	case !errors.Is(err, store.ErrNotFound):
		return data, revision, err
	case numbered:
		return nil, 0, c.missingRevision(c.m.Name, revision)
	}
	return nil, 0, c.missing(c.m.Name)
}

// reader returns pages ready to show, or nil for one that cannot be read. Each
// result lasts until the next call.
func (s *space) reader() func(name string) []byte {
	var memory []byte
	reuse := func(n int) []byte {
		memory = slices.Grow(memory, n)
		return memory
	}
	return func(name string) []byte {
		data, _ := s.ReadInto(reuse, name)
		text, _ := textfile.Decode(data)
		return text
	}
}

// headed puts the name above a page, unless it has a title of its own.
func (c *call) headed(name string, data []byte) (title string, doc gemtext.Doc) {
	text, _ := textfile.Decode(data)
	doc = c.r.Buffer(len(name) + len(text) + 16)
	title, ok := gemtext.Title(text)
	if !ok {
		title = name
		doc.Heading(1, name)
	}
	doc.Include(text)
	return title, doc
}

func (c *call) page() (visit.Reply, error) {
	data, revision, err := c.source()
	if err != nil {
		return visit.Reply{}, err
	}
	name := c.m.Name
	reply := c.show(c.headed(name, data))
	reply.Body = c.signed(name, reply.Body)
	reply.Contents = true
	if revision == 0 {
		reply.Tools = c.tools(name)
		reply.Footer = c.footer(c.pageLinks(name))
		return reply, nil
	}
	reply.Title += fmt.Sprintf(" (revision %d)", revision)
	reply.Body = append(c.revisionNotice(name, revision), reply.Body...)
	reply.Footer = c.footer(c.revisionLinks(name, revision))
	return reply, nil
}

// tools are the links that the web puts above a page.
func (c *call) tools(name string) gemtext.Doc {
	if c.r.Web == nil {
		return nil
	}
	doc := gemtext.Doc(c.r.Buffer(256))
	c.editLink(&doc, name, "Edit")
	if c.space.Page(name) != nil {
		doc.Link(c.space.url("history", name), "History")
	}
	return doc
}

func (c *call) pageLinks(name string) gemtext.Doc {
	doc := gemtext.Doc(c.r.Buffer(768))
	sp := c.space
	onWeb := c.r.Web != nil
	if !onWeb {
		doc.Link(sp.url("history", name), "History")
	}
	doc.Link(sp.url("raw", name), "Raw text")
	if !onWeb {
		doc.Link(sp.url("html", name), "HTML")
	}
	doc.Link(sp.url("do/backlinks", name), "What links here")
	c.commentLinks(&doc, name)
	c.editLink(&doc, name, "Edit")
	if !onWeb {
		if c.canEditHere() {
			doc.Link(sp.url("do/edit", name), "Edit without Titan")
		}
		doc.Link(sp.prefix+"/", "Front page")
	} else if c.canEditHere() {
		doc.Link(sp.url("do/rename", name), "Rename")
		doc.Link(sp.url("do/delete", name), "Delete")
	}
	return doc
}

func (c *call) revisionNotice(name string, revision int) (doc gemtext.Doc) {
	revisions, _ := c.space.Revisions(name) // without them, it counts as old
	if revisions.Current == revision {
		return nil
	}
	notice := fmt.Sprintf("This is an old revision (%d) of “%s”", revision, name)
	if change, ok := c.space.ChangeTo(name, revision); ok {
		notice += ", saved " + c.dateOf(change) + " by " + authorOf(change)
	}
	doc.Quote(notice + ".")
	if c.space.Page(name) != nil {
		doc.Link(c.space.url("page", name), "Current text")
	}
	doc.Gap()
	return doc
}

func (c *call) revisionLinks(name string, revision int) (doc gemtext.Doc) {
	sp := c.space
	n := "/" + strconv.Itoa(revision)
	doc.Textf("This is revision %d.", revision)
	doc.Link(sp.url("history", name), "History")
	doc.Link(sp.url("raw", name)+n, "Raw text")
	if c.r.Web == nil {
		doc.Link(sp.url("html", name)+n, "HTML")
	}
	doc.Link(sp.url("diff", name)+n, "Changes since")
	if c.canEditHere() {
		doc.Link(sp.url("do/revert", name)+n, "Revert to this revision")
	}
	return doc
}

func (c *call) raw() (visit.Reply, error) {
	data, _, err := c.source()
	text, _ := textfile.ToUTF8(data)
	return visit.Reply{Status: gemini.StatusSuccess, Meta: plainText, Body: text}, err
}

func (c *call) html() (visit.Reply, error) {
	data, revision, err := c.source()
	if err == nil {
		err = c.r.ReserveToShow(4 * int64(len(data)))
	}
	if err != nil {
		return visit.Reply{}, err
	}
	title, doc := c.headed(c.m.Name, data)
	doc = c.signed(c.m.Name, doc)
	if revision > 0 {
		doc = append(c.revisionNotice(c.m.Name, revision), doc...)
	}
	body := c.document(title, gemtext.HTML{Anchors: true, Contents: true, Addresses: true}.Render(doc), "")
	return visit.Reply{Status: gemini.StatusSuccess, Meta: "text/html; charset=utf-8", Body: body, Own: true}, nil
}

func (c *call) file() (visit.Reply, error) { return c.openFile(c.m.Name) }

func (c *call) openFile(name string) (visit.Reply, error) {
	f, mediaType, err := c.space.OpenFile(name)
	if errors.Is(err, store.ErrNotFound) {
		return visit.Reply{}, notFound("The file “%s” does not exist; %s/do/files lists those that do", name, c.space.prefix)
	}
	if err != nil {
		return visit.Reply{}, err
	}
	if !static.IsType(mediaType) {
		mediaType = static.Label(f, MediaType(name))
	} else if mediaType != static.Unknown {
		mediaType = static.Label(f, mediaType)
	}
	return visit.Reply{Status: gemini.StatusSuccess, Meta: mediaType, Title: name, File: f}, nil
}
