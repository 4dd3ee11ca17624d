package certs

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"time"

	"daphnis/internal/base/durable"
	"daphnis/internal/base/hint"
	"daphnis/internal/base/textfile"
)

// lifetimeYears is long because readers pin the certificate: each replacement
// shows all of them a warning.
const lifetimeYears = 100

// Pair names the files of a certificate chain and its key. Each is PEM or DER.
type Pair struct{ Cert, Key string }

// PairAt returns the pair base.crt and base.key.
func PairAt(base string) Pair { return Pair{base + ".crt", base + ".key"} }

// Absent reports whether neither file exists.
func (p Pair) Absent() bool {
	_, certErr := os.Lstat(p.Cert)
	_, keyErr := os.Lstat(p.Key)
	return errors.Is(certErr, fs.ErrNotExist) && errors.Is(keyErr, fs.ErrNotExist)
}

// Load reads the pair, with its whole chain.
func (p Pair) Load() (*tls.Certificate, error) {
	chain, err := readPEM("certificate", p.Cert)
	if err != nil {
		return nil, err
	}
	key, err := readPEM("key", p.Key)
	if err != nil {
		return nil, err
	}
	cert, err := tls.X509KeyPair(chain, key)
	if err != nil {
		return nil, hint.With(fmt.Errorf("cannot use certificate %q with key %q: %w", p.Cert, p.Key, err),
			"both must be PEM or DER files, the key without a passphrase, and they must belong together")
	}
	return &cert, nil
}

// readPEM returns a file of a "certificate" or a "key" as PEM.
func readPEM(what, path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err == nil {
		if converted, ok := fromDER(what, data); ok {
			return converted, nil
		}
		data, _ = textfile.Decode(data)
		return data, nil
	}
	advice := "run as the file's owner, or name another file"
	if errors.Is(err, fs.ErrNotExist) {
		advice = "check the path, or restore the file from a backup"
	}
	return nil, hint.With(fmt.Errorf("cannot read %s %q: %w", what, path, errors.Unwrap(err)), advice)
}

// fromDER converts a file that is nothing but DER sequences, as Agate's are.
func fromDER(what string, data []byte) (text []byte, ok bool) {
	label := "CERTIFICATE"
	if what == "key" {
		label = "PRIVATE KEY" // package tls then tries PKCS #1, PKCS #8 and SEC 1
	}
	for len(data) > 0 {
		var value asn1.RawValue
		rest, err := asn1.Unmarshal(data, &value)
		if err != nil || value.Tag != asn1.TagSequence {
			return nil, false
		}
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: label, Bytes: value.FullBytes})...)
		data = rest
	}
	return text, true
}

// ReadCertificate returns the first certificate in a PEM or DER file.
func ReadCertificate(path string) (*x509.Certificate, error) {
	data, err := readPEM("certificate", path)
	if err != nil {
		return nil, err
	}
	for block, rest := pem.Decode(data); block != nil; block, rest = pem.Decode(rest) {
		if block.Type == "CERTIFICATE" {
			cert, err := x509.ParseCertificate(block.Bytes)
			if err != nil {
				return nil, fmt.Errorf("cannot read certificate %q: %w", path, err)
			}
			return cert, nil
		}
	}
	return nil, hint.With(fmt.Errorf("%q holds no certificate", path), "name the .crt file, not the key")
}

// CreateIdentity writes a new client certificate. It overwrites nothing.
func (p Pair) CreateIdentity(name string) error {
	return p.create(&x509.Certificate{
		Subject:     pkix.Name{CommonName: name},
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	})
}

// CreateServer writes a new certificate for the given names and addresses. It
// overwrites nothing.
func (p Pair) CreateServer(hosts ...string) error {
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: hosts[0]},
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	for _, host := range hosts {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	return p.create(template)
}

// create uses ECDSA P-256, since some Android clients cannot handle Ed25519.
func (p Pair) create(template *x509.Certificate) error {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return err
	}
	template.NotBefore = time.Now().AddDate(0, 0, -1) // for clocks that run behind
	template.NotAfter = time.Now().AddDate(lifetimeYears, 0, 0)
	template.KeyUsage = x509.KeyUsageDigitalSignature
	template.BasicConstraintsValid = true
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return err
	}
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return err
	}
	if err := durable.Create(p.Key, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER}), 0o600); err != nil {
		return fmt.Errorf("cannot write key: %w", err)
	}
	if err := durable.Create(p.Cert, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), 0o644); err != nil {
		return errors.Join(fmt.Errorf("cannot write certificate: %w", err), os.Remove(p.Key))
	}
	return nil
}
