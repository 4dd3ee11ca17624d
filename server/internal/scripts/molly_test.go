//go:build unix

package scripts_test

import (
	"fmt"
	"io"
	"net"
	"net/netip"
	"os/exec"
	"strings"
	"testing"

	"daphnis/certs"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/suite"
)

// startMolly serves c's scripts, and an SCGI server at /app, with Molly Brown.
func startMolly(t *testing.T, c *capsuletest.Capsule, socket net.Addr) capsuletest.Visitor {
	t.Helper()
	program := suite.Program(t, "molly-brown")
	molly := capsuletest.Visitor{T: t, Gemini: netip.MustParseAddrPort(capsuletest.FreeAddresses(t, 1)[0])}

	pair := certs.HostPair(c.Path("state"), "localhost")
	c.Write("molly.conf", fmt.Sprintf("Port = %d\nHostname = 'localhost'\nCertPath = %q\nKeyPath = %q\nDocBase = %q\n"+
		"AccessLog = %q\nErrorLog = %q\nCGIPaths = [%q]\n[SCGIPaths]\n'/app' = %q\n",
		molly.Gemini.Port(), pair.Cert, pair.Key, c.Dir, c.Path("access.log"), c.Path("error.log"), c.Path("cgi-bin"), socket))
	cmd := exec.CommandContext(t.Context(), program, "-c", c.Path("molly.conf"))
	expect.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })
	expect.Eventually(t, "Molly Brown listens", func() bool {
		conn, err := molly.Connect(molly.Gemini)
		return err == nil && conn.Close() == nil
	})
	return molly
}

// raw takes a reply as it comes. A failure's words are the server's own.
func raw(t *testing.T, v capsuletest.Visitor, path string) string {
	t.Helper()
	conn := v.Dial()
	_, err := io.WriteString(conn, v.Request(path))
	expect.NoError(t, err)
	reply, err := io.ReadAll(conn)
	expect.NoError(t, err)
	if strings.HasPrefix(string(reply), "42 ") {
		return "42"
	}
	return string(reply)
}

func TestSameAsMollyBrown(t *testing.T) {
	suite.Slow(t)
	socket := backend(t, "unix").Addr()
	c := start(t, fmt.Sprintf("wiki.programs = [{path = '/cgi-bin', cgi = 'cgi-bin', like = 'molly-brown'}, "+
		"{path = '/app', scgi = '%s', like = 'molly-brown'}]", socket), map[string]string{
		"env":    env,
		"ask":    `if [ -z "$QUERY_STRING" ]; then printf '10 Name?\r\n'; else ` + ok + `echo "$QUERY_STRING"; fi`,
		"member": `if [ -z "$TLS_CLIENT_HASH" ]; then printf '60 Who?\r\n'; else ` + ok + `echo "$TLS_CLIENT_HASH"; fi`,
		"moves":  `printf '30 /there\r\n'`,
		"big":    ok + "seq 50000",
		"dies":   "echo oops >&2; exit 1",
		"http":   `printf 'Content-Type: text/html\r\n\r\n'`,
	})
	molly := startMolly(t, c, socket)
	ada := named(t, "ada")

	for _, path := range []string{"ask", "ask?a%20b+c", "member", "moves", "big", "dies", "http"} {
		path = "/cgi-bin/" + path
		expect.Equal(t, path, raw(t, c.Visitor, path), raw(t, molly, path))
		expect.Equal(t, path+" with a certificate", raw(t, c.As(ada), path), raw(t, molly.As(ada), path))
	}

	for _, path := range []string{"/cgi-bin/env", "/cgi-bin/env/a%20b/c?d%20e", "/cgi-bin/env/a/", "/app/a/b?c"} {
		ours := raw(t, c.As(ada), path)
		theirs := raw(t, molly.As(ada), path)
		expect.Text(t, theirs, "TLS_CLIENT_HASH=")
		for line := range strings.Lines(theirs) {
			switch name, _, _ := strings.Cut(line, "="); name {
			case "SERVER_SOFTWARE", "SERVER_PORT", "PWD":
			default:
				expect.Text(t, "\n"+ours, "\n"+line)
			}
		}
	}
}
