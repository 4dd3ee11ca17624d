package web

import (
	"hash/maphash"
	"strings"

	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// frame is all that a page depends on besides its gemtext. It is the cache's key.
type frame struct {
	host, path, input  string
	title, meta, space string
	guardedHost        string
	layout             visit.Layout
	status             gemini.Status
	version            int64 // of the wiki, since links to missing pages are marked

	robot, contents, gzip bool
	signedIn              bool
	editor                string
	readsAll              bool // links into private spaces are marked only for their readers
	onlyReads             bool
	reads                 string
}

func (x *exchange) frameOf(reply *visit.Reply) frame {
	f := frame{
		host:        x.r.Host,
		path:        x.r.Path,
		input:       x.r.Input,
		title:       reply.Title,
		meta:        reply.Meta,
		space:       reply.Space,
		guardedHost: x.guardedHost,
		layout:      reply.Layout,
		status:      reply.Status,
		robot:       reply.Robot,
		contents:    reply.Contents,
		gzip:        x.gzip,
		signedIn:    x.web.Sessions.SignedIn,
		readsAll:    x.r.Access.All,
		onlyReads:   x.r.Privacy != visit.Public && x.r.Editor == nil,
		reads:       strings.Join(x.r.Access.Spaces, " "),
	}
	if f.signedIn && x.r.Editor != nil {
		f.editor = x.r.Editor.Name
	}
	return f
}

// isView holds for what anyone may ask for again: no refusal, no form and no admin's page.
func (x *exchange) isView(reply *visit.Reply) bool {
	return reply.Status == gemini.StatusSuccess && reply.Form == nil && x.r.Route.Who != route.Admin
}

// page returns a reply as HTML, from the cache if it is a view.
func (x *exchange) page(reply *visit.Reply) (*content, error) {
	f := x.frameOf(reply)
	if !x.isView(reply) || x.web.Post {
		return x.newPage(f, reply)
	}

	f.version = x.Site.Modified().UnixNano()
	seed := x.pages.seed
	key := maphash.Comparable(seed, [...]uint64{
		maphash.Comparable(seed, f),
		maphash.Bytes(seed, reply.Body),
		maphash.Bytes(seed, reply.Footer),
		maphash.Bytes(seed, reply.Tools),
	})
	page := x.pages.get(key)
	if page == nil || !page.freshAt(x.r.Time) {
		var err error
		page, err = x.newPage(f, reply)
		if err != nil {
			return nil, err
		}
		x.pages.add(key, page)
	}
	x.remember(key, reply.Modified)
	return page, nil
}

func (x *exchange) newPage(f frame, reply *visit.Reply) (*content, error) {
	size := len(reply.Body)
	if reply.Form != nil {
		size += len(reply.Form.Text) + len(reply.Form.Conflict) + len(reply.Form.After)
	}
	if err := x.r.ReserveToShow(int64(size)); err != nil {
		return nil, err
	}

	out := markup(x.r.Buffer(min(len(x.r.Scratch), 2*size+4096)))
	if size > visit.Small/2 {
		out = make(markup, 0, size+size/4+4096)
	}
	links := x.links()
	x.render(&out, f, reply, links)

	least := minPackedRefusal
	if reply.Status == gemini.StatusSuccess {
		least = minPacked
	}
	page := x.ready(htmlType, out, least)
	if links.versioned {
		page.expires = x.r.Time.Add(versionsLife)
	}
	return page, nil
}
