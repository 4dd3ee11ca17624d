package web

import (
	"crypto/rand"
	"encoding/binary"
	"net/http"
	"slices"
	"strings"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/internal/visit"
	"daphnis/wiki"
)

const (
	passCookie    = "daphnis_pass"
	passPurpose   = "pass"
	sessionCookie = "daphnis_editor"
	leftCookie    = "daphnis_left"

	// securePrefix sets the cookies of HTTPS apart. Browsers let no reply over
	// HTTP set a cookie that has the name of a Secure one.
	securePrefix = "__Host-"

	// A session cookie lists its sessions, newest first.
	sessionSeparator = "."
	maxSessions      = 16
)

func (x *exchange) secure() bool { return strings.HasPrefix(x.web.Origin, "https:") }

// ownName returns the name under which this request's scheme sets a cookie.
func (x *exchange) ownName(name string) string {
	if x.secure() {
		return securePrefix + name
	}
	return name
}

// bothNames returns the names under which a cookie is honoured, whatever the scheme.
func bothNames(name string) [2]string { return [2]string{securePrefix + name, name} }

func (x *exchange) readCookies() {
	if len(x.http.Header["Cookie"]) == 0 {
		return
	}
	x.readAdminCookie()
	for _, name := range bothNames(sessionCookie) {
		x.web.Sessions.Held = append(x.web.Sessions.Held, x.sessionsIn(name)...)
	}
	x.web.Sessions.Secure = x.sessionsIn(securePrefix + sessionCookie)
	if len(x.web.Sessions.Secure) > 0 {
		x.web.Sessions.Left = x.spacesLeft()
	}
	for _, name := range bothNames(passCookie) {
		pass := x.passIn(name)
		if x.web.Pass.ID == 0 || pass.Until.After(x.web.Pass.Until) {
			x.web.Pass = pass
		}
	}
}

func (x *exchange) sessionsIn(name string) []string {
	cookie, err := x.http.Cookie(name)
	if err != nil || cookie.Value == "" {
		return nil
	}
	sessions := strings.SplitN(cookie.Value, sessionSeparator, maxSessions+1)
	return sessions[:min(len(sessions), maxSessions)]
}

// passIn gives a browser that has shown that it keeps cookies an id for a pass
// of its own; one that has not gets a pass for its address. A pass that has
// ended still says when its question was answered.
func (x *exchange) passIn(name string) bump.Pass {
	cookie, err := x.http.Cookie(name)
	if err != nil {
		return bump.Pass{}
	}
	id, until, _ := x.Secret.CheckTicket(x.r.Time, passPurpose, cookie.Value)
	if until.IsZero() { // not genuine
		var random [8]byte
		_, _ = rand.Read(random[:]) // never fails
		id = binary.BigEndian.Uint64(random[:])
	}
	return bump.Pass{ID: id, Until: until}
}

// setPass hands out a pass, or with a question tries whether cookies are kept.
func (x *exchange) setPass(reply *visit.Reply) {
	switch pass := x.web.Pass; {
	case !reply.Pass.IsZero() && !reply.Pass.Equal(pass.Until):
		life := max(reply.Pass.Sub(x.r.Time), x.Gate.Engine.Settings().Spare)
		x.setCookie(x.ownName(passCookie), x.Secret.Ticket(passPurpose, pass.ID, reply.Pass), life)
	case reply.Form != nil && reply.Form.Question != "" && pass.ID == 0:
		x.setCookie(x.ownName(passCookie), "none", time.Hour)
	}
}

// setSessions rewrites the cookies in which a session has begun or ended.
func (x *exchange) setSessions() {
	begun := x.web.Sessions.Begun
	ended := x.web.Sessions.Ended
	if begun == "" && len(ended) == 0 {
		return
	}
	for _, name := range bothNames(sessionCookie) {
		own := name == x.ownName(sessionCookie)
		if begun != "" && !own { // signing in leaves the other scheme alone
			continue
		}
		held := x.sessionsIn(name)
		kept := slices.DeleteFunc(slices.Clone(held), func(session string) bool { return slices.Contains(ended, session) })
		if begun != "" {
			kept = slices.Insert(kept, 0, begun)
		}
		switch {
		case begun == "" && len(kept) == len(held):
		case len(kept) == 0:
			x.setCookie(name, "", -time.Hour)
		default:
			x.setCookie(name, strings.Join(kept[:min(len(kept), maxSessions)], sessionSeparator), wiki.SessionLife)
		}
	}
}

func (x *exchange) setCookie(name, value string, life time.Duration) {
	http.SetCookie(x.w, &http.Cookie{
		Name: name, Value: value, MaxAge: units.Seconds(life), Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: strings.HasPrefix(name, securePrefix),
	})
}
