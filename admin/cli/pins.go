package cli

import (
	"crypto/sha256"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"daphnis/internal/base/hint"
)

const pinsHeader = "# daphnis known hosts, version 1: HOST:PORT and the SHA-256 of its key; the last line counts\n"

// pins trusts a server's key on first use. It pins the key rather than the
// certificate, so that a renewal is no alarm.
type pins struct {
	replace bool
	notes   io.Writer
}

func (p *pins) check(server string, cert *x509.Certificate) error {
	dir, err := os.UserConfigDir()
	if err != nil {
		fmt.Fprintln(p.notes, "warning: the server's key cannot be checked:", err)
		return nil
	}
	path := filepath.Join(dir, "daphnis", "known_hosts")
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot check the server's key: %w", err)
	}

	known := pinOf(server, string(data))
	key := fmt.Sprintf("%x", sha256.Sum256(cert.RawSubjectPublicKeyInfo))
	if known == key {
		return nil
	}
	if known != "" && !p.replace {
		return hint.With(fmt.Errorf("the key of %s is not the one in %s", server, path),
			"if you know why (a new capsule, say), run again with --trust; otherwise someone may be in between")
	}

	entry := server + " " + key + "\n"
	if len(data) == 0 {
		entry = pinsHeader + entry
	} else if data[len(data)-1] != '\n' {
		entry = "\n" + entry
	}
	if err := appendTo(path, entry); err != nil {
		fmt.Fprintln(p.notes, "warning: the server's key cannot be remembered:", err)
	}
	return nil
}

// pinOf returns the key of a server in a file of known hosts, or "".
func pinOf(server, knownHosts string) (key string) {
	for line := range strings.Lines(knownHosts) {
		if fields := strings.Fields(line); len(fields) == 2 && fields[0] == server {
			key = fields[1]
		}
	}
	return key
}

func appendTo(path, text string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	return errors.Join(err, f.Close())
}
