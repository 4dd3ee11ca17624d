package wiki

import (
	"strings"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// Redirect sends the visitors of one address, or of all that fit a pattern, to another.
type Redirect struct {
	From      string // a decoded path, in which one * stands for any text
	To        string // an encoded URL, in which * stands for that text; "" if it is gone
	Host      string // "" for every host
	Temporary bool
}

// Apply returns where the redirect sends a clean path of a host, if it fits.
func (r Redirect) Apply(host, path string) (to string, fits bool) {
	if r.Host != "" && r.Host != host {
		return "", false
	}
	before, after, wild := strings.Cut(r.From, "*")
	if !wild {
		return r.To, strings.TrimSuffix(path, "/") == strings.TrimSuffix(r.From, "/")
	}
	if path+"/" == before { // "/old/*" takes "/old" too
		path = before
	}
	rest, starts := strings.CutPrefix(path, before)
	rest, fits = strings.CutSuffix(rest, after)
	if !starts || !fits {
		return "", false
	}
	to = strings.Replace(r.To, "*", urlpath.EscapePath(rest), 1)
	if strings.HasPrefix(r.To, "/") && !strings.HasPrefix(r.To, "//") {
		to = "/" + strings.TrimLeft(to, "/") // or what was asked for could name a host
	}
	return to, true
}

// moved answers for an address that is elsewhere now.
func (c *call) moved() (reply visit.Reply, moved bool) {
	for _, r := range c.Redirects {
		to, fits := r.Apply(c.host.name, c.r.Path)
		if fits && c.takesRedirect(to) {
			return c.redirectTo(to, r.Temporary), true
		}
	}

	if c.m.About != route.APage || c.m.Changes {
		return reply, false
	}
	// This one is temporary: the name may be used again.
	name := c.present(c.m.Name)
	if name == c.m.Name {
		return reply, false
	}
	address := c.space.url(c.m.Path[1:], name) + "/" + urlpath.EscapePath(c.m.Rest)
	return visit.Redirect(strings.TrimSuffix(address, "/")), true
}

// takesRedirect leaves out robots.txt, a form that is being sent, and a redirect to the very same address.
func (c *call) takesRedirect(to string) bool {
	return c.m.View != route.Robots && c.r.Posted() == nil && to != urlpath.EscapePath(c.r.Path)
}

// redirectTo passes the query on, unless the target has its own. An empty target is gone.
func (c *call) redirectTo(to string, temporary bool) visit.Reply {
	if to == "" {
		return visit.Reply{Status: gemini.StatusGone, Meta: "This is gone for good"}
	}
	if c.r.Input != "" && !strings.ContainsAny(to, "?#") {
		to += "?" + urlpath.Escape(c.r.Input)
	}
	reply := visit.Redirect(to)
	if !temporary {
		reply.Status = gemini.StatusPermanentRedirect
	}
	return reply
}
