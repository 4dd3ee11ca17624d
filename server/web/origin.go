package web

import (
	"fmt"
	"net/http"
	"time"

	"daphnis/bump"
	"daphnis/internal/route"
	"daphnis/internal/visit"
)

// Some proxies and privacy settings make a browser send "Origin: null" with our
// own forms. Any other site can do that too. So such a form does not act, and its
// text comes back with a box to tick. The box's value is the proof that no other
// site can have.

const confirmationLife = 24 * time.Hour

// mayBeOurs reports whether a form that failed the check of its origin holds a text that is worth keeping.
func (x *exchange) mayBeOurs() bool {
	m := &x.r.Route
	hasText := m.Form == route.Page || m.Form == route.Line
	isEdit := m.Changes && m.Who != route.Admin
	return isEdit && hasText && x.http.Header.Get("Origin") == "null"
}

// confirmationPurpose ties a confirmation to the action, the visitor and its cookies.
func (x *exchange) confirmationPurpose() string {
	return fmt.Sprintf("confirm %q %q %s %q", x.r.Host, x.r.Path, bump.VisitorOf(x.r.Addr), x.web.Sessions.Held)
}

func (x *exchange) newConfirmation() string {
	return x.Secret.Ticket(x.confirmationPurpose(), 0, x.r.Time.Add(confirmationLife))
}

// confirmed reports whether the visitor has ticked the box on a page of ours.
func (x *exchange) confirmed(posted *visit.Posted) bool {
	site := x.http.Header.Get("Sec-Fetch-Site")
	_, _, genuine := x.Secret.CheckTicket(x.r.Time, x.confirmationPurpose(), posted.Confirmation)
	return genuine && site != "cross-site" && site != "same-site"
}

// doubt sets a form aside, so that nothing in it is acted on: not even its token is tried.
func (x *exchange) doubt() error {
	posted := x.web.Posted
	x.web.Posted = nil
	x.web.Doubted = &visit.Posted{
		ID: posted.ID, Text: posted.Text, Summary: posted.Summary,
		Base: posted.Base, HasBase: posted.HasBase, Unresolved: posted.Unresolved,
	}
	return x.refuse(http.StatusForbidden, "Nothing was saved: your browser did not say where this form came from, "+
		"so it may be from another site. If you wrote the text below, tick the box and send it again")
}
