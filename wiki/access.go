package wiki

import (
	"daphnis/certs"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// NeedsEditor implements visit.Doorman.
func (s *Site) NeedsEditor(r route.Route) bool {
	return r.Who == route.Editor || r.Who == route.Commenter && s.Comments == CommentsToken
}

// OpenToAll implements visit.Doorman.
func (s *Site) OpenToAll(r route.Route) bool {
	return r.Who == route.Commenter && s.Comments == CommentsOpen
}

// needsEditor keeps a private space's readers from commenting where comments are open.
func (c *call) needsEditor() bool {
	return c.NeedsEditor(c.m.Route) || c.m.Who == route.Commenter && c.space.private
}

// canEditHere reports whether links for editing are of any use. The web knows no certificates.
func (c *call) canEditHere() bool {
	return !c.onlyReads() && (c.r.Web == nil || len(c.space.tokens) > 0)
}

// onlyReads holds for a private space's readers, since its editors are known.
func (c *call) onlyReads() bool { return c.space.private && c.r.Editor == nil }

// Editable reports whether anyone can edit the space of a path on the web.
func (s *Site) Editable(host, path string) bool {
	sp, _ := s.hosts[host].locate(path)
	return len(sp.tokens) > 0
}

// requireWayIn refuses at once where only certificates may edit, and r has none that does.
func (c *call) requireWayIn() error {
	switch {
	case len(c.space.tokens) > 0:
		return nil
	case c.r.Web != nil:
		return gemini.Errorf(gemini.StatusNotAuthorized,
			"This wiki has no edit token, so it can be changed only over Gemini, with a client certificate")
	}
	return c.r.Require(certs.Editor)
}

// requireEditor returns why the request may not edit, or nil.
func (c *call) requireEditor() error {
	if err := c.requireWayIn(); err != nil {
		return err
	}
	switch {
	case c.r.Editor != nil || c.r.Client.Role >= certs.Editor:
		return nil
	case c.r.TokenRefusal != nil:
		return c.r.TokenRefusal
	case c.r.Client.OutOfDate:
		return c.r.Require(certs.Editor)
	}
	return visit.WithFault(refuse("Editing needs a token, or an editor's certificate"), visit.Forbidden)
}
