package gate

import (
	"daphnis/bump"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// knowsAdminsBrowser reports whether a web request has an admin's session, or
// the code for one. Like the certificate behind it, it is never refused.
func (p *passage) knowsAdminsBrowser() bool {
	r := p.r
	if r.Web == nil || p.Browsers == nil {
		return false
	}
	session := &r.Web.Admin
	session.SignedIn = session.Held != "" && p.Browsers.IsSignedIn(r.Time, session.Held, bump.VisitorOf(r.Addr))
	return session.SignedIn || p.m.View == route.Enter && p.Browsers.IsInvited(r.Time, p.m.Rest)
}

func (p *passage) adminOnWeb() (visit.Reply, error) {
	if p.Browsers == nil || p.m.Who != route.Admin || p.m.Door == route.Gemini {
		return visit.Reply{}, gemini.Errorf(gemini.StatusNotFound, "There is nothing at this address")
	}
	return p.Admin.Serve(p.r)
}
