package web

import (
	"crypto/rand"
	"encoding/binary"
	"net/http"
	"strings"
	"time"

	"daphnis/bump"
	"daphnis/internal/units"
	"daphnis/internal/visit"
	"daphnis/wiki"
)

const (
	passCookie    = "daphnis_pass"
	passPurpose   = "pass"
	sessionCookie = "daphnis_editor"
)

// readCookies gives a browser that has shown that it keeps cookies an id for a
// pass of its own; one that has not gets a pass for its address. A pass that has
// ended still says when its question was answered.
func (x *exchange) readCookies() {
	if len(x.http.Header["Cookie"]) == 0 {
		return
	}
	if cookie, err := x.http.Cookie(sessionCookie); err == nil {
		x.session, x.web.Session = cookie.Value, cookie.Value
	}
	cookie, err := x.http.Cookie(passCookie)
	if err != nil {
		return
	}
	id, until, _ := x.Secret.CheckTicket(x.r.Time, passPurpose, cookie.Value)
	if until.IsZero() { // not genuine
		var random [8]byte
		_, _ = rand.Read(random[:]) // never fails
		id = binary.BigEndian.Uint64(random[:])
	}
	x.web.Pass = bump.Pass{ID: id, Until: until}
}

// setCookies hands out a pass, or with a question tries whether cookies are kept.
func (x *exchange) setCookies(reply *visit.Reply) {
	switch pass := x.web.Pass; {
	case !reply.Pass.IsZero() && !reply.Pass.Equal(pass.Until):
		life := max(reply.Pass.Sub(x.r.Time), x.Gate.Engine.Settings().Spare)
		x.setCookie(passCookie, x.Secret.Ticket(passPurpose, pass.ID, reply.Pass), life)
	case reply.Form != nil && reply.Form.Question != "" && pass.ID == 0:
		x.setCookie(passCookie, "none", time.Hour)
	}
	switch session := x.web.Session; session {
	case x.session:
	case "":
		x.setCookie(sessionCookie, "", -time.Hour)
	default:
		x.setCookie(sessionCookie, session, wiki.SessionLife)
	}
}

func (x *exchange) setCookie(name, value string, life time.Duration) {
	http.SetCookie(x.w, &http.Cookie{
		Name: name, Value: value, MaxAge: units.Seconds(life), Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: strings.HasPrefix(x.web.Origin, "https:"),
	})
}
