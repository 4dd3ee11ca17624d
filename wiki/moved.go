package wiki

import (
	"net/url"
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
		if !fits || c.m.View == route.Robots || c.r.Posted() != nil || to == urlpath.EscapePath(c.r.Path) {
			continue
		} else if to == "" {
			return visit.Reply{Status: gemini.StatusGone, Meta: "This is gone for good"}, true
		}
		if c.r.Input != "" && !strings.ContainsAny(to, "?#") {
			to += "?" + urlpath.Escape(c.r.Input)
		}
		reply = visit.Redirect(to)
		if !r.Temporary {
			reply.Status = gemini.StatusPermanentRedirect
		}
		return reply, true
	}
	if c.m.About != route.APage || c.m.Changes {
		return reply, false
	}
	// This one is temporary: the name may be used again.
	name := c.present(c.m.Name)
	if name == c.m.Name {
		return reply, false
	}
	return visit.Redirect(strings.TrimSuffix(c.space.url(c.m.Path[1:], name)+"/"+urlpath.EscapePath(c.m.Rest), "/")), true
}

func (c *call) present(name string) string { return c.space.present(name) }

// present returns the page that a name leads to: itself, unless it has been
// renamed, is written as its file is, or has underscores for its spaces.
func (s *space) present(name string) string {
	if s.Page(name) != nil {
		return name
	}
	to := s.MovedTo(name)
	if subject, ok := strings.CutPrefix(name, commentsPrefix); to == "" && ok && s.Page(subject) == nil && s.MovedTo(subject) != "" {
		to = commentsOn(s.MovedTo(subject))
	} else if stem := len(name) - len(".gmi"); to == "" && stem > 0 && strings.EqualFold(name[stem:], ".gmi") {
		to = name[:stem]
		if s.Page(to) == nil {
			to = s.MovedTo(to)
		}
	}
	if spaced := strings.ReplaceAll(name, "_", " "); to == "" && spaced != name && s.Page(s.present(spaced)) != nil {
		to = s.present(spaced)
	}
	if to == "" || len(s.History(name, 0, 1)) > 0 { // a deleted page of that name has its own story
		return name
	}
	return to
}

// resolve returns the clean path that a link leads to, if it stays on the host.
func (h *host) resolve(from, link *url.URL) (path string, ok bool) {
	if link.Scheme != "" || link.Host != "" {
		name, _ := gemini.CanonicalHost(link.Hostname())
		if name != h.name || link.Scheme != "gemini" && link.Scheme != "" {
			return "/", false
		}
	}
	path, err := urlpath.Clean(from.ResolveReference(link).EscapedPath())
	if err != nil {
		return "/", false
	}
	return path, true
}

// HasPage implements visit.Doorman.
func (s *Site) HasPage(r *visit.Request) bool {
	if s.hosts[r.Host] == nil {
		return false
	}
	c := s.newCall(r)
	return c.space.isOpenTo(r.Access) && c.m.About == route.APage && c.space.Page(c.m.Name) != nil
}

// Missing reports whether a clean path is that of a public page which does not exist.
func (s *Site) Missing(host, path string) bool { return s.MissingFor(&visit.Request{Host: host}, path) }

// MissingFor is Missing for all pages that a request may read.
func (s *Site) MissingFor(r *visit.Request, path string) bool {
	host := r.Host
	sp, m := s.hosts[host].find(path)
	if !sp.isOpenTo(r.Access) || m.View != route.PageText || m.Rest != "" || sp.Page(sp.present(m.Name)) != nil {
		return false
	}
	for _, redirect := range s.Redirects {
		if to, fits := redirect.Apply(host, path); fits {
			return to == ""
		}
	}
	return true
}
