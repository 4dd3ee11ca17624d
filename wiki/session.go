package wiki

import (
	"slices"

	"daphnis/internal/base/units"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/visit"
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

// resumeSessions knows the editor by the newest session that holds in this space. Each of them may open private parts.
func (c *call) resumeSessions() {
	for _, session := range c.r.Web.Sessions.Held {
		isProved := func(t token) bool { return c.proves(session, t) }
		i := slices.IndexFunc(c.space.keys, isProved)
		if i >= 0 && c.r.Editor == nil {
			c.know(c.space.keys[i], visit.ByCookie)
			c.r.Web.Sessions.SignedIn = true
		} else if c.anyPrivate {
			c.admit(isProved)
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
	ending := c.sessionsOf(c.space.keys...)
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
			ending = c.sessionsOf(sp.keys...)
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

// SessionLife is how long signing in lasts.
const SessionLife = 30 * units.Day
