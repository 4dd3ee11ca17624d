//go:build unix

package scripts_test

import (
	"bufio"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/base64"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

const (
	cgiBin = "wiki.programs = [{path = '/cgi-bin', cgi = 'cgi-bin'}]\n"
	ok     = `printf '20 text/plain\r\n'; `
	env    = ok + "echo; env"
)

// start serves a capsule whose folder cgi-bin holds shell scripts.
func start(t *testing.T, settings string, scripts map[string]string) *capsuletest.Capsule {
	t.Helper()
	dir := t.TempDir()
	for name, script := range scripts {
		fixture.Files{"cgi-bin/" + name: "#!/bin/sh\n" + script + "\n"}.Write(t, dir)
		expect.NoError(t, os.Chmod(filepath.Join(dir, "cgi-bin", name), 0o755))
	}
	return capsuletest.StartIn(t, dir, settings)
}

func named(t *testing.T, name string) *tls.Certificate {
	t.Helper()
	public, key, err := ed25519.GenerateKey(nil)
	expect.NoError(t, err)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: name}, NotAfter: time.Date(2099, 1, 2, 3, 4, 5, 0, time.UTC)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, key)
	expect.NoError(t, err)
	return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key}
}

func hasLines(t *testing.T, r capsuletest.Reply, lines ...string) {
	t.Helper()
	for _, line := range lines {
		r.Is(20, "\n"+line+"\n")
	}
}

// begin sends a request, and returns once the header has come.
func begin(t *testing.T, v capsuletest.Visitor, path string) (*capsuletest.Conn, *bufio.Reader) {
	t.Helper()
	conn := v.Dial()
	_, err := io.WriteString(conn, v.Request(path))
	expect.NoError(t, err)
	body := bufio.NewReader(conn)
	header, err := body.ReadString('\n')
	expect.NoError(t, err)
	expect.Text(t, header, "20 ")
	return conn, body
}

// watch makes a FIFO in cgi-bin, and returns a function that waits until all who opened it have ended.
func watch(t *testing.T, c *capsuletest.Capsule, name string) (awaitEnd func()) {
	t.Helper()
	expect.NoError(t, syscall.Mkfifo(c.Path("cgi-bin/"+name), 0o600))
	fifo, err := syscall.Open(c.Path("cgi-bin/"+name), syscall.O_RDONLY|syscall.O_NONBLOCK|syscall.O_CLOEXEC, 0)
	expect.NoError(t, err)
	t.Cleanup(func() { _ = syscall.Close(fifo) })
	return func() {
		t.Helper()
		expect.Eventually(t, "the script's processes end", func() bool {
			n, err := syscall.Read(fifo, make([]byte, 1))
			return n == 0 && err == nil
		})
	}
}

func TestVariables(t *testing.T) {
	t.Setenv("SERVERS_OWN", "x")
	c := start(t, cgiBin, map[string]string{"deep/env": env + `; echo "args=$#"; echo "in=$(basename "$(pwd)")"; cat`})
	const path = "/cgi-bin/deep/env/A%20b/x/../c/?-s+a%26b=%2F&c"
	hasLines(t, c.Get(path).Lacks("SERVERS_OWN", "HOME=", "TLS_", "AUTH_TYPE", "REMOTE_USER"),
		"GATEWAY_INTERFACE=CGI/1.1", "SERVER_PROTOCOL=GEMINI", "SERVER_NAME=localhost", "REMOTE_ADDR=127.0.0.1",
		fmt.Sprint("SERVER_PORT=", c.Gemini.Port()), "GEMINI_URL=gemini://"+c.Host()+path, "REQUEST_METHOD=GET",
		"SCRIPT_NAME=/cgi-bin/deep/env", "PATH_INFO=/A b/c/", "QUERY_STRING=-s+a%26b=%2F&c", "args=0", "in=deep")
	hasLines(t, c.Get("/cgi-bin/deep/env"), "PATH_INFO=", "QUERY_STRING=")
	hasLines(t, c.Get("/cgi-bin/deep/env/"), "PATH_INFO=/")
	c.Get("/cgi-bin/deep/env/a%00b").Is(59)
	c.Get("/cgi-bin/deep/env/a%0Ab").Is(59)
	c.As(named(t, "a\x00b\nFORGED=1")).Get("/cgi-bin/deep/env").Is(20).Lacks("\nFORGED")
}

func TestLike(t *testing.T) {
	ada := named(t, "ada")
	lower := capsuletest.Fingerprint(ada)
	upper := "SHA256:" + strings.ToUpper(lower)
	sum := sha256.Sum256(ada.Certificate[0])
	c := start(t, cgiBin, map[string]string{"env": env})
	hasLines(t, c.As(ada).Get("/cgi-bin/env"), "REMOTE_USER=ada", "TLS_CLIENT_SUBJECT=CN=ada", "TLS_CLIENT_HASH="+upper,
		"TLS_CLIENT_NOT_AFTER=2099-01-02T03:04:05Z", "TLS_CLIENT_HASH_B64="+base64.URLEncoding.EncodeToString(sum[:]))
	for like, want := range map[string][3]string{
		"jetforce":    {upper, "CERTIFICATE", "/a"},
		"gemserv":     {upper, "Certificate", "/a"},
		"gmid":        {"SHA256:" + lower, "CERTIFICATE", "/a"},
		"molly-brown": {lower, "Certificate", "a"},
		"gmcapsule":   {lower, "Certificate", "/a"},
	} {
		c.Reconfigure("wiki.programs = [{path = '/x', cgi = 'cgi-bin', like = '" + like + "'}]")
		hasLines(t, c.As(ada).Get("/x/env/a"), "TLS_CLIENT_HASH="+want[0], "AUTH_TYPE="+want[1], "PATH_INFO="+want[2])
	}
}

func TestHeadersAreChecked(t *testing.T) {
	c := start(t, cgiBin, map[string]string{"say": "cat header"})
	longest := strings.Repeat("x", 1024)
	for printed, want := range map[string]string{
		"20 text/plain\nbody\n":              "20 text/plain\nbody\n",
		"20\r\nbody":                         "20 text/gemini\nbody",
		"25\ttext/gemini; lang=en,fr \r\nhi": "20 text/gemini; lang=en,fr\nhi",
		"10 Name?\r\nstray":                  "10 Name?\n",
		"31 /there\n":                        "31 /there\n",
		"44 7\r\n":                           "44 7\n",
		"51 " + longest + "\r\n":             "51 " + longest + "\n",
	} {
		c.Write("cgi-bin/header", printed)
		expect.Equal(t, printed, c.Get("/cgi-bin/say").String(), want)
	}
	for _, printed := range []string{
		"", "\r\n", "20 text/SECRET", "200 SECRET\r\n", "70 SECRET\r\n", "2 SECRET\r\n", "20 SECRET\r\n", "30\r\n",
		"Content-Type: text/SECRET\r\n\r\n", "51 SECRET\rb\r\n", "51 SECRET\x1b\r\n", "51 SECRET\xff\r\n",
		"51 x" + longest + "\n", "51 " + longest + longest,
	} {
		c.Write("cgi-bin/header", printed)
		c.Get("/cgi-bin/say").Is(42).Lacks("SECRET")
	}
	expect.NoText(t, c.Log.String(), "SECRET")
}

func TestFailures(t *testing.T) {
	c := start(t, cgiBin, map[string]string{
		"dies":  `echo "$QUERY_STRING $REMOTE_ADDR" >&2; exit 3`,
		"half":  ok + "echo half; exit 4",
		"moves": `printf '30 /\r\n'; exec >&-; head -c 3000000 /dev/zero | cksum > saved; test -z "$QUERY_STRING"`,
		"lost":  "",
	})
	c.Write("cgi-bin/lost", "#!/no/such/shell\n")
	c.Get("/cgi-bin/dies/SECRET?SECRET").Is(42).Lacks("SECRET", "exit")
	c.Get("/cgi-bin/lost").Is(42).Lacks("cgi-bin")
	c.Get("/cgi-bin/moves").Is(30)
	expect.Text(t, c.Read("cgi-bin/saved"), "3000000")
	c.Get("/cgi-bin/moves?fail").Is(42)
	half, err := c.Try(c.Request("/cgi-bin/half"))
	expect.Error(t, err, "no close_notify")
	half.Exactly("half\n")
	expect.Text(t, c.Log.String(), "/cgi-bin/dies", "exit status 3", "/cgi-bin/lost", "/cgi-bin/half: exit status 4")
	expect.NoText(t, c.Log.String(), "SECRET", "127.0.0.1")
}

func TestStderrFileIsBounded(t *testing.T) {
	c := start(t, "wiki.programs = [{path = '/x', cgi = 'cgi-bin', stderr = 'errors'}]",
		map[string]string{"loud": `printf 'oh\033no\n' >&2; head -c 200000 /dev/zero | tr '\0' x >&2; ` + ok})
	c.Write("errors", strings.Repeat("x", 1<<20))
	c.Get("/x/loud").Exactly("")
	kept := c.Read("errors")
	expect.Text(t, kept, `"/x/loud"`, "oh", "no\n")
	expect.NoText(t, kept, "\x1b")
	expect.Equal(t, "whole kB kept", len(kept)/1000, 8)
	expect.Equal(t, "the older file", len(c.Read("errors.1")), 1<<20)
}

func TestOutputIsStreamed(t *testing.T) {
	c := start(t, cgiBin, map[string]string{"slow": ok + "echo first; read word < go; echo $word; head -c 3000000 /dev/zero"})
	expect.NoError(t, syscall.Mkfifo(c.Path("cgi-bin/go"), 0o600))
	_, body := begin(t, c.Visitor, "/cgi-bin/slow")
	first, err := body.ReadString('\n')
	expect.NoError(t, err)
	expect.Equal(t, "before the script goes on", first, "first\n")
	c.Write("cgi-bin/go", "second\n")
	rest, err := io.ReadAll(body)
	expect.NoError(t, err)
	expect.Equal(t, "the rest", len(rest), len("second\n")+3000000)
}

func TestAllThatAScriptStartedEnds(t *testing.T) {
	const child = "exec 3> alive; sleep 60 >&- & "
	c := start(t, "wiki.programs = [{path = '/cgi-bin', cgi = 'cgi-bin', timeout = '400ms'}]", map[string]string{
		"mute": "trap '' TERM; " + child + "wait", "stuck": ok + child + "wait", "done": ok + child, "flood": ok + child + "yes",
	})
	awaitEnd := watch(t, c, "alive")
	c.Get("/cgi-bin/mute").Is(42)
	expect.Text(t, c.Log.String(), "took longer than")
	awaitEnd()
	_, err := c.Try(c.Request("/cgi-bin/stuck"))
	expect.Error(t, err, "no close_notify")
	awaitEnd()

	c.Reconfigure("server.shutdown_timeout = 0\nwiki.programs = [{path = '/cgi-bin', cgi = 'cgi-bin', timeout = '1m'}]")
	c.Get("/cgi-bin/done").Is(20)
	awaitEnd()
	leaver, body := begin(t, c.Visitor, "/cgi-bin/flood")
	_, err = body.ReadByte()
	expect.NoError(t, err)
	expect.NoError(t, leaver.NetConn().Close())
	awaitEnd()
	_, body = begin(t, c.Visitor, "/cgi-bin/flood")
	_, err = body.ReadByte()
	expect.NoError(t, err)
	c.Stop()
	awaitEnd()
}

func TestPlaces(t *testing.T) {
	suite.Slow(t)
	const settings = "server.shutdown_timeout = 0\nserver.idle_timeout = '1m'\nwiki.programs_at_once = 2\n" +
		"wiki.programs = [{path = '/x', cgi = 'cgi-bin', timeout = '1m'}, {path = '/short', cgi = 'cgi-bin', timeout = '500ms'}]"
	c := start(t, settings, map[string]string{"hold": ok + "sleep 60", "hi": ok, "flood": ok + "yes"})
	t.Parallel() // only now: a script that is written while another test forks may be busy when it is run

	begin(t, c.Visitor, "/short/flood") // and reads no more
	c.Await("/x/hi", "20 ")

	begin(t, c.Visitor, "/x/hold")
	c.Reconfigure(settings)
	c.Get("/x/hi").Is(41)
	begin(t, c.From(capsuletest.Address(1)), "/x/hold")
	c.From(capsuletest.Address(2)).Get("/x/hi").Is(41)
	c.Get("/").Is(20)
}
