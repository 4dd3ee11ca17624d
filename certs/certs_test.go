package certs_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"daphnis/certs"
	"daphnis/internal/testkit/expect"
)

func TestTicketIsGoodForOnePurposeUntilItExpires(t *testing.T) {
	secret := certs.Secret{1}
	now := time.Unix(1e9, 0)
	ticket := secret.Ticket("pass", 7, now.Add(time.Hour))
	good := func(s certs.Secret, after time.Duration, purpose, ticket string) bool {
		id, _, ok := s.CheckTicket(now.Add(after), purpose, ticket)
		return ok && id == 7
	}
	expect.Equal(t, "in time", good(secret, time.Hour-time.Second, "pass", ticket), true)
	expect.Equal(t, "too late", good(secret, time.Hour, "pass", ticket), false)
	expect.Equal(t, "for another purpose", good(secret, 0, "edit", ticket), false)
	expect.Equal(t, "under another secret", good(certs.Secret{2}, 0, "pass", ticket), false)
	for i := range len(ticket) - 1 { // the last character has bits to spare
		expect.Equal(t, "cut short", good(secret, 0, "pass", ticket[:i]), false)
		if forged := ticket[:i] + "A" + ticket[i+1:]; forged != ticket {
			expect.Equal(t, "changed", good(secret, 0, "pass", forged), false)
		}
	}
}

func TestSecretIsKeptAndNeverReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "secret")
	made, err := certs.OpenSecret(path)
	expect.NoError(t, err)
	again, err := certs.OpenSecret(path)
	expect.NoError(t, err)
	expect.Equal(t, "the same, and not empty", made == again && made != certs.Secret{}, true)
	expect.NoError(t, os.WriteFile(path, []byte("damaged"), 0o600))
	_, err = certs.OpenSecret(path)
	expect.Error(t, err, path)
}

func TestRolesNeedACertificateInDate(t *testing.T) {
	pair := certs.PairAt(filepath.Join(t.TempDir(), "ada"))
	expect.NoError(t, pair.CreateIdentity("Ada"))
	expect.Error(t, pair.CreateIdentity("Eve"))
	cert, err := certs.ReadCertificate(pair.Cert)
	expect.NoError(t, err)
	named := []certs.Fingerprint{certs.FingerprintOf(cert)}
	for role, roster := range map[certs.Role]certs.Roster{
		certs.Stranger: {},
		certs.Editor:   {Editors: named},
		certs.Admin:    {Admins: named, Editors: named},
	} {
		expect.Equal(t, "in date", roster.Identify(cert.NotBefore, cert).Role, role)
		expect.Equal(t, "too early", roster.Identify(cert.NotBefore.Add(-time.Second), cert).Role, certs.Stranger)
		expect.Equal(t, "too late", roster.Identify(cert.NotAfter.Add(time.Second), cert).Role, certs.Stranger)
		expect.Equal(t, "without one", roster.Identify(cert.NotBefore, nil).Role, certs.Anonymous)
	}
}

func TestFingerprintsAsToolsPrintThem(t *testing.T) {
	want := "sha256$" + strings.Repeat("ab", 32)
	for _, s := range []string{want, strings.Repeat("AB", 32), "sha256 Fingerprint=" + strings.Repeat("AB:", 31) + "AB"} {
		f, err := certs.ParseFingerprint(s)
		expect.NoError(t, err)
		expect.Equal(t, s, f.String(), want)
	}
	for _, s := range []string{"", want[:len(want)-2], want + "ab", strings.Repeat("xy", 32)} {
		_, err := certs.ParseFingerprint(s)
		expect.Error(t, err)
	}
}
