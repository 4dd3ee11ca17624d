package server

import (
	"context"
	"crypto/x509"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"daphnis/certs"
	"daphnis/internal/static"
	"daphnis/server/config"
)

const (
	// withheldFor is how long a start or reload looks for what to say; all is withheld regardless.
	withheldFor = 2 * time.Second
	// shownWithheld is how many withheld files the log names.
	shownWithheld = 20
)

// withheld names what the static folders keep back.
func withheld(ctx context.Context, c *config.Config) []string {
	ctx, cancel := context.WithTimeout(ctx, withheldFor)
	defer cancel()
	var f Findings
	for _, m := range c.Wiki.Static {
		notes := static.Mount(m).Withheld(ctx)
		for _, note := range notes[:min(len(notes), shownWithheld+1)] {
			f.warn("%s", note)
		}
	}
	if len(f.Warnings) <= shownWithheld && ctx.Err() == nil {
		return f.Warnings
	}
	shown := f.Warnings[:min(len(f.Warnings), shownWithheld)]
	return append(shown, "wiki.static may withhold more than is named here; `daphnis check` names it all")
}

// surveyWithoutWiki looks at the static folders of a capsule that has no wiki yet.
func (f *Findings) surveyWithoutWiki(c *config.Config) {
	for _, host := range c.Server.Hosts {
		mounts := c.Wiki.MountsOf(host)
		var notes []string
		for _, m := range mounts {
			notes = append(notes, m.Survey(func(string) bool { return false })...)
		}
		notes = append(notes, static.New(mounts, "").DeadEnds(static.Neighbours{Host: host})...)
		for _, note := range notes {
			f.warn("%s", note)
		}
	}
}

// unusedAgateCertificates names each host whose readers know another certificate
// than the one they would get.
func unusedAgateCertificates(c *config.Config) (warnings []string) {
	for _, host := range c.Server.Hosts {
		if _, configured := c.Server.Certificates[host]; configured {
			continue
		}
		pair, old := agateCertificate(c, host)
		if old == nil {
			continue
		}
		if own, err := certs.ReadCertificate(certs.HostPair(c.StateDir(), host).Cert); err == nil && own.Equal(old) {
			continue
		}
		entry := fmt.Sprintf("{ host = %q, cert = %q, key = %q }", host, asSetting(c, pair.Cert), asSetting(c, pair.Key))
		warnings = append(warnings, fmt.Sprintf("Agate's certificate for %s is not in use, so its readers will get a warning; "+
			"set server.certificates = [%s]", host, entry))
	}
	return warnings
}

// agateCertificate looks where Agate would have been started: in the capsule, in a
// static folder, or up to two folders above one (content/HOST).
func agateCertificate(c *config.Config, host string) (certs.Pair, *x509.Certificate) {
	dirs := []string{c.Dir}
	for _, m := range c.Wiki.MountsOf(host) {
		dirs = append(dirs, m.Dir, filepath.Join(m.Dir, ".."), filepath.Join(m.Dir, "..", ".."))
	}
	// Agate takes the folder of the host, else of a domain above it, else the pair at the top.
	labels := strings.Split(host, ".")
	for _, dir := range dirs {
		for i := range len(labels) + 1 {
			folder := filepath.Join(dir, static.AgateKeys, strings.Join(labels[i:], "."))
			pair := certs.Pair{Cert: filepath.Join(folder, "cert.der"), Key: filepath.Join(folder, "key.der")}
			if cert, err := certs.ReadCertificate(pair.Cert); err == nil && isFor(cert, host) {
				return pair, cert
			}
		}
	}
	return certs.Pair{}, nil
}

// isFor also takes the common name, as Gemini clients do and package x509 does not.
func isFor(cert *x509.Certificate, host string) bool {
	byCommonName := x509.Certificate{DNSNames: []string{cert.Subject.CommonName}}
	return cert.VerifyHostname(host) == nil || byCommonName.VerifyHostname(host) == nil || cert.Subject.CommonName == host
}

// asSetting writes a path as config.toml would name it.
func asSetting(c *config.Config, path string) string {
	if relative, err := filepath.Rel(c.Dir, path); err == nil && filepath.IsLocal(relative) {
		return filepath.ToSlash(relative)
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return filepath.ToSlash(absolute)
	}
	return path
}
