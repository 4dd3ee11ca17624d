package cli

import (
	"bytes"
	"context"
	"crypto/x509"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/base/hint"
	"daphnis/internal/route"
	"daphnis/server"
	"daphnis/server/config"
	"daphnis/server/gemini"
)

const statusHelp = `Usage: daphnis status [--web] [DIR]

Shows the speed bump's status page of the capsule in DIR (default "capsule"),
which must be running on this machine. It uses the capsule's admin certificate.

  --web  print an address that signs a browser in to that page instead; it is
         good once, for five minutes

Example:
  daphnis status my-capsule
`

func status(env *Env, flags *flag.FlagSet) func([]string) error {
	inBrowser := flags.Bool("web", false, "")
	return func(args []string) error {
		dir, _, err := capsuleAnd(args, 0)
		if err != nil {
			return err
		}
		admin, err := openAdmin(dir)
		if err != nil {
			return err
		}
		if *inBrowser {
			return env.printInvitation(admin)
		}
		reply, err := admin.get(bump.BasePath+"/status", gemini.StatusSuccess)
		if err != nil {
			return err
		}
		defer reply.Body.Close()
		return (&client{env: env}).print(reply.Body)
	}
}

// printInvitation leaves the address alone on standard output.
func (env *Env) printInvitation(admin *adminClient) error {
	reply, err := admin.get(route.InvitePath, gemini.StatusSuccess)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	var words strings.Builder
	links, err := printSentences(&words, reply.Body)
	if err != nil {
		return err
	}
	if len(links) == 0 {
		return errors.New(strings.TrimSpace(words.String()))
	}
	fmt.Fprint(env.Stderr, words.String())
	fmt.Fprintln(env.Stdout, links[0])
	return nil
}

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
