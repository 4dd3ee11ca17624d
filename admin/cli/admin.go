package cli

import (
	"bytes"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"daphnis/certs"
	"daphnis/internal/base/hint"
	"daphnis/internal/base/textfile"
	"daphnis/server"
	"daphnis/server/config"
	"daphnis/server/gemini"
)

// adminClient reaches a running capsule with its own admin certificate.
type adminClient struct {
	client     gemini.Client
	origin     string
	notRunning error
}

func openAdmin(dir string) (*adminClient, error) {
	c, err := config.Load(dir)
	if _, mistakes := errors.AsType[config.Problems](err); mistakes { // the status page says what became of them
		c, err = config.Parse(filepath.Join(dir, config.FileName), nil)
	}
	if err != nil {
		return nil, err
	}

	running := server.Running(c)
	notRunning := hint.With(fmt.Errorf("the capsule in %s is not running", dir), "start it with `daphnis serve`")
	if running.Address == "" || server.AdminIdentity(c).Absent() {
		return nil, notRunning
	}
	identity, err := server.AdminIdentity(c).Load()
	if err != nil {
		return nil, err
	}

	trust := func(_ string, cert *x509.Certificate) error {
		own, err := certs.ReadCertificate(running.Certificate)
		if err != nil || !bytes.Equal(own.RawSubjectPublicKeyInfo, cert.RawSubjectPublicKeyInfo) {
			return fmt.Errorf("the server at %s does not have this capsule's certificate", running.Address)
		}
		return nil
	}
	client := gemini.Client{Identity: identity, Dial: dialRunning(running), Trust: trust}
	return &adminClient{client, gemini.Origin(running.Host, 0), notRunning}, nil
}

// get fails unless the reply has the wanted status.
func (a *adminClient) get(path string, want gemini.Status) (*gemini.Response, error) {
	reply, err := a.client.Do(context.Background(), a.origin+path, nil)
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return nil, a.notRunning
	case err != nil:
		return nil, err
	case reply.Status == want:
		return reply, nil
	}
	defer reply.Body.Close()
	return nil, fmt.Errorf("%w: %s", refusal(reply), reply.Meta)
}

func dialRunning(r server.Place) func(context.Context, string) (net.Conn, error) {
	return func(ctx context.Context, _ string) (net.Conn, error) {
		conn, err := (&net.Dialer{Timeout: 10 * time.Second}).DialContext(ctx, "tcp", r.Address)
		if err == nil && r.Proxies.Contains(conn.LocalAddr().(*net.TCPAddr).AddrPort().Addr().Unmap()) {
			_, err = io.WriteString(conn, "PROXY UNKNOWN\r\n")
		}
		return conn, err
	}
}

// printSentences prints the text of a short admin page, and returns its links.
func printSentences(w io.Writer, page io.Reader) (links []string, err error) {
	text, err := io.ReadAll(page)
	for line := range strings.SplitSeq(string(text), "\n") {
		switch {
		case strings.HasPrefix(line, "=> "):
			links = append(links, strings.Fields(line)[1])
		case line != "" && !strings.HasPrefix(line, "#"):
			fmt.Fprintln(w, textfile.OneLine(line))
		}
	}
	return links, err
}
