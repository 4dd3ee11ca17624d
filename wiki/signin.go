package wiki

import (
	"encoding/base64"
	"slices"
	"strings"

	"daphnis/certs"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

const (
	signInPath = "/do/sign-in"
	// The longest ways back that leave room, once encoded, for a host, a ticket and a token in a URL.
	maxWayBack    = 500
	maxWebWayBack = gemini.MaxMeta
)

// signInURL returns the clean path for signing in, which carries the way back to this request.
func (c *call) signInURL() string {
	back := c.r.Target()
	if c.m.Changes { // what was typed may be a token
		back = urlpath.EscapePath(route.WithoutTicket(c.r.Path, c.m.Ticket))
	}
	if len(back) > maxWebWayBack || c.r.Web == nil && len(back) > maxWayBack {
		return c.space.prefix + signInPath
	}
	return c.space.prefix + signInPath + "/" + base64.RawURLEncoding.EncodeToString([]byte(back))
}

// wayBack decodes what signInURL encoded.
func (c *call) wayBack() string {
	decoded, _ := base64.RawURLEncoding.DecodeString(c.m.Rest)
	back, ok := c.r.AtTarget(string(decoded))
	if !ok || !c.mayRead(back.Path) {
		return c.ownSpace().prefix + "/"
	}
	// A program reads its query in its own way: "a=1&b=2" must not come back as "a%3D1%26b%3D2".
	_, query, _ := strings.Cut(string(decoded), "?")
	if query != "" && !strings.ContainsFunc(query, needsEncoding) {
		return urlpath.EscapePath(back.Path) + "?" + query
	}
	return back.Target()
}

// needsEncoding holds for what cannot stand in a query as it is.
func needsEncoding(c rune) bool { return c <= ' ' || c > '~' || c == '#' }

// ownSpace returns the request's space, unless its tokens are for another.
func (c *call) ownSpace() *space {
	i := slices.IndexFunc(c.host.spaces, func(sp *space) bool { return c.r.Access.Opens(sp.id) })
	if i < 0 || c.r.Access.Opens(c.space.id) {
		return c.space
	}
	return c.host.spaces[i]
}

// signIn is the web's form. Identify has made the session, if the token is right.
func (c *call) signIn() (action, error) {
	if len(c.host.keys) == 0 {
		return action{}, c.requireWayIn()
	}
	var about gemtext.Doc
	about.Text("This browser is then known without the token for 30 days, or until you sign out.")
	askToken := func(form *visit.Form) (bool, error) {
		form.AskToken = true
		form.SignsIn = true
		return c.r.Posted() == nil, nil
	}
	goBack := func(string) (visit.Reply, error) {
		switch {
		case c.r.TokenRefusal != nil:
			return visit.Reply{}, c.r.TokenRefusal
		case !c.r.Web.Sessions.SignedIn:
			return visit.Reply{}, visit.WithFault(refuse("Signing in needs a token"), visit.Forbidden)
		}
		return visit.Redirect(c.wayBack()), nil
	}
	return action{title: "Sign in", about: about, button: "Sign in", back: c.space.prefix + "/", form: askToken, do: goBack}, nil
}

// toTokenPrompt sends the client to sign in at an address with a new ticket. Without
// one, a link could sign a reader in with its author's token.
func (c *call) toTokenPrompt(url string) visit.Reply {
	g := &desk.Dialog{Request: c.r.At(urlpath.Unescape(url), "")}
	return visit.Redirect(c.Desk.Link(g, desk.ForToken, ""))
}

func (c *call) hasSignInTicket() bool {
	return c.Desk.Good(c.r.Time, desk.ParseTicket(c.m.Ticket), c.dialog().Binding(""))
}

// signInCertificate is signing in over Gemini.
func (c *call) signInCertificate() (visit.Reply, error) {
	if err := c.requireCertificate(); err != nil {
		return visit.Reply{}, err
	}
	const prompt = "Your token. This certificate is then known without it"
	refusal, isRefused := visit.Refusal(c.r.TokenRefusal)
	switch {
	case c.r.Client.Role >= certs.Editor:
		return visit.Redirect(c.wayBack()), nil
	case !c.hasSignInTicket():
		return c.toTokenPrompt(urlpath.EscapePath(route.WithoutTicket(c.r.Path, c.m.Ticket))), nil
	case isRefused && refusal.Wait > 0:
		return refusal, nil
	case isRefused:
		return visit.Reply{Status: gemini.StatusSensitiveInput, Meta: refusal.Meta + ". " + prompt}, nil
	case c.r.Access.Token == "":
		return visit.Reply{Status: gemini.StatusSensitiveInput, Meta: prompt}, nil
	}
	return c.Desk.Spend(desk.ParseTicket(c.m.Ticket), func() (visit.Reply, error) {
		return visit.Redirect(c.wayBack()), c.rememberCertificate(c.r.Access.Token)
	})
}

// canBeRemembered reports whether the request has a certificate that a token would give a meaning.
func (c *call) canBeRemembered() bool {
	return c.r.Client.Role == certs.Stranger && !c.r.Client.OutOfDate
}

func (c *call) rememberCertificate(text string) error {
	i := slices.IndexFunc(c.keys, func(t token) bool { return t.text == text })
	return c.Members.Add(c.r.Client.Fingerprint, c.keys[i].mark)
}

// remembering has a change that was made with a token sign the certificate in too.
func (c *call) remembering(do func(string) (visit.Reply, error)) func(string) (visit.Reply, error) {
	editor := c.r.Editor
	if editor == nil || !c.canBeRemembered() {
		return do
	}
	return func(text string) (visit.Reply, error) {
		reply, err := do(text)
		if err != nil {
			return reply, err
		}
		if err := c.rememberCertificate(editor.Token); err != nil {
			c.Log.Error("a certificate will be asked for its token again", "error", err)
		}
		return reply, nil
	}
}

// resumeCertificate knows a certificate by the config, and by the tokens that it has given.
func (c *call) resumeCertificate() {
	if !c.canBeRemembered() {
		return
	}
	if slices.Contains(c.Readers, c.r.Client.Fingerprint) {
		c.r.Access.All = true
	}
	for _, mark := range c.Members.Marks(c.r.Client.Fingerprint) {
		isMarked := func(t token) bool { return t.mark == mark }
		c.admit(isMarked)
		i := slices.IndexFunc(c.space.tokens, isMarked)
		if i >= 0 && c.r.Editor == nil {
			c.know(c.space.tokens[i], visit.BySignIn)
		}
	}
}

func (c *call) signOut() (action, error) {
	front := c.space.prefix + "/"
	if c.space.private {
		front = "/"
	}
	return action{title: "Sign out", button: "Sign out", back: c.space.prefix + "/", do: func(string) (visit.Reply, error) {
		if c.r.Web == nil {
			return visit.Redirect(front), c.Members.Remove(c.r.Client.Fingerprint)
		}
		c.endSessions()
		return visit.Redirect(front), nil
	}}, nil
}

// signInLink is for Gemini clients that show a certificate. The web door has its own.
func (c *call) signInLink(doc *gemtext.Doc) {
	switch {
	case !c.canBeRemembered():
	case len(c.Members.Marks(c.r.Client.Fingerprint)) > 0:
		doc.Link(c.space.prefix+"/do/sign-out", "Sign out")
	case len(c.host.keys) > 0:
		doc.Link(c.space.prefix+signInPath, "Sign in")
	}
}

// onlyOnce ends a prompt for the token.
func (c *call) onlyOnce() string {
	if c.canBeRemembered() {
		return ". Your certificate is then known without it"
	}
	return ""
}
