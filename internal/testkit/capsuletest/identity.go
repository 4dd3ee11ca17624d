package capsuletest

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"testing"
	"time"

	"daphnis/internal/testkit/expect"
)

// Identity returns a new client certificate that is in date.
func Identity(t testing.TB) *tls.Certificate {
	t.Helper()
	return IdentityOf(t, nil, time.Now().Add(-time.Hour), time.Now().Add(time.Hour))
}

// IdentityOf returns a self-signed certificate for a key, or for a new one if that is nil.
func IdentityOf(t testing.TB, key crypto.Signer, from, until time.Time) *tls.Certificate {
	t.Helper()
	if key == nil {
		var err error
		key, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		expect.NoError(t, err)
	}
	template := &x509.Certificate{NotBefore: from, NotAfter: until}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	expect.NoError(t, err)
	return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key}
}

// Load reads base.crt and base.key.
func Load(t testing.TB, base string) *tls.Certificate {
	t.Helper()
	cert, err := tls.LoadX509KeyPair(base+".crt", base+".key")
	expect.NoError(t, err)
	return &cert
}

// Fingerprint returns a certificate's, in hex.
func Fingerprint(cert *tls.Certificate) string {
	return fmt.Sprintf("%x", sha256.Sum256(cert.Certificate[0]))
}
