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
	"syscall"
	"time"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/hint"
	"daphnis/server"
	"daphnis/server/config"
	"daphnis/server/gemini"
)

const statusHelp = `Usage: daphnis status [DIR]

Shows the speed bump's status page of the capsule in DIR (default "capsule"),
which must be running on this machine. It uses the capsule's admin certificate.

Example:
  daphnis status my-capsule
`

func status(env *Env, _ *flag.FlagSet) func([]string) error {
	return func(args []string) error {
		dir, _, err := capsuleAnd(args, 0)
		if err != nil {
			return err
		}
		c, err := config.Load(dir)
		if _, mistakes := errors.AsType[config.Problems](err); mistakes { // the page says what became of them
			c, err = config.Parse(filepath.Join(dir, config.FileName), nil)
		}
		if err != nil {
			return err
		}
		running := server.Running(c)
		notRunning := hint.With(fmt.Errorf("the capsule in %s is not running", dir), "start it with `daphnis serve`")
		if server.AdminIdentity(c).Absent() {
			return notRunning
		}
		identity, err := server.AdminIdentity(c).Load()
		if err != nil {
			return err
		}
		g := gemini.Client{Identity: identity, Dial: dialRunning(running), Trust: func(_ string, cert *x509.Certificate) error {
			if own, err := certs.ReadCertificate(running.Certificate); err != nil || !bytes.Equal(own.RawSubjectPublicKeyInfo, cert.RawSubjectPublicKeyInfo) {
				return fmt.Errorf("the server at %s does not have this capsule's certificate", running.Address)
			}
			return nil
		}}
		reply, err := g.Do(context.Background(), gemini.Origin(running.Host, 0)+bump.BasePath+"/status", nil)
		if errors.Is(err, syscall.ECONNREFUSED) {
			return notRunning
		} else if err != nil {
			return err
		}
		defer reply.Body.Close()
		if reply.Status != gemini.StatusSuccess {
			return refusal(reply)
		}
		return (&client{env: env}).print(reply.Body)
	}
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
