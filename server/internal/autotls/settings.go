// Package autotls gets and renews the web's certificates by ACME (RFC 8555).
//
// Package autocert speaks the protocol. Left to itself it orders during a
// visitor's handshake, again every minute after a failure, and tells nobody why
// an order or a renewal failed. So here it is called only in the background,
// and both its cache and its HTTP client are ours.
package autotls

import (
	"crypto/sha256"
	"crypto/x509"
	"fmt"
	"net/netip"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/crypto/acme/autocert"
	"golang.org/x/crypto/x509roots/fallback/bundle"
)

// LetsEncrypt is the default directory.
const LetsEncrypt = autocert.DefaultACMEDirectory

// Authority says which certificate authority (CA) to use.
type Authority struct {
	Directory string // an https URL
	Roots     string // a PEM file to trust for that URL, or "" for the system's roots
	Email     string // may be ""
}

// WhyNot returns why the CA cannot certify a canonical host, or "" if it may.
func (a Authority) WhyNot(host string) string {
	endsIn := func(suffixes ...string) bool {
		return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(host, suffix) })
	}
	_, notAddress := netip.ParseAddr(host)
	switch {
	case notAddress == nil:
		return "it is an address"
	case !strings.Contains(host, "."), endsIn(".localhost", ".onion", ".i2p"):
		return "it is no name in the DNS"
	case a.Directory == LetsEncrypt && endsIn(".local", ".internal", ".home.arpa", ".lan", ".test", ".example", ".invalid"):
		return "it is no public name"
	}
	return ""
}

// Certifiable returns those of the hosts that the CA may certify.
func (a Authority) Certifiable(hosts []string) []string {
	return slices.DeleteFunc(slices.Clone(hosts), func(host string) bool { return a.WhyNot(host) != "" })
}

// folder differs for each CA, so that a trial's certificates are not served afterwards.
func (a Authority) folder(stateDir string) string {
	name := "ca"
	directory, err := url.Parse(a.Directory)
	if err == nil {
		name = strings.ReplaceAll(directory.Hostname(), ":", "-")
	}
	sum := sha256.Sum256([]byte(a.Directory))
	return filepath.Join(stateDir, "acme", fmt.Sprintf("%s-%x", name, sum[:4]))
}

// roots returns the certificates that the CA's own server is checked against.
func (a Authority) roots() (*x509.CertPool, error) {
	if a.Roots == "" {
		return systemRoots(), nil
	}
	data, err := os.ReadFile(a.Roots)
	if err != nil {
		return nil, fmt.Errorf("cannot read web.acme_ca: %w", err)
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(data) {
		return nil, fmt.Errorf("web.acme_ca: %q holds no certificate in PEM form", a.Roots)
	}
	return pool, nil
}

// systemRoots falls back on Mozilla's list where the system has none, as in an empty container.
func systemRoots() *x509.CertPool {
	pool, err := x509.SystemCertPool()
	if err == nil && !pool.Equal(x509.NewCertPool()) {
		return pool
	}
	pool = x509.NewCertPool()
	for root := range bundle.Roots() {
		cert, err := x509.ParseCertificate(root.Certificate)
		if err == nil {
			pool.AddCertWithConstraint(cert, root.Constraint)
		}
	}
	return pool
}
