//go:build unix

package scripts_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"testing"

	"daphnis/internal/testkit/expect"
)

// backend is an SCGI server that prints its headers in order, or misbehaves as the query says.
func backend(t *testing.T, network string) net.Listener {
	t.Helper()
	address := "127.0.0.1:0"
	if network == "unix" {
		dir, err := os.MkdirTemp("", "scgi") //nolint:usetesting // a socket's path must be short
		expect.NoError(t, err)
		t.Cleanup(func() { _ = os.RemoveAll(dir) })
		address = dir + "/socket"
	}

	l, err := net.Listen(network, address)
	expect.NoError(t, err)
	t.Cleanup(func() { _ = l.Close() })

	go func() {
		for {
			conn, err := l.Accept()
			if err != nil {
				return
			}
			answer(conn)
		}
	}()
	return l
}

func answer(conn net.Conn) {
	defer conn.Close()
	request := bufio.NewReader(conn)
	var length int
	if _, err := fmt.Fscanf(request, "%d:", &length); err != nil {
		return
	}

	netstring := make([]byte, length+1)
	_, err := io.ReadFull(request, netstring)
	headers, whole := strings.CutSuffix(string(netstring), "\x00,")
	if err != nil || !whole {
		return
	}

	fields := strings.Split(headers, "\x00")
	switch {
	case slices.Contains(fields, "silent"):
	case slices.Contains(fields, "stuck"):
		_, _ = io.Copy(io.Discard, conn)
	default:
		fmt.Fprint(conn, "20 text/plain\r\n")
		for pair := range slices.Chunk(fields, 2) {
			fmt.Fprintln(conn, strings.Join(pair, "="))
		}
	}
}

func TestSCGI(t *testing.T) {
	for _, network := range []string{"tcp", "unix"} {
		l := backend(t, network)
		const programs = "wiki.programs = [{path = '/app', scgi = '%s'}, {path = '/short', scgi = '%[1]s', timeout = '100ms'}]"
		c := start(t, fmt.Sprintf(programs, l.Addr()), nil)
		r := c.As(named(t, "ada\x00SCGI\x002")).Get("/app/a%20b?c%20d").Lacks("SCGI=2", "\nPATH=")
		r.Is(20, "text/plain\nCONTENT_LENGTH=0\nSCGI=1\n")
		hasLines(t, r, "SCRIPT_NAME=/app", "PATH_INFO=/a b", "QUERY_STRING=c%20d", "AUTH_TYPE=CERTIFICATE")
		hasLines(t, c.Get("/app"), "PATH_INFO=")
		c.Get("/app/%00REMOTE_USER%00ada").Is(59)
		c.Get("/app?silent").Is(42)
		c.Get("/short?stuck").Is(42)
		expect.NoError(t, l.Close())
		c.Get("/app").Is(42).Lacks(l.Addr().String())
		expect.Text(t, c.Log.String(), "printed nothing", "took longer", "dial "+network)
	}
}
