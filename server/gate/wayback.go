package gate

import (
	"encoding/base64"
	"strings"

	"daphnis/bump"
	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

const (
	// maxBack is the longest address that still leaves room, once encoded, for a
	// host and an answer within a URL's 1024 bytes.
	maxBack = 600

	// verbatimMark starts a way back that must not be cleaned, since another program reads it.
	verbatimMark = "!"
)

// askURL returns the question's address, which carries the way back, or a ticket for a long one.
func (p *passage) askURL() string {
	back := p.r.Target()
	if p.r.Verbatim != "" {
		back = verbatimMark + back
	}
	if len(back) > maxBack && p.Desk != nil {
		return bump.AskPath + "/" + p.Desk.Issue(p.r, desk.ForAnswer, "", back)
	}
	if len(back) > maxBack {
		back = "/"
	}
	return bump.AskPath + "/" + base64.RawURLEncoding.EncodeToString([]byte(back))
}

// wayBack decodes what askURL encoded. Anyone can make such a link, so it never leads to another host.
func (p *passage) wayBack() string {
	decoded, _ := base64.RawURLEncoding.DecodeString(p.m.Rest)
	back := string(decoded)
	if strings.HasPrefix(p.m.Rest, route.TicketMark) && p.Desk != nil {
		back = p.Desk.Draft(p.r.Time, desk.ParseTicket(p.m.Rest))
	}
	target, isVerbatim := strings.CutPrefix(back, verbatimMark)
	mayBeProgram := p.r.Web != nil || p.hasNoRoute(target)
	if isVerbatim && mayBeProgram && staysOnHost(target) {
		return target
	}

	r, ok := p.r.AtTarget(back)
	if !ok {
		return "/"
	}
	m := p.Paths.Route(r.Path)
	if m.View == route.Ask || m.View == route.Trap {
		return "/"
	}
	fits := p.r.Web != nil || len(p.r.Origin()+r.Target()) <= gemini.MaxURL
	if fits || !m.Changes || p.Desk == nil {
		return r.Target()
	}
	// Clients encode less than we do, so what was typed may not fit again.
	return p.Desk.Link(&desk.Dialog{Request: r, Ticket: m.Ticket, Input: r.Input, WantsText: true}, desk.ForAnswer, "")
}

// hasNoRoute holds for an address that may be a script's.
func (p *passage) hasNoRoute(target string) bool {
	r, ok := p.r.AtTarget(target)
	return ok && p.Paths.Route(r.Path).View == route.NoView
}

// staysOnHost holds for an address that no browser takes for another host's.
func staysOnHost(target string) bool {
	isOdd := func(r rune) bool { return r <= ' ' || r == 0x7f }
	rest, isRooted := strings.CutPrefix(target, "/")
	namesHost := strings.HasPrefix(rest, "/") || strings.HasPrefix(rest, `\`)
	return isRooted && !namesHost && !strings.ContainsFunc(rest, isOdd)
}

// goBack has no limit on the address on the web.
func (p *passage) goBack() visit.Reply {
	if p.r.Web != nil {
		return visit.Reply{Status: gemini.StatusRedirect, Meta: p.wayBack()}
	}
	return visit.Redirect(p.wayBack())
}
