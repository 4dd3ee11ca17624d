package wiki

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"maps"
	"slices"
	"strings"
	"time"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/textfile"
	"daphnis/internal/units"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

// SessionLife is how long signing in lasts.
const SessionLife = 30 * units.Day

type token struct {
	name, text string
	sum        [sha256.Size]byte
}

func (s *Settings) tokensOf(host, space string) (tokens []token) {
	add := func(name, text string) {
		text = strings.TrimSpace(text)
		tokens = append(tokens, token{name, text, sha256.Sum256([]byte(text))})
	}
	for _, name := range slices.Sorted(maps.Keys(s.NamedTokens)) {
		add(name, s.NamedTokens[name])
	}
	for _, text := range slices.Concat(s.Tokens, s.SpaceTokens[space], s.SpaceTokens[host+"/"+space]) {
		add("", text)
	}
	return tokens
}

// NeedsEditor implements visit.Doorman.
func (s *Site) NeedsEditor(r route.Route) bool {
	return r.Who == route.Editor || r.Who == route.Commenter && s.Comments == CommentsToken
}

// OpenToAll implements visit.Doorman.
func (s *Site) OpenToAll(r route.Route) bool {
	return r.Who == route.Commenter && s.Comments == CommentsOpen
}

// Identify implements visit.Doorman.
func (s *Site) Identify(r *visit.Request) {
	switch {
	case r.Client.Role >= certs.Editor:
		r.Editor = &visit.Editor{Name: nameOf(r.Client)}
	case s.hosts[r.Host] == nil:
	case r.Upload != nil:
		s.newCall(r).tryToken(r.Upload.Token, r.Upload.RawToken)
	case r.Web != nil && (len(r.Web.Sessions.Held) > 0 || r.Web.Posted != nil):
		s.newCall(r).identifyOnTheWeb()
	case r.Web == nil && !r.Edit && strings.Contains(r.Path, "/do/"):
		s.newCall(r).identifyInDialog()
	}
}

// nameOf returns a certificate's common name, in a form that fits a URL and passes for no code.
func nameOf(id certs.Identity) string {
	name := strings.TrimSpace(textfile.Truncate(textfile.OneLine(strings.ReplaceAll(id.Name, "/", " ")), maxEditorName))
	if name != "" && CheckEditorName(name) != nil {
		return "certificate " + name
	}
	return name
}

func (c *call) know(t token, proof visit.Proof) {
	c.r.Editor = &visit.Editor{Name: t.name, Token: t.text, Proof: proof}
}

func (c *call) identifyOnTheWeb() {
	c.endLeftSessions()
	c.resumeSession()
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
	if !c.m.Changes || !c.NeedsEditor(c.m.Route) || c.m.Form != route.Button && c.m.Form != route.Line {
		return
	}
	g := c.dialog()
	if ticket := desk.ParseTicket(g.Ticket); ticket.Stage != desk.ForAnswer {
		c.tryToken(c.r.Input)
	} else if i := slices.IndexFunc(c.space.tokens, func(t token) bool { return c.Desk.Good(c.r.Time, ticket, g.Binding(t.text)) }); i >= 0 {
		c.know(c.space.tokens[i], visit.ByTicket)
	}
}

// tryToken takes one guess, in any of its readings.
func (c *call) tryToken(readings ...string) (found token, right bool) {
	if strings.TrimSpace(readings[0]) == "" || len(c.space.tokens) == 0 {
		return found, false
	}
	var wait time.Duration
	right, wait = c.Desk.Guess(c.r.Time, bump.VisitorOf(c.r.Addr), cmp.Or(c.TokenGuesses, defaultTokenGuesses), func() bool {
		for _, reading := range readings {
			// Hashes are compared, so that the time gives away neither a token nor its length.
			sum := sha256.Sum256([]byte(strings.TrimSpace(reading)))
			for _, t := range slices.Backward(c.space.tokens) {
				if subtle.ConstantTimeCompare(sum[:], t.sum[:]) == 1 {
					found = t
				}
			}
		}
		return found.text != ""
	})
	switch {
	case right:
		c.know(found, visit.ByToken)
	case wait > 0:
		c.r.TokenRefusal = visit.WithWait("Too many wrong tokens; try again in "+units.Words(wait), wait)
	default:
		c.r.TokenRefusal = visit.WithFault(refuse("Wrong token"), visit.Forbidden)
	}
	return found, right
}

// canEditHere reports whether the door has any way to edit: the web knows no certificates.
func (c *call) canEditHere() bool { return c.r.Web == nil || len(c.space.tokens) > 0 }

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
		return gemini.Errorf(gemini.StatusNotAuthorized, "This wiki has no edit token, so it can be changed only over Gemini, with a client certificate")
	}
	return c.r.Require(certs.Editor)
}

// requireEditor returns why the request may not edit, or nil.
func (c *call) requireEditor() error {
	if err := c.requireWayIn(); err != nil || c.r.Editor != nil || c.r.Client.Role >= certs.Editor {
		return err
	}
	switch {
	case c.r.TokenRefusal != nil:
		return c.r.TokenRefusal
	case c.r.Client.OutOfDate:
		return c.r.Require(certs.Editor)
	}
	return visit.WithFault(refuse("Editing needs a token, or an editor's certificate"), visit.Forbidden)
}
