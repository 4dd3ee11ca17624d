package web

import (
	"os"

	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki"
	"daphnis/wiki/gemtext"
)

const (
	cssType = "text/css; charset=utf-8"
	// icon is a moon in the gap of a ring.
	icon = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><g fill="none" stroke="#4f8fd0" stroke-width="3">` +
		`<circle cx="16" cy="16" r="14"/><circle cx="16" cy="16" r="5"/></g>` +
		`<circle cx="23" cy="9.5" r="3.5" fill="#e0a030"/></svg>`
)

// assets adds the stylesheet and the icon to the wiki.
type assets struct {
	wiki       visit.Handler
	stylesheet string
}

func (a assets) Serve(r *visit.Request) (visit.Reply, error) {
	m := route.Find(r.Path, false)
	if m.View != route.Style && m.View != route.Icon {
		return a.wiki.Serve(r)
	}
	if route.Mountable(r.Path) { // a static folder's own file comes first
		if reply, err := a.wiki.Serve(r); err == nil && (reply.File != nil || reply.Status != gemini.StatusSuccess) {
			return reply, nil
		}
	}
	switch {
	case m.View == route.Icon:
		return visit.Reply{Status: gemini.StatusSuccess, Meta: "image/svg+xml", Body: []byte(icon)}, nil
	case a.stylesheet == "":
		return visit.Reply{Status: gemini.StatusSuccess, Meta: cssType, Body: []byte(wiki.Stylesheet())}, nil
	}
	css, err := os.ReadFile(a.stylesheet) // each time, so that the operator sees an edit at once
	return visit.Reply{Status: gemini.StatusSuccess, Meta: cssType, Body: css}, err
}

// signpost answers browsers on the Gemini port of a wiki that is not on the web there.
type signpost struct{ site *wiki.Site }

func (s signpost) Serve(r *visit.Request) (visit.Reply, error) {
	if r.Path == "/robots.txt" {
		const keepOut = "User-agent: *\nDisallow: /\n"
		return visit.Reply{Status: gemini.StatusSuccess, Meta: "text/plain; charset=utf-8", Body: []byte(keepOut)}, nil
	}
	const title = "This wiki is on Gemini"
	var doc gemtext.Doc
	doc.Heading(1, title)
	doc.Text("Gemini is a small protocol beside the web. To read this address, open it in a Gemini client:")
	address := gemini.Origin(r.Host, r.Port) + r.Target()
	doc.Link(address, address)
	if s.site.WebOrigin != nil {
		doc.Link(s.site.WebOrigin(r.Host)+r.Target(), "It is on the web too")
	}
	doc.Link("https://geminiprotocol.net/software/", "Gemini clients")
	return visit.Page(title, doc), nil
}
