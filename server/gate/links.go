package gate

import (
	"bytes"
	"net/url"
	"slices"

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
	case d.Follower && p.isGeminiPage(reply):
		reply.Body = gemtext.WithoutLinks(reply.Body, p.isCostlyLink)
		reply.Footer = gemtext.WithoutLinks(reply.Footer, p.isCostlyLink)
		reply.Robot = true
	case d.NoTrap && p.isGeminiPage(reply):
		reply.Body = withoutTrap(reply.Body)
	}
	if reply.Robot && p.about.Facts.Target.Class == bump.Plain {
		p.Engine.Note(bump.RulePlainLinks)
	}
}

func (p *passage) isGeminiPage(reply *visit.Reply) bool {
	return reply.Status == gemini.StatusSuccess && reply.IsGemtext() && p.r.Method() == bump.GeminiGet
}

// isCostlyLink holds for the honeypot, and for every costly view but a prompt.
func (p *passage) isCostlyLink(link *url.URL) bool {
	path, isOurs := visit.Resolve(p.r.Host, &url.URL{Path: p.r.Path}, link)
	if !isOurs {
		return false
	}
	t := p.Paths.Describe(path, link.RawQuery, bump.GeminiGet)
	return t.Class == bump.Honeypot || t.Class != bump.Prompt && t.Suspicious()
}

// withoutTrap cuts the honeypot's line from a history. Only the wiki writes links there, so none need be parsed.
func withoutTrap(history []byte) []byte {
	before, rest, found := bytes.Cut(history, []byte("\n=> "+bump.HoneypotPath+" "))
	if !found {
		return history
	}
	_, after, _ := bytes.Cut(rest, []byte("\n"))
	return slices.Concat(before, []byte("\n"), after)
}
