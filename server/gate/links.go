package gate

import (
	"net/url"
	"path"
	"strings"

	"daphnis/bump"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

// getsPlainLinks reports whether the web door is to render without costly links.
func (p *passage) getsPlainLinks(d bump.Decision) bool {
	return (d.Robot || d.Follower) && p.Agents.PlainLinks
}

// leaveOutLinks keeps costly links from robots and from those who follow every link.
func (p *passage) leaveOutLinks(reply *visit.Reply, d bump.Decision) {
	switch {
	case p.r.Web != nil:
		reply.Robot = p.getsPlainLinks(d)
	case (d.Follower || d.NoTrap) && p.isGeminiPage(reply):
		omit := func(link *url.URL) bool { return p.isWithheld(link, d.Follower) }
		reply.Body = gemtext.WithoutLinks(reply.Body, omit)
		reply.Footer = gemtext.WithoutLinks(reply.Footer, omit)
		reply.Robot = d.Follower
	}
	if reply.Robot && p.about.Facts.Target.Class == bump.Plain {
		p.Engine.Note(bump.RulePlainLinks)
	}
}

func (p *passage) isGeminiPage(reply *visit.Reply) bool {
	return reply.Status == gemini.StatusSuccess && reply.IsGemtext() && p.r.Method() == bump.GeminiGet
}

// isWithheld holds for the honeypot, and with costlyToo for every costly view but a prompt.
func (p *passage) isWithheld(link *url.URL, costlyToo bool) bool {
	if !costlyToo && !strings.Contains(link.Path, path.Base(bump.HoneypotPath)) { // which spares most links the rest
		return false
	}
	clean, isOurs := visit.Resolve(p.r.Host, &url.URL{Path: p.r.Path}, link)
	if !isOurs {
		return false
	}
	t := p.Paths.Describe(clean, link.RawQuery, bump.GeminiGet)
	isCostly := t.Class != bump.Prompt && t.Suspicious()
	return t.Class == bump.Honeypot || costlyToo && isCostly
}
