// Package admin serves the operator's pages under /do/speed-bump.
package admin

import (
	"sync"
	"time"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/admin/browsers"
	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/server/tally"
	"daphnis/internal/traffic"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

// Daemon is what the pages need from the running server.
type Daemon interface {
	Health() Health
	// SaveBlocks and LoadBlocks say what they did, in lines for the operator.
	SaveBlocks() (string, error)
	LoadBlocks() ([]string, error)
}

// Health is the state of the server around the speed bump.
type Health struct {
	Loaded      time.Time // when the settings in force were read
	Reloaded    bool      // that was not the start
	Failed      time.Time // when a later reload failed; zero if none has
	Errors      []string  // why
	Warnings    []string
	Connections int
	MaxConns    int
	Sites       []tally.Site
}

// Pages is a visit.Handler. It is safe for concurrent use.
type Pages struct {
	Engine *bump.Engine
	Daemon Daemon

	// These may be nil.
	Desk     *desk.Desk
	Traffic  *traffic.Log
	Browsers *browsers.Register

	once sync.Once
}

func (p *Pages) desk() *desk.Desk {
	p.once.Do(func() {
		if p.Desk == nil {
			p.Desk = desk.New()
		}
	})
	return p.Desk
}

// Serve implements visit.Handler.
func (p *Pages) Serve(r *visit.Request) (visit.Reply, error) {
	m := route.Find(r.Path, false)
	if r.Web != nil && p.Browsers != nil {
		return p.serveBrowser(r, m)
	}
	if err := r.Require(certs.Admin); err != nil {
		return visit.Reply{}, err
	}
	return p.view(r, m)
}

func (p *Pages) view(r *visit.Request, m route.Match) (visit.Reply, error) {
	switch m.View {
	case route.Menu:
		return menu(), nil
	case route.Status:
		return p.status(r), nil
	case route.Invite:
		return p.invite(r)
	case route.Debug:
		return p.debug(r.Time)
	case route.FindVisitor:
		return p.find(r)
	case route.Author:
		return p.author(r, m.Rest)
	case route.Unblock:
		return p.unblock(r, m.Rest)
	case route.Block:
		return p.block(r, m.Rest)
	case route.Save:
		return p.save()
	case route.Load:
		return p.load(r)
	case route.Reset:
		return p.reset(r)
	default:
	}
	return visit.Reply{}, gemini.Errorf(gemini.StatusNotFound, "There is no such admin page; the menu is at %s", bump.BasePath)
}

func menu() visit.Reply {
	var doc gemtext.Doc
	doc.Heading(1, "Speed Bump")
	for _, item := range [][2]string{
		{"status", "Status: is it working, who is blocked and why"},
		{"browser", "Sign a browser in, for the status with a chart and buttons"},
		{"find", "Find an address or network"},
		{"author", "Find the visitor behind an author’s code"},
		{"unblock", "Unblock an address or network"},
		{"block", "Block an address or network"},
		{"save", "Save the blocks now"},
		{"load", "Load saved blocks, and Phoebe’s"},
		{"reset", "Reset: forget every visitor and block"},
		{"debug", "Debug: the raw tables, as JSON"},
		{"help", "Help: the rules, as readers see them"},
	} {
		doc.Link(bump.BasePath+"/"+item[0], item[1])
	}
	return visit.Page("Speed Bump", doc)
}
