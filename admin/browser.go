package admin

import (
	"strings"

	"daphnis/bump"
	"daphnis/internal/admin/browsers"
	"daphnis/internal/base/units"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

// invite gives an admin's certificate an address for its browser.
func (p *Pages) invite(r *visit.Request) (visit.Reply, error) {
	var origin, code string
	if p.Browsers != nil {
		origin, code = p.Browsers.Invite(r.Time, r.Certificate, r.Host)
	}
	const title = "Sign a browser in"
	var doc gemtext.Doc
	doc.Heading(1, title)
	if code == "" {
		doc.Text("The web is off. Set web.listen or web.acme in config.toml, and restart.")
		return visit.Page(title, doc), nil
	}
	doc.Textf("This address is good once, for %s. It signs a browser in for %s, so keep it to yourself.",
		units.Words(browsers.CodeLife), units.Words(browsers.SessionLife))
	if strings.HasPrefix(origin, "http:") {
		doc.Text("It is plain HTTP: use it only on this machine, or on a network that you trust.")
	}
	address := origin + route.EnterPath + "/" + code
	doc.Link(address, address)
	return visit.Page(title, doc), nil
}

// serveBrowser guards the pages on the web.
func (p *Pages) serveBrowser(r *visit.Request, m route.Match) (visit.Reply, error) {
	switch {
	case m.View == route.Enter:
		return p.enter(r, m.Rest), nil
	case !r.Web.Admin.SignedIn:
		return howToGetIn("This page is for whoever runs this wiki."), nil
	case m.View == route.Menu:
		return visit.Redirect(statusPath), nil
	case m.View == route.Leave:
		return p.confirmed(r, "Sign this browser out", func() (visit.Reply, error) {
			p.Browsers.SignOut(r.Web.Admin.Held)
			r.Web.Admin.Ended = true
			return visit.Redirect("/"), nil
		})
	}
	return p.view(r, m)
}

// enter spends a code only on a form, since previews and prefetches follow links.
func (p *Pages) enter(r *visit.Request, code string) visit.Reply {
	if r.Posted() != nil {
		r.Web.Admin.Begun = p.Browsers.Redeem(r.Time, code, bump.VisitorOf(r.Addr))
	}
	switch {
	case r.Web.Admin.Begun != "":
		p.Browsers.SignOut(r.Web.Admin.Held)
		return visit.Redirect(statusPath)
	case p.Browsers.IsInvited(r.Time, code):
		return askInBrowser("Sign this browser in to the admin pages for "+units.Words(browsers.SessionLife), "Sign in", "/")
	case r.Web.Admin.SignedIn:
		return visit.Redirect(statusPath)
	}
	return howToGetIn("This address has been used, or is more than " + units.Words(browsers.CodeLife) + " old.")
}

func askInBrowser(question, button, cancel string) visit.Reply {
	var doc gemtext.Doc
	doc.Heading(1, question+"?")
	reply := visit.Page(question, doc)
	reply.Form = &visit.Form{Kind: route.Button, Button: button, Cancel: cancel}
	return reply
}

func howToGetIn(why string) visit.Reply {
	const title = "For the admin"
	var doc gemtext.Doc
	doc.Heading(1, title)
	doc.Text(why + " To get in, run this on the server, with the capsule’s folder:")
	doc.Block("a command", []string{"daphnis status --web capsule"})
	doc.Textf("It prints an address that signs a browser in for %s. A Gemini client with an admin’s certificate gets one at %s.",
		units.Words(browsers.SessionLife), route.InvitePath)
	doc.Link(bump.HelpPath, "About the speed bump")
	return visit.Reply{Status: gemini.StatusCertificateRequired, Meta: why, Title: title, Body: doc}
}
