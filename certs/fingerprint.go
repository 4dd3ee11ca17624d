// Package certs owns keys: server certificates, client identities, and the
// fingerprints by which the config names people.
package certs

import (
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Fingerprint is the SHA-256 hash of a whole certificate.
type Fingerprint [sha256.Size]byte

// FingerprintOf returns cert's fingerprint.
func FingerprintOf(cert *x509.Certificate) Fingerprint { return sha256.Sum256(cert.Raw) }

// String returns the form that the config shows: "sha256$" and hex digits.
func (f Fingerprint) String() string { return "sha256$" + hex.EncodeToString(f[:]) }

// ParseFingerprint reads "sha256$HEX", bare hex, or openssl's colon form with
// or without its label, in any letter case.
func ParseFingerprint(s string) (Fingerprint, error) {
	digits := strings.ToLower(strings.TrimSpace(s))
	for _, label := range []string{"sha256$", "sha256 fingerprint=", "sha256:"} {
		digits = strings.TrimPrefix(digits, label)
	}
	digits = strings.ReplaceAll(digits, ":", "")
	const advice = "`daphnis cert fingerprint FILE` prints the right one"
	if i := strings.IndexFunc(digits, func(c rune) bool { return !strings.ContainsRune("0123456789abcdef", c) }); i >= 0 {
		odd := []rune(digits[i:])[0]
		return Fingerprint{}, fmt.Errorf("fingerprint %q holds %q, which is not a hex digit; %s", s, odd, advice)
	}
	var f Fingerprint
	if len(digits) != 2*len(f) {
		return f, fmt.Errorf("fingerprint %q has %d hex digits, not the 64 of SHA-256; %s", s, len(digits), advice)
	}
	_, err := hex.Decode(f[:], []byte(digits))
	return f, err
}

// Role is what a client certificate may do. Each role includes those before it.
type Role int

// The roles, from no certificate at all up to an admin's.
const (
	Anonymous Role = iota
	Stranger
	Editor
	Admin
)

// Identity is what is known about the client behind a request.
type Identity struct {
	Fingerprint Fingerprint
	Name        string // the common name, which only a role vouches for
	Role        Role
	OutOfDate   bool // expired or not yet valid; the role is then Stranger
}

// Roster names the certificates that have a role.
type Roster struct{ Admins, Editors []Fingerprint }

// Identify looks up cert, which may be nil. It checks the dates too, since
// crypto/tls does not for certificates that it does not verify.
func (r Roster) Identify(now time.Time, cert *x509.Certificate) Identity {
	if cert == nil {
		return Identity{}
	}
	id := Identity{Fingerprint: FingerprintOf(cert), Name: cert.Subject.CommonName, Role: Stranger}
	switch {
	case now.Before(cert.NotBefore) || now.After(cert.NotAfter):
		id.OutOfDate = true
	case slices.Contains(r.Admins, id.Fingerprint):
		id.Role = Admin
	case slices.Contains(r.Editors, id.Fingerprint):
		id.Role = Editor
	}
	return id
}
