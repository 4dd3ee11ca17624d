package browsers_test

import (
	"crypto/x509"
	"net/netip"
	"testing"
	"time"

	"daphnis/certs"
	"daphnis/internal/admin/browsers"
	"daphnis/internal/testkit/expect"
)

func TestWhatEndsByTheClock(t *testing.T) {
	start := time.Now()
	here := netip.MustParsePrefix("192.0.2.1/32")
	invited := func(certificateLasts time.Duration) (*browsers.Register, string) {
		admin := &x509.Certificate{Raw: []byte("admin"), NotAfter: start.Add(certificateLasts)}
		r := new(browsers.Register)
		roster := certs.Roster{Admins: []certs.Fingerprint{certs.FingerprintOf(admin)}}
		r.Configure(start, roster, func(string) string { return "http://localhost" })
		_, code := r.Invite(start, admin, "localhost")
		return r, code
	}

	r, code := invited(24 * time.Hour)
	expect.Equal(t, "a code just in time", r.IsInvited(start.Add(5*time.Minute-time.Second), code), true)
	expect.Equal(t, "a late code's session", r.Redeem(start.Add(5*time.Minute), code, here), "")

	for certificateLasts, ends := range map[time.Duration]time.Duration{24 * time.Hour: 8 * time.Hour, time.Hour: time.Hour} {
		r, code = invited(certificateLasts)
		session := r.Redeem(start, code, here)
		expect.Equal(t, "before the end", r.IsSignedIn(start.Add(ends-time.Second), session, here), true)
		expect.Equal(t, "after the end", r.IsSignedIn(start.Add(ends+time.Second), session, here), false)
	}
}
