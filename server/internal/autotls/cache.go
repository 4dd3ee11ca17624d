package autotls

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/crypto/acme/autocert"

	"daphnis/internal/base/durable"
)

// accountFile is autocert's name for the account's key. A certificate has its host's name.
const accountFile = "acme_account+key"

// cache is an autocert.Cache that keeps one host's certificate and the account's
// key. Challenges stay in the manager's memory, so no request leads to the disk.
type cache struct {
	ctx  context.Context // the keeper's; a manager's timers outlive it
	host *host
	dir  string
}

func (c *cache) Get(_ context.Context, name string) ([]byte, error) {
	switch name {
	case c.host.name:
		_, err := readCertificate(c.dir, name)
		if err != nil { // a new one replaces what is damaged
			return nil, autocert.ErrCacheMiss
		}
	case accountFile:
	default:
		return nil, autocert.ErrCacheMiss
	}
	data, err := os.ReadFile(filepath.Join(c.dir, name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, autocert.ErrCacheMiss
	}
	return data, err
}

func (c *cache) Put(_ context.Context, name string, data []byte) error {
	switch {
	case c.ctx.Err() != nil:
		return c.ctx.Err()
	case name == accountFile:
		return c.write(name, data)
	case name != c.host.name:
		return nil
	}
	cert, err := tls.X509KeyPair(data, data)
	if err != nil {
		return err
	}
	err = c.write(name, data)
	if err != nil { // told to autocert, it would order again every hour
		c.host.keeper.options.Log.Error("cannot save the web's certificate, so the next start orders another",
			"host", name, "error", err)
	}
	c.host.serve(&cert)
	return nil
}

func (c *cache) Delete(context.Context, string) error { return nil }

func (c *cache) write(name string, data []byte) error {
	err := os.MkdirAll(c.dir, 0o700)
	if err != nil {
		return err
	}
	return durable.Replace(filepath.Join(c.dir, name), data)
}

func readCertificate(dir, host string) (*tls.Certificate, error) {
	data, err := os.ReadFile(filepath.Join(dir, host))
	if err != nil {
		return nil, err
	}
	cert, err := tls.X509KeyPair(data, data)
	if err != nil {
		return nil, err
	}
	return &cert, cert.Leaf.VerifyHostname(host)
}

// isDue follows autocert, which renews in the last third of a certificate's life, or its last 30 days.
func isDue(leaf *x509.Certificate, now time.Time) bool {
	return leaf.NotAfter.Sub(now) < min(leaf.NotAfter.Sub(leaf.NotBefore)/3, 30*24*time.Hour)
}

// Check looks at the files that Open would use. It changes nothing, and does not use the network.
func Check(o Options, now time.Time) (warnings []string, err error) {
	dir := o.folder(o.StateDir)
	for _, name := range o.Hosts {
		cert, err := readCertificate(dir, name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			warnings = append(warnings, "web.acme: "+name+" has no certificate yet; the server orders one, and logs any failure")
		case err != nil:
			warnings = append(warnings, fmt.Sprintf("web.acme: %q cannot be used, and will be replaced: %v",
				filepath.Join(dir, name), err))
		case isDue(cert.Leaf, now.Add(-2*time.Hour)):
			warnings = append(warnings, fmt.Sprintf("web.acme: the certificate of %s ends on %s, and has not been renewed",
				name, cert.Leaf.NotAfter.Format(time.DateOnly)))
		}
	}
	_, err = o.roots()
	return warnings, err
}
