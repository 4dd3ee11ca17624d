// Package browsers knows which browsers stand for an admin's certificate. The
// certificate asks for a code, and the browser trades that for a session. Both
// are only in memory, so a restart ends them.
package browsers

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"net/netip"
	"slices"
	"sync"
	"time"

	"daphnis/certs"
)

const (
	// CodeLife is how long a code can be redeemed.
	CodeLife = 5 * time.Minute
	// SessionLife is how long a browser then stays signed in.
	SessionLife = 8 * time.Hour

	// most is the limit on codes, and on sessions. The oldest makes room.
	most = 32
)

// grant is a code or a session.
type grant struct {
	hash    [sha256.Size]byte // of its secret, so that the time of a comparison tells nothing
	admin   *x509.Certificate
	until   time.Time
	visitor netip.Prefix // where a session was last used
}

type grants []grant

func (list *grants) add(g grant) (secret string) {
	secret = rand.Text()
	g.hash = sha256.Sum256([]byte(secret))
	*list = append((*list)[max(0, len(*list)+1-most):], g)
	return secret
}

func (list *grants) index(secret string) int {
	hash := sha256.Sum256([]byte(secret))
	return slices.IndexFunc(*list, func(g grant) bool { return g.hash == hash })
}

// Register holds the codes and sessions. Its zero value knows no admin. It is safe for concurrent use.
type Register struct {
	mu              sync.Mutex
	roster          certs.Roster
	origin          func(host string) string
	codes, sessions grants
}

// Configure ends for good all that was granted to certificates which are no longer an admin's.
// origin says where a host is on the web, and is nil while the web is off.
func (r *Register) Configure(now time.Time, roster certs.Roster, origin func(host string) string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.roster = roster
	r.origin = origin
	r.tidyLocked(now)
}

func (r *Register) tidyLocked(now time.Time) {
	hasEnded := func(g grant) bool { return !now.Before(g.until) || r.roster.Identify(now, g.admin).Role != certs.Admin }
	r.codes = slices.DeleteFunc(r.codes, hasEnded)
	r.sessions = slices.DeleteFunc(r.sessions, hasEnded)
}

// Invite returns a new code, and where host is on the web. Both are "" while the web is off.
func (r *Register) Invite(now time.Time, admin *x509.Certificate, host string) (origin, code string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.origin == nil {
		return "", ""
	}
	return r.origin(host), r.codes.add(grant{admin: admin, until: now.Add(CodeLife)})
}

// IsInvited reports whether a code is good. It does not spend it.
func (r *Register) IsInvited(now time.Time, code string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tidyLocked(now)
	return r.codes.index(code) >= 0
}

// Redeem spends a code, and returns a session, or "" if the code is not good.
func (r *Register) Redeem(now time.Time, code string, visitor netip.Prefix) (session string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tidyLocked(now)
	i := r.codes.index(code)
	if i < 0 {
		return ""
	}
	admin := r.codes[i].admin
	r.codes = slices.Delete(r.codes, i, i+1)
	return r.sessions.add(grant{admin: admin, until: now.Add(SessionLife), visitor: visitor})
}

// IsSignedIn reports whether a session is good, and notes where it is used.
func (r *Register) IsSignedIn(now time.Time, session string, visitor netip.Prefix) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tidyLocked(now)
	i := r.sessions.index(session)
	if i >= 0 {
		r.sessions[i].visitor = visitor
	}
	return i >= 0
}

// SignOut ends a session.
func (r *Register) SignOut(session string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if i := r.sessions.index(session); i >= 0 {
		r.sessions = slices.Delete(r.sessions, i, i+1)
	}
}

// Expects reports whether an admin's browser may connect from a visitor's
// address. While a code is open, that is any address.
func (r *Register) Expects(now time.Time, visitor netip.Prefix) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tidyLocked(now)
	return len(r.codes) > 0 || slices.ContainsFunc(r.sessions, func(g grant) bool { return g.visitor == visitor })
}
