package wiki

import (
	"slices"
	"time"

	"daphnis/certs"
	"daphnis/internal/route"
	"daphnis/internal/static"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// Two rules keep private things private. Every request passes call.route, which turns
// it away before any view looks at the wiki. And a view that looks beyond its own
// space asks spacesInSight or mayRead.

func (s *Settings) isPrivate(host, space string) bool {
	listed := slices.Contains(s.PrivateSpaces, space) || slices.Contains(s.PrivateSpaces, host+"/"+space)
	return s.Private || listed
}

func (s *Settings) hasPrivateParts() bool {
	return s.Private || len(s.PrivateSpaces) > 0 || slices.ContainsFunc(s.Static, func(m Mount) bool { return m.Private })
}

// isPrivate reports whether a clean path lies in a private space or folder. It does not look at what is there.
func (h *host) isPrivate(path string) bool {
	sp, local := h.locate(path)
	return sp.private || route.Mountable(local) && h.static.IsPrivate(path, sp.name != "")
}

// mayRead reports whether the request may learn what is at a clean path.
func (c *call) mayRead(path string) bool {
	sp, _ := c.host.locate(path)
	return !c.host.isPrivate(path) || c.r.Access.Opens(sp.id)
}

func (c *call) privacy() visit.Privacy {
	isTitan := c.r.IsTitan()
	switch {
	case !c.anyPrivate || !c.host.isPrivate(c.r.Path):
		return visit.Public
	case c.m.ForStrangers && !isTitan && !c.isInSecretSpace():
		return visit.Public
	case c.r.Access.Opens(c.space.id):
		return visit.Admitted
	}
	return visit.LockedOut
}

// isInSecretSpace holds in the further spaces of a private wiki, whose very names are private.
func (c *call) isInSecretSpace() bool { return c.space.name != "" && c.host.spaces[0].private }

func (s *space) isOpenTo(a visit.Access) bool { return !s.private || a.Opens(s.id) }

// spacesInSight returns the spaces of all hosts that the request may read.
func (c *call) spacesInSight() []*space {
	if !c.anyPrivate {
		return c.everySpace
	}
	return slices.DeleteFunc(slices.Clone(c.everySpace), func(sp *space) bool { return !sp.isOpenTo(c.r.Access) })
}

// modifiedFor leaves out the spaces that are closed, since a date tells that something happened.
func (s *Site) modifiedFor(a visit.Access) time.Time {
	latest := s.made
	for _, sp := range s.everySpace {
		if sp.isOpenTo(a) && sp.Modified().After(latest) {
			latest = sp.Modified()
		}
	}
	return latest
}

// turnAway answers a request that is locked out. The reply depends on the request alone.
func (c *call) turnAway() (visit.Reply, error) {
	if c.isInSecretSpace() {
		c.space = c.host.spaces[0]
	}
	switch {
	case c.m.View == route.Style || c.m.View == route.Icon: // the door has its own
		return noRoute()
	case c.r.Web != nil:
		return c.lockedOnTheWeb()
	case c.r.Upload != nil && c.r.TokenRefusal != nil:
		return visit.Reply{}, c.r.TokenRefusal
	}
	if err := c.requireCertificate(); err != nil {
		return visit.Reply{}, err
	}
	if c.r.IsTitan() {
		signIn := c.r.Origin() + c.space.prefix + signInPath
		return visit.Reply{}, gemini.Errorf(gemini.StatusNotAuthorized, "This is private. Sign in first, at %s", signIn)
	}
	return c.toTokenPrompt(c.signInURL()), nil
}

// requireCertificate returns why the request's certificate cannot sign in, or nil.
func (c *call) requireCertificate() error {
	switch id := c.r.Client; {
	case id.OutOfDate || len(c.host.keys) == 0:
		return c.r.Require(certs.Editor)
	case id.Role == certs.Anonymous:
		return gemini.Errorf(gemini.StatusCertificateRequired,
			"This needs a client certificate. Any will do: you are then asked for your token, once")
	}
	return nil
}

// lockedOnTheWeb shows the form for signing in. A text that was sent comes back, with a field for the token.
func (c *call) lockedOnTheWeb() (visit.Reply, error) {
	if len(c.host.keys) == 0 {
		return visit.Reply{}, gemini.Errorf(gemini.StatusNotAuthorized,
			"This is private, and can be read only over Gemini, with a client certificate")
	}
	var page visit.Reply
	if posted := c.r.Posted(); posted != nil && posted.Text != "" {
		page = c.formPage(action{title: "Not saved", label: "Your text", button: "Try again", summary: c.m.Form == route.Page})
		page.Form.Remember = true // or the saved page could not be shown
		page.Form.Problem = "This is private, and you are not signed in. Give your token, and send it again"
	} else {
		doc := c.titled("Sign in")
		doc.Text("This is for members only. Give your token to go on.")
		page = c.show("Sign in", doc)
		page.Form = &visit.Form{Kind: route.Button, Button: "Sign in", Action: c.signInURL(), SignsIn: true}
	}
	page.Status = gemini.StatusCertificateRequired
	page.Form.AskToken = true
	if c.r.TokenRefusal != nil {
		return c.withProblem(page, c.r.TokenRefusal)
	}
	return page, nil
}

// mayReadEntry leaves out a private file that a public folder at a longer path hides.
func (c *call) mayReadEntry(e static.Entry) bool {
	isHidden := e.IsPrivate() && !c.host.isPrivate(e.Address)
	return !isHidden && c.mayRead(e.Address)
}
