package wiki

import (
	"slices"

	"daphnis/internal/urlpath"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

// A session is signed together with its token. So it holds in the spaces where
// the token does, and ends when that is removed.
func (t token) sessionPurpose() string { return "session " + t.text }

func (c *call) proves(session string, t token) bool {
	_, _, ok := c.Secret.CheckTicket(c.r.Time, t.sessionPurpose(), session)
	return ok
}

// sessionsOf returns the browser's sessions that prove one of the tokens.
func (c *call) sessionsOf(tokens ...token) (sessions []string) {
	for _, session := range c.r.Web.Sessions.Held {
		if slices.ContainsFunc(tokens, func(t token) bool { return c.proves(session, t) }) {
			sessions = append(sessions, session)
		}
	}
	return sessions
}

// resumeSession knows the editor by the newest session that holds in this space.
func (c *call) resumeSession() {
	for _, session := range c.r.Web.Sessions.Held {
		for _, t := range c.space.tokens {
			if c.proves(session, t) {
				c.know(t, visit.ByCookie)
				c.r.Web.Sessions.SignedIn = true
				return
			}
		}
	}
}

// beginSession replaces only the sessions of the same token.
func (c *call) beginSession(t token) {
	sessions := &c.r.Web.Sessions
	sessions.Begun = c.Secret.Ticket(t.sessionPurpose(), 0, c.r.Time.Add(SessionLife))
	sessions.Ended = append(sessions.Ended, c.sessionsOf(t)...)
	sessions.SignedIn = true
}

// endSessions ends those that hold in this space. Where none does, the visitor
// must mean the others.
func (c *call) endSessions() {
	sessions := &c.r.Web.Sessions
	sessions.Begun = ""
	sessions.Leaving = c.space.prefix + "/"
	ending := c.sessionsOf(c.space.tokens...)
	if len(ending) == 0 {
		sessions.Leaving = visit.AllSpaces
		ending = sessions.Held
	}
	sessions.Ended = append(sessions.Ended, ending...)
}

// endLeftSessions does over HTTPS what signing out over HTTP could not.
func (c *call) endLeftSessions() {
	sessions := &c.r.Web.Sessions
	for _, left := range sessions.Left {
		ending := sessions.Held
		if left != visit.AllSpaces {
			sp, _ := c.hosts[c.r.Host].locate(urlpath.Unescape(left))
			ending = c.sessionsOf(sp.tokens...)
		}
		for _, session := range ending {
			if slices.Contains(sessions.Secure, session) {
				sessions.Ended = append(sessions.Ended, session)
			}
		}
	}
	sessions.Left = nil
	isEnded := func(session string) bool { return slices.Contains(sessions.Ended, session) }
	sessions.Held = slices.DeleteFunc(sessions.Held, isEnded)
}

func (c *call) signIn() (action, error) {
	var about gemtext.Doc
	about.Text("This browser then edits without the token for 30 days, or until you sign out.")
	front := c.space.prefix + "/"
	return action{title: "Sign in", about: about, button: "Sign in", back: front, do: func(string) (visit.Reply, error) {
		return visit.Redirect(front), nil // Identify has made the session
	}}, nil
}

func (c *call) signOut() (action, error) {
	front := c.space.prefix + "/"
	return action{title: "Sign out", button: "Sign out", back: front, do: func(string) (visit.Reply, error) {
		c.endSessions()
		return visit.Redirect(front), nil
	}}, nil
}
