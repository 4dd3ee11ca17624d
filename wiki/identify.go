package wiki

import (
	"cmp"
	"strings"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/base/textfile"
	"daphnis/internal/base/units"
	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/visit"
)

// Identify implements visit.Doorman.
func (s *Site) Identify(r *visit.Request) {
	if r.Client.Role >= certs.Editor {
		r.Editor = &visit.Editor{Name: nameOf(r.Client)}
		r.Access.All = true
	}
	if s.hosts[r.Host] == nil || !s.anyPrivate && !mayHoldProof(r) {
		return
	}

	c := s.newCall(r)
	c.resumeCertificate()
	switch {
	case r.Client.Role >= certs.Editor:
	case r.Upload != nil:
		c.tryToken(r.Upload.Token, r.Upload.RawToken)
	case r.Web != nil:
		c.identifyOnTheWeb()
	case !r.Edit:
		c.identifyInDialog()
	}
	r.Privacy = c.privacy()
}

// mayHoldProof spares most requests the work of being identified.
func mayHoldProof(r *visit.Request) bool {
	if r.Web != nil {
		return len(r.Web.Sessions.Held) > 0 || r.Web.Posted != nil
	}
	return r.Upload != nil || r.Client.Role == certs.Stranger || strings.Contains(r.Path, "/do/")
}

// nameOf returns a certificate's common name, in a form that fits a URL and passes for no code.
func nameOf(id certs.Identity) string {
	name := strings.TrimSpace(textfile.Truncate(textfile.OneLine(strings.ReplaceAll(id.Name, "/", " ")), maxEditorName))
	if name != "" && CheckEditorName(name) != nil {
		return "certificate " + name
	}
	return name
}

// know takes note that the request has proved a token of its space.
func (c *call) know(t token, proof visit.Proof) {
	c.admit(func(other token) bool { return other.sum == t.sum })
	if !t.readOnly && t.holdsIn(c.space) {
		c.r.Editor = &visit.Editor{Name: t.name, Token: t.text, Proof: proof}
	}
}

// admit lets the request read wherever a token holds that it has proved.
func (c *call) admit(isProved func(token) bool) {
	access := &c.r.Access
	for _, t := range c.keys {
		switch {
		case access.All:
			return
		case !isProved(t):
		case t.space == "":
			access.All = true
		case !access.Opens(t.space):
			access.Spaces = append(access.Spaces, t.space)
		}
	}
}

func (c *call) identifyOnTheWeb() {
	c.endLeftSessions()
	c.resumeSessions()
	posted := c.r.Posted()
	if posted == nil || !c.m.Changes {
		return
	}
	if c.r.Editor == nil && strings.TrimSpace(posted.Token) == "" {
		c.resumeForm()
	}
	t, right := c.tryToken(posted.Token)
	if right && (posted.Remember || c.m.View == route.SignIn) {
		c.beginSession(t)
	}
}

// resumeForm knows the editor who has given a token in this form before.
func (c *call) resumeForm() {
	for _, t := range c.space.tokens {
		if until, ok := c.Desk.Proves(c.r, t.text); ok {
			c.know(t, visit.ByTicket)
			c.r.Editor.Until = until
			return
		}
	}
}

func (c *call) identifyInDialog() {
	if c.m.View == route.SignIn {
		c.tryToken(c.r.Input)
	}
	fitsPrompt := c.m.Form == route.Button || c.m.Form == route.Line
	if !c.m.Changes || !c.needsEditor() || !fitsPrompt {
		return
	}

	g := c.dialog()
	ticket := desk.ParseTicket(g.Ticket)
	signedIn := c.r.Editor
	switch {
	case signedIn != nil && strings.TrimSpace(c.r.Input) == signedIn.Token: // typed from habit, or by a script
		signedIn.Proof = visit.ByToken
	case ticket.Stage == desk.ForAnswer:
		c.resumeTicket(g, ticket)
	case signedIn == nil || ticket.Stage == desk.ForToken:
		c.tryToken(c.r.Input)
	}
}

// resumeTicket knows the editor who was given a ticket for a token.
func (c *call) resumeTicket(g *desk.Dialog, ticket desk.Ticket) {
	for _, t := range c.space.tokens {
		if c.Desk.Good(c.r.Time, ticket, g.Binding(t.text)) {
			c.know(t, visit.ByTicket)
			return
		}
	}
}

// tryToken takes one guess, in any of its readings.
func (c *call) tryToken(readings ...string) (found token, right bool) {
	keys := c.space.keys
	if c.m.View == route.SignIn {
		keys = c.host.keys
	}
	if strings.TrimSpace(readings[0]) == "" || len(keys) == 0 {
		return found, false
	}

	limit := cmp.Or(c.TokenGuesses, defaultTokenGuesses)
	right, wait := c.Desk.Guess(c.r.Time, bump.VisitorOf(c.r.Addr), limit, func() bool {
		found = matchToken(keys, readings)
		return found.text != ""
	})
	switch {
	case right:
		c.know(found, visit.ByToken)
		c.r.Access.Token = found.text
		if found.readOnly && c.m.View != route.SignIn {
			c.r.TokenRefusal = visit.WithFault(refuse("This token is only for reading"), visit.Forbidden)
		}
	case wait > 0:
		c.r.TokenRefusal = visit.WithWait("Too many wrong tokens; try again in "+units.Words(wait), wait)
	default:
		c.r.TokenRefusal = visit.WithFault(refuse("Wrong token"), visit.Forbidden)
	}
	return found, right
}
