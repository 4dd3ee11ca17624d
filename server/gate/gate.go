// Package gate puts the speed bump in front of every request, from any door,
// and turns its decisions into replies. It also serves the speed bump's public
// pages: the question, the help and the honeypot.
package gate

import (
	"encoding/binary"
	"log/slog"
	"strconv"
	"sync"
	"time"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/certs"
	"daphnis/internal/admin/browsers"
	"daphnis/internal/base/units"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/server/tally"
	"daphnis/internal/share"
	"daphnis/internal/traffic"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// Gate is the way in under one version of the config. It is safe for concurrent use.
type Gate struct {
	Engine      *bump.Engine
	Paths       *bump.Paths
	Agents      *agent.Rules
	Shedder     *Shedder
	Admin, Wiki visit.Handler
	Log         *slog.Logger

	// These may be nil.
	Doorman visit.Doorman
	Desk    *desk.Desk
	Memory  *share.Pool // for forms and replies
	Traffic *traffic.Log
	Sites   *tally.Sites

	Browsers *browsers.Register // without it, the admin pages are not on the web
}

// passage is one request on its way through the gate.
type passage struct {
	*Gate
	r     *visit.Request
	m     *route.Match
	about visit.Description

	pass  time.Time // the certificate or cookie has just earned one
	wrong bool      // the form came with a wrong answer
}

// Admit readies a request for the memory that it may ask for. The door calls it
// before it reads a form, and calls r.Release when it has sent the reply.
func (g *Gate) Admit(r *visit.Request, cut func()) {
	r.Memory.Pool = g.Memory
	r.Memory.Visitor = bump.VisitorOf(r.Addr)
	r.Memory.Cut = cut
}

// Serve answers r. If the speed bump lets it in, the door's prepare runs first,
// and returns what is wrong with the request. So malformed ones count like any other.
func (g *Gate) Serve(r *visit.Request, prepare func() error) visit.Reply {
	if r.Site == nil {
		g.ToWiki(r)
	}
	p := passage{Gate: g, r: r, m: &r.Route, about: r.Site.Describe(r)}
	p.takeAnswerInForm()
	p.addFacts()
	d := g.Traffic.Decide(g.Engine, r.Time, p.about.Facts, p.about.Logged)
	g.Sites.Count(p.about.Site, d.Verdict)
	if !d.Pass.IsZero() {
		p.pass = d.Pass
	}
	reply := p.obey(d, prepare)
	if !p.pass.IsZero() {
		reply.Pass = p.pass
	}
	if reply.Status == gemini.StatusSlowDown && reply.Wait > 0 && r.Web == nil {
		reply.Meta = strconv.Itoa(units.Seconds(reply.Wait))
	}
	if p.watchesLists() && p.isGeminiPage(&reply) && !g.Engine.Exempt(r.Addr) {
		g.Desk.Shown.Add(bump.VisitorOf(r.Addr), reply.Body, reply.Footer)
	}
	return reply
}

// watchesLists holds over Gemini only. In a browser, people open many tabs from a list as quickly as a program does.
func (p *passage) watchesLists() bool { return p.Desk != nil && p.r.Method() == bump.GeminiGet }

// hold lets a visitor that follows every link wait its turn.
func (p *passage) hold(d time.Duration) {
	if d <= 0 {
		return
	}
	select {
	case <-time.After(d):
	case <-p.r.Context.Done():
	}
}

// addFacts completes the site's description with what the connection tells.
func (p *passage) addFacts() {
	r := p.r
	facts := &p.about.Facts
	facts.Addr = r.Addr
	facts.Pass = passOf(r)
	facts.Trusted = r.Client.Role >= certs.Editor
	facts.Listed = p.watchesLists() && p.Desk.Shown.Take(bump.VisitorOf(r.Addr), r.Path)
	if r.Web == nil {
		return
	}
	facts.Trusted = p.knowsAdminsBrowser() || facts.Trusted
	facts.Ranged = r.Web.Ranged
	p.Agents.Apply(facts, r.Web.Headers)
}

func passOf(r *visit.Request) bump.Pass {
	if r.Web != nil {
		return r.Web.Pass
	}
	return bump.Pass{ID: binary.BigEndian.Uint64(r.Client.Fingerprint[:])} // 0 without a certificate
}

func (p *passage) obey(d bump.Decision, prepare func() error) visit.Reply {
	switch d.Verdict {
	case bump.Deny:
		return denied(d.Rule)
	case bump.Decline:
		return p.declined(d.Rule)
	case bump.Block:
		return p.blocked(d.Rule, d.Wait)
	case bump.Ask, bump.Serve:
	}
	p.hold(d.Hold)
	if err := prepare(); err != nil {
		return p.failure(err)
	}
	// The web's form for a comment can hold the question itself.
	inForm := d.Rule == bump.RuleComment && p.r.Web != nil && !p.r.Web.Post
	if d.Verdict == bump.Ask && !inForm {
		return p.asked()
	}
	if p.needsPlace() {
		leave, ok := p.enterCostly(p.r)
		if !ok {
			return p.shed()
		}
		p.r.LeavePlace = sync.OnceFunc(leave)
		defer p.r.LeavePlace()
	}
	reply, err := p.route(d)
	if err != nil {
		return p.failure(err)
	}
	if inForm && reply.Form != nil {
		reply.Form.Question = p.questionAt(p.r.Path)
	}
	p.leaveOutLinks(&reply, d)
	if p.r.Finish != nil {
		p.r.Finish(&reply)
	}
	return reply
}

func (p *passage) route(d bump.Decision) (visit.Reply, error) {
	if p.r.Recall != nil {
		if reply, kept := p.r.Recall(p.getsPlainLinks(d)); kept {
			return reply, nil
		}
	}
	switch p.m.View {
	case route.Ask:
		return p.question()
	case route.Help:
		return p.help(p.r.Web != nil && p.r.Web.Guarded), nil
	case route.Trap:
		return trapped(), nil
	default:
	}

	_, isBumps := urlpath.Under(p.r.Path, bump.BasePath)
	switch {
	case !isBumps || p.r.IsTitan():
		return p.r.Site.Serve(p.r)
	case p.r.Web != nil:
		return p.adminOnWeb()
	}
	return p.Admin.Serve(p.r)
}
