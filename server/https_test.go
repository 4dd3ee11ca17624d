package server_test

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/server"
	"daphnis/server/config"
)

const (
	club = "club.example.test"
	// noCA is on loopback, for configs that are only read.
	noCA = "web.acme_directory = 'https://127.0.0.1:1/dir'\n"
)

// acmeSite has the addresses that stand in for ports 443 and 80.
type acmeSite struct {
	t             *testing.T
	secure, plain string
}

func newACMESite(t *testing.T) acmeSite {
	free := capsuletest.FreeAddresses(t, 2)
	return acmeSite{t, free[0], free[1]}
}

// settings takes the CA first, so that no test can reach the default one.
func (s acmeSite) settings(ca string, hosts ...string) string {
	if !strings.Contains(ca, "web.acme_directory = 'https://127.0.0.1:") {
		s.t.Fatal("the CA is not on loopback")
	}
	return fmt.Sprintf("%sweb.acme = true\nweb.acme_listen = [%q]\nweb.acme_redirect = [%q]\nserver.hosts = ['%s']\n",
		ca, s.secure, s.plain, strings.Join(hosts, "', '"))
}

func (s acmeSite) origin(host string) string {
	return "https://" + host + strings.TrimPrefix(s.secure, "127.0.0.1")
}

func (s acmeSite) handshake(config *tls.Config) (*x509.Certificate, error) {
	c, err := tls.Dial("tcp", s.secure, config)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	return c.ConnectionState().PeerCertificates[0], nil
}

// fetch returns the status, the protocol, the Location and the body.
func (s acmeSite) fetch(method, url string, roots *x509.CertPool) string {
	s.t.Helper()
	address := s.plain
	if strings.HasPrefix(url, "https:") {
		address = s.secure
	}
	transport := &http.Transport{
		TLSClientConfig: &tls.Config{RootCAs: roots}, ForceAttemptHTTP2: true, DisableKeepAlives: true,
		DialContext: func(context.Context, string, string) (net.Conn, error) { return net.Dial("tcp", address) },
	}
	request, err := http.NewRequestWithContext(s.t.Context(), method, url, nil)
	expect.NoError(s.t, err)
	reply, err := transport.RoundTrip(request)
	expect.NoError(s.t, err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	expect.NoError(s.t, err)
	return fmt.Sprintln(reply.StatusCode, reply.Proto, reply.Header.Get("Location"), string(body))
}

func awaitLog(c *capsuletest.Capsule, text string, times int) {
	c.T.Helper()
	defer func() {
		if c.T.Failed() {
			c.T.Log(c.Log)
		}
	}()
	expect.Eventually(c.T, "the log has "+text, func() bool { return strings.Count(c.Log.String(), text) >= times })
}

// age replaces a kept certificate by one that has ten of its ninety days left.
func age(t *testing.T, path string) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	expect.NoError(t, err)
	template := &x509.Certificate{
		DNSNames: []string{club}, NotBefore: time.Now().AddDate(0, 0, -80), NotAfter: time.Now().AddDate(0, 0, 10),
	}
	cert, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	expect.NoError(t, err)
	der, err := x509.MarshalECPrivateKey(key)
	expect.NoError(t, err)
	data := pem.EncodeToMemory(&pem.Block{Type: "EC PRIVATE KEY", Bytes: der})
	data = append(data, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})...)
	expect.NoError(t, os.WriteFile(path, data, 0o600))
}

func findingsOf(t *testing.T, dir string) string {
	c, err := config.Load(dir)
	expect.NoError(t, err)
	f := server.Check(c)
	return fmt.Sprint(c.Notes, f.Warnings, f.Problems)
}

func TestACMEFromTheFirstOrderToARenewal(t *testing.T) {
	t.Parallel()
	const other = "other.example.test"
	s := newACMESite(t)
	ca := capsuletest.Pebble(t, s.secure, s.plain)
	settings := s.settings(ca.Settings, club, other, "localhost") + "web.acme_email = 'ada@example.test'\n"
	c := capsuletest.Start(t, settings, fixture.Files{"wiki/" + club + "/page/A.gmi": "Club night"})
	awaitLog(c, "got a certificate", 2)
	expect.Text(t, c.Log.String(), "no certificate for localhost", "agrees to the certificate authority's terms")
	expect.Text(t, s.fetch("GET", s.origin(club)+"/page/A", ca.Roots), "200 HTTP/2.0", "Club night")
	expect.Text(t, s.fetch("GET", s.origin(other)+"/page/A", ca.Roots), "404")
	expect.Text(t, ca.Log.String(), "There are now 1 accounts")
	expect.NoText(t, ca.Log.String(), "There are now 2 accounts")

	expect.Text(t, s.fetch("GET", "http://"+club+"/page/A%20B?q=1", nil), "301 HTTP/1.1 "+s.origin(club)+"/page/A%20B?q=1 ")
	expect.Text(t, s.fetch("POST", "http://"+other+"//x.test/", nil), "308 HTTP/1.1 "+s.origin(other)+"//x.test/ ")
	expect.Text(t, s.fetch("GET", "http://stranger.test/", nil), "421")
	expect.Text(t, s.fetch("GET", "http://"+club+"/.well-known/acme-challenge/none", nil), "404")
	c.At(club).Get("/do/edit/A").Is(20, s.origin(club)+"/do/edit/A")
	onGemini := c.At(club).Dial().ConnectionState().PeerCertificates[0]
	expect.Equal(t, "Gemini's certificate is its own", onGemini.Issuer.String(), onGemini.Subject.String())

	// Neither strangers, nor clients that want RSA, nor a reload, nor a restart cause an order.
	for _, hello := range []*tls.Config{
		{ServerName: "stranger.test"}, {ServerName: "localhost"}, {},
		{ServerName: club, NextProtos: []string{"acme-tls/1"}},
		{ServerName: club, MaxVersion: tls.VersionTLS12, CipherSuites: []uint16{tls.TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256}},
	} {
		hello.InsecureSkipVerify = true
		_, err := s.handshake(hello)
		expect.Error(t, err)
	}

	trusting := &tls.Config{ServerName: strings.ToUpper(club), RootCAs: ca.Roots}
	first, err := s.handshake(trusting)
	expect.NoError(t, err)

	c.Reconfigure(strings.Replace(settings, "web.acme = true", capsuletest.WebOn, 1))
	expect.Text(t, c.Log.String(), "web.acme or one of its keys has changed, which takes a restart")
	expect.Text(t, s.fetch("GET", s.origin(club)+"/page/A", ca.Roots), "200")

	c.Reconfigure(settings)
	c.Restart()
	again, err := s.handshake(trusting)
	expect.NoError(t, err)
	expect.Equal(t, "the certificate is kept", again.Equal(first), true)

	c.Stop()
	expect.Equal(t, "orders", ca.Orders(), 2)
	expect.NoText(t, findingsOf(t, c.Dir), "no certificate yet", "not been renewed")

	kept, _ := filepath.Glob(c.Path("state/acme/*/" + club))
	age(t, kept[0])
	expect.Text(t, findingsOf(t, c.Dir), "not been renewed")
	c.Restart()
	awaitLog(c, "got a certificate", 3)
	renewed, err := s.handshake(trusting)
	expect.NoError(t, err)
	expect.Equal(t, "the certificate is new", renewed.Equal(first), false)
	expect.Equal(t, "orders", ca.Orders(), 3)
	expect.NoText(t, findingsOf(t, c.Dir), "not been renewed")
	expect.NoText(t, c.Log.String(), "ERROR", "stranger")
}

func TestACMENeedsOnlyOneOfItsPorts(t *testing.T) {
	t.Parallel()
	for _, reachable := range []string{"443", "80"} {
		t.Run(reachable, func(t *testing.T) {
			t.Parallel()
			s := newACMESite(t)
			checkedAt := s.secure
			if reachable == "80" {
				checkedAt = capsuletest.FreeAddresses(t, 1)[0]
			} else {
				taken, err := net.Listen("tcp", s.plain)
				expect.NoError(t, err)
				defer taken.Close()
			}

			ca := capsuletest.Pebble(t, checkedAt, s.plain)
			c := capsuletest.Start(t, s.settings(ca.Settings, club), nil)
			awaitLog(c, "got a certificate", 1)

			expect.Text(t, s.fetch("GET", s.origin(club)+"/", ca.Roots), "200")
			expect.Equal(t, "a warning", strings.Contains(c.Log.String(), "HTTP is not redirected"), reachable == "443")
			expect.NoText(t, c.Log.String(), "ERROR")
		})
	}
}

func TestACMESaysWhyTheCARefuses(t *testing.T) {
	t.Parallel()
	s := newACMESite(t)
	elsewhere := newACMESite(t)
	ca := capsuletest.Pebble(t, elsewhere.secure, elsewhere.plain)
	c := capsuletest.Start(t, s.settings(ca.Settings, club), nil)
	awaitLog(c, "cannot get a certificate", 1)
	expect.Text(t, c.Log.String(), "tls-alpn-01 failed", "http-01 failed", "connection refused", "in 30 minutes")
	c.Admin().At(club).Get("/do/speed-bump/status").Is(20, "cannot get a certificate", "connection refused")
}

func TestVisitorsCauseNoOrdersWhileTheCAIsDown(t *testing.T) {
	var connections atomic.Int32
	down := httptest.NewUnstartedServer(nil)
	down.TLS = &tls.Config{GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) {
		connections.Add(1)
		return nil, io.EOF
	}}
	down.StartTLS()
	defer down.Close()

	s := newACMESite(t)
	c := capsuletest.Start(t, s.settings("web.acme_directory = '"+down.URL+"/dir'\n", club), nil)
	awaitLog(c, "cannot get a certificate", 1)

	for range 20 {
		_, err := s.handshake(&tls.Config{ServerName: club, InsecureSkipVerify: true})
		expect.Error(t, err)
	}
	c.At(club).Get("/").Is(20)

	expect.Equal(t, "connections to the CA", connections.Load(), 1)
	expect.Equal(t, "errors in the log", strings.Count(c.Log.String(), "level=ERROR"), 1)
	expect.Text(t, c.Log.String(), "cannot reach "+down.Listener.Addr().String())
	expect.Text(t, findingsOf(t, c.Dir), "agrees to the terms", "no certificate yet")
}

func TestACMEDoesNotStartWithoutItsPortOrRoots(t *testing.T) {
	s := newACMESite(t)
	dir := t.TempDir()
	start := func(more string) error {
		fixture.Files{"config.toml": capsuletest.Config(s.settings(noCA, club) + more)}.Write(t, dir)
		_, err := server.Start(dir, io.Discard)
		return err
	}
	expect.Error(t, start("web.acme_ca = 'config.toml'"), "holds no certificate")
	expect.Text(t, findingsOf(t, dir), "holds no certificate")
	taken, err := net.Listen("tcp", s.secure)
	expect.NoError(t, err)
	defer taken.Close()
	expect.Error(t, start(""), "cannot listen on "+s.secure)
}

func TestMistakesAboutHTTPS(t *testing.T) {
	const on = noCA + "web.acme = true\n"
	const public = on + "server.hosts = ['" + club + "']\n"
	for settings, want := range map[string]string{
		on: "no name in server.hosts",
		on + "server.hosts = ['192.0.2.1', '::1', 'x.onion', 'wiki']": "no name in server.hosts",
		public + "web.cert = 'c'\nweb.key = 'k'":                      "remove either",
		public + "web.acme_listen = []":                               "at least one address",
		public + "web.acme_email = 'Ada <a@example.test>'":            "is not like",
		"web.acme_directory = 'http://127.0.0.1:1/'":                  "is not like",
	} {
		_, err := config.Parse("config.toml", []byte(settings))
		expect.Error(t, err, want)
	}

	const proxy = capsuletest.WebOn + "web.trusted_proxies = ['127.0.0.1']\n"
	dir := t.TempDir()
	findings := func(settings string) string {
		fixture.Files{"config.toml": settings}.Write(t, dir)
		return findingsOf(t, dir)
	}
	expect.Text(t, findings(public+"web.listen = [':443', ':8965']"), `":443" is left out`, `":8965" still serves plain HTTP`)
	expect.Text(t, findings(noCA), "no effect")
	expect.Text(t, findings(proxy), "web.url is not set")
	expect.NoText(t, findings(proxy+"web.url = 'https://example.org'")+findings(capsuletest.WebOn), "web.url")
}

func TestACMECoversGuardedHosts(t *testing.T) {
	t.Parallel()
	const git = "git.example.test"
	program := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, "cgit over ", r.Header.Get("X-Forwarded-Proto"))
	}))
	defer program.Close()
	s := newACMESite(t)
	ca := capsuletest.Pebble(t, s.secure, s.plain)
	guard := fmt.Sprintf("web.url = %q\n", s.origin(club))
	guard += fmt.Sprintf("web.guard = [{ host = %q, to = %q, preset = 'cgit' }]\n", git, program.URL)
	c := capsuletest.Start(t, s.settings(ca.Settings, club)+guard, nil)
	awaitLog(c, "got a certificate", 2)
	expect.Text(t, s.fetch("GET", s.origin(git)+"/", ca.Roots), "200 HTTP/2.0", "cgit over https")
	expect.Text(t, s.fetch("GET", "http://"+git+"/r/", nil), "301 HTTP/1.1 "+s.origin(git)+"/r/ ")
}
