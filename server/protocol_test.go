package server_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/tls"
	"encoding/pem"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"daphnis/certs"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

// The tests in this file are what real clients send, and what other servers got wrong.

func TestRequestLines(t *testing.T) {
	c := capsuletest.Start(t, "server.public_port = 7000", fixture.Files{
		"wiki/page/Two words.gmi": "C++ here\n", "outside.gmi": "SECRET",
	})
	base := "gemini://" + c.Host()
	padded := func(n int) string { return base + "/?" + strings.Repeat("x", n-len(base)-2) }
	for line, status := range map[string]int{
		padded(1024): 20, padded(1025): 59, padded(5000): 59,
		"": 59, "/": 59, "page/x": 59, "//localhost/": 59, "localhost/": 59, c.Host() + "/": 59, "gemini:/x": 59, "gemini://": 59,
		"gemini://user@" + c.Host() + "/": 59, base + "/#part": 59, base + "/#": 59, base + "#": 59,
		base + "/\xff": 59, base + "/%ff": 59, base + "/?%ff": 59, base + "/\x00": 59,
		"\ufeff" + base: 59, "gemini://localhost:99999/": 59,
		"gemini://example.org/": 53, "gemini://localhost:1/": 53, "https://localhost/": 53, "gopher://localhost/": 53,
		"gemini://localhost": 20, "gemini://LOCALHOST/": 20, "gemini://localhost:7000/": 20,
		base + "/../../": 59, base + "/page/..%2F..%2Foutside": 59, base + "/page/%2e%2e/%2e%2e/outside.gmi": 59,
		base + "/raw/..%5C..%5Coutside": 51,
		base + "/page/Two words":        20, base + "/page/Two%20words": 20, base + "/page/Two+words": 51, base + "/page/%00": 51,
	} {
		c.Send(line + "\r\n").Is(status).Lacks("SECRET")
	}
	for _, query := range []string{"C++", "C%2B%2B"} {
		c.Get("/do/search?"+query).Is(20, "# Search: C++", "Two words")
	}
	c.Get("/page/Two words").Is(20, "titan://localhost:7000/page/Two%20words;edit")
}

func TestNothingOutsideTheWikiIsOpened(t *testing.T) {
	dir := t.TempDir()
	fixture.Files{
		"outside/1.gmi":     "SECRET",
		"wiki/page/A.gmi":   "a",
		"wiki/file/a":       "a",
		"wiki/keep/B/1.gmi": "b",
	}.Write(t, dir)
	expect.NoError(t, os.Symlink(dir+"/outside/1.gmi", dir+"/wiki/page/Leak.gmi"))
	expect.NoError(t, os.Symlink("../../outside/1.gmi", dir+"/wiki/file/leak"))
	expect.NoError(t, os.Symlink("../../outside", dir+"/wiki/keep/A"))
	c := capsuletest.StartIn(t, dir, "")
	for _, path := range []string{"/page/Leak", "/raw/Leak", "/file/leak", "/page/A/1", "/diff/A/1", "/history/A"} {
		if r := c.Get(path).Lacks("SECRET", dir); r.Status < 40 {
			t.Errorf("%s gave %v", path, r)
		}
	}
}

func TestHostsAndTheirCertificates(t *testing.T) {
	c := capsuletest.Start(t, `server.hosts = ["café.test", "other.test", "::1"]`, fixture.Files{
		"wiki/xn--caf-dma.test/page/A.gmi": "coffee", "wiki/other.test/page/A.gmi": "other", "wiki/::1/page/A.gmi": "address",
	})
	for host, text := range map[string]string{
		"café.test":        "coffee",
		"xn--caf-dma.test": "coffee",
		"other.test":       "other",
		"[::1]":            "address",
	} {
		c.Send("gemini://" + host + "/raw/A\r\n").Exactly(text)
	}
	// For an address, clients send no SNI and get the default certificate.
	for sni, names := range map[string][]string{
		"xn--caf-dma.test": {"xn--caf-dma.test"},
		"other.test":       {"other.test"},
		"::1":              {"::1", "xn--caf-dma.test"},
		"unknown.test":     {"xn--caf-dma.test"},
	} {
		cert := c.At(sni).Dial().ConnectionState().PeerCertificates[0]
		for _, name := range names {
			expect.NoError(t, cert.VerifyHostname(name))
		}
		key, ok := cert.PublicKey.(*ecdsa.PublicKey)
		if !ok || key.Curve != elliptic.P256() || cert.NotAfter.Before(time.Now().AddDate(50, 0, 0)) {
			t.Errorf("the certificate for %s is not a long-lived P-256 one", sni)
		}
	}
	c.At("other.test").Save("/page/B", "b")
	expect.Equal(t, "the page", c.Read("wiki/other.test/page/B.gmi"), "b")
	c.At("xn--caf-dma.test").Get("/page/B").Is(51)
}

func served(c *capsuletest.Capsule) (fingerprint certs.Fingerprint, chain int) {
	conn := c.Dial()
	defer conn.Close()
	all := conn.ConnectionState().PeerCertificates
	return certs.FingerprintOf(all[0]), len(all)
}

func TestCertificateIsKeptAndFollowsItsFiles(t *testing.T) {
	t.Parallel()
	c := capsuletest.Start(t, "", nil)
	first, _ := served(c)
	c.Restart()
	again, _ := served(c)
	expect.Equal(t, "the certificate after a restart", again, first)

	c.Write("state/localhost.crt", "broken")
	awaitLog(c, "the old certificate stays in use", 1)
	again, _ = served(c)
	expect.Equal(t, "the certificate after a bad renewal", again, first)

	expect.NoError(t, certs.PairAt(c.Path("new")).CreateServer("localhost"))
	issuer := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: capsuletest.Identity(t).Certificate[0]})
	c.Write("state/localhost.key", c.Read("new.key"))
	c.Write("state/localhost.crt", c.Read("new.crt")+string(issuer))
	expect.Eventually(t, "the new chain is served", func() bool {
		now, chain := served(c)
		return now != first && chain == 2
	})
}

func TestOnlyTLS12OrLater(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	for version, want := range map[uint16]bool{tls.VersionTLS11: false, tls.VersionTLS12: true, tls.VersionTLS13: true} {
		only := &tls.Config{InsecureSkipVerify: true, MinVersion: version, MaxVersion: version}
		conn, err := tls.Dial("tcp", c.Gemini.String(), only)
		expect.Equal(t, tls.VersionName(version), err == nil, want)
		if err == nil {
			_, _ = io.WriteString(conn, c.Request("/"))
			reply, _ := io.ReadAll(conn)
			expect.Text(t, string(reply), "20 text/gemini")
			_ = conn.Close()
		}
	}
}

func TestPlainTextIsClosed(t *testing.T) {
	c := capsuletest.Start(t, "", nil)
	silent, err := c.Connect(c.Gemini)
	expect.NoError(t, err)
	defer silent.Close()
	plain, err := c.After(c.Request("/")).Connect(c.Gemini)
	expect.NoError(t, err)
	defer plain.Close()
	if reply, err := io.ReadAll(plain); os.IsTimeout(err) || strings.Contains(string(reply), "text/gemini") {
		t.Errorf("plain text got %q, %v", reply, err)
	}
	c.Get("/").Is(20)
}

func TestLanguages(t *testing.T) {
	c := capsuletest.Start(t, `wiki.lang = "en, fr"`, nil)
	expect.Equal(t, "several", c.Get("/").Meta, `text/gemini; charset=utf-8; lang="en,fr"`)
	c.Reconfigure(`wiki.lang = "de-CH"`)
	expect.Equal(t, "one", c.Get("/").Meta, `text/gemini; charset=utf-8; lang=de-CH`)
}

func TestClientCertificatesOfEveryType(t *testing.T) {
	_, edwards, err := ed25519.GenerateKey(nil)
	expect.NoError(t, err)
	old, err := rsa.GenerateKey(rand.Reader, 1024)
	expect.NoError(t, err)
	c := capsuletest.Start(t, "", nil)
	for _, key := range []crypto.Signer{nil, edwards, old} {
		id := capsuletest.IdentityOf(t, key, time.Unix(0, 0), time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC))
		c.Reconfigure(fmt.Sprintf("admin.fingerprints = [%q]", capsuletest.Fingerprint(id)))
		c.As(id).Get("/do/speed-bump").Is(20)
	}
}

func TestOpenSSLAsTheClient(t *testing.T) {
	openssl := suite.Program(t, "openssl")
	c := capsuletest.Start(t, "", fixture.Files{"wiki/page/A.gmi": "text\n"})
	for _, version := range []string{"-tls1_2", "-tls1_3"} {
		args := []string{"s_client", version, "-msg", "-ign_eof", "-connect", c.Gemini.String(), "-servername", "localhost"}
		cmd := exec.CommandContext(t.Context(), openssl, args...)
		cmd.Stdin = strings.NewReader(c.Request("/raw/A"))
		out, err := cmd.CombinedOutput()
		expect.NoError(t, err)
		expect.Text(t, string(out), "20 text/plain; charset=utf-8\r\ntext\n")
		expect.Text(t, string(out), "<<< ", "close_notify")
		expect.NoText(t, string(out), "unexpected eof")
	}
}
