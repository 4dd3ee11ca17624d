package desk

import (
	"fmt"
	"time"

	"daphnis/internal/visit"
)

// proofLife is how long a form stands in for the token that was typed into it.
const proofLife = time.Hour

// A form that comes back holds a proof instead of the token, so that a browser may
// keep it for Back. The proof is good for that form at that address only.

func proofPurpose(r *visit.Request, formID, token string) string {
	return fmt.Sprintf("proof %q %q %q %q", r.Host, r.Path, formID, token)
}

// Proof returns a form's proof of the token of r's editor, or "". One proof does not prolong another.
func (d *Desk) Proof(r *visit.Request, formID string) string {
	if r.Editor == nil || r.Editor.Token == "" {
		return ""
	}
	until := r.Editor.Until
	if until.IsZero() {
		until = r.Time.Add(proofLife)
	}
	return d.key.Ticket(proofPurpose(r, formID, r.Editor.Token), 0, until)
}

// Proves reports whether the form that r has posted stands for a token, and until when.
func (d *Desk) Proves(r *visit.Request, token string) (until time.Time, ok bool) {
	posted := r.Posted()
	_, until, ok = d.key.CheckTicket(r.Time, proofPurpose(r, posted.ID, token), posted.Proof)
	return until, ok
}
