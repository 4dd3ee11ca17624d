package server_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"daphnis/certs"
	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/server"
)

func TestAgatesCertificateIsTaken(t *testing.T) {
	dir := t.TempDir()
	expect.NoError(t, certs.PairAt(filepath.Join(dir, "a")).CreateServer("localhost"))
	der := func(name string) string {
		block, _ := pem.Decode([]byte(fixture.ReadFiles(t, dir)[name]))
		return string(block.Bytes)
	}
	presented := func(c *capsuletest.Capsule) string {
		conn := c.Dial()
		defer conn.Close()
		return string(conn.ConnectionState().PeerCertificates[0].Raw)
	}

	const mount = "wiki.static = [{path = '/', dir = 'agate/content'}]\n"
	for _, folder := range []string{"agate/.certificates/localhost", "agate/content/.certificates/localhost", ".certificates"} {
		c := capsuletest.Start(t, mount, fixture.Files{
			folder + "/cert.der": der("a.crt"), folder + "/key.der": der("a.key"), "agate/content/index.gmi": "",
		})
		expect.Text(t, c.Log.String(), "Agate's certificate for localhost is not in use")
		report := strings.Join(server.Check(c.Server.Config()).Warnings, "\n")
		advice := regexp.MustCompile(`server.certificates = .*`).FindString(report)

		c.Reconfigure(mount + advice)
		expect.Equal(t, "readers get the old certificate with "+advice, presented(c) == der("a.crt"), true)
		found := server.Check(c.Server.Config())
		expect.NoError(t, errors.Join(found.Problems...))
		expect.Equal(t, "warnings", fmt.Sprint(found.Warnings), "[]")
		c.Get("/.certificates/localhost/key.der").Is(51)
	}
}

func TestStartNamesOnlySomeOfManyWithheldFiles(t *testing.T) {
	files := fixture.Files{}
	for i := range 30 {
		files[fmt.Sprintf("old/%d.cgi", i)] = ""
	}
	c := capsuletest.Start(t, "wiki.static = [{path = '/', dir = 'old'}]", files)
	expect.Equal(t, "in the log", strings.Count(c.Log.String(), "is withheld"), 20)
	expect.Text(t, c.Log.String(), "may withhold more")
	expect.Equal(t, "in check", strings.Count(fmt.Sprint(server.Check(c.Server.Config()).Warnings), "is withheld"), 30)
}

func TestAgatesCertificateMayHaveOnlyACommonName(t *testing.T) {
	public, private, err := ed25519.GenerateKey(nil)
	expect.NoError(t, err)
	for name, hinted := range map[string]bool{"localhost": true, "LocalHost": true, "other.test": false} {
		template := &x509.Certificate{Subject: pkix.Name{CommonName: name}}
		der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
		expect.NoError(t, err)
		c := capsuletest.Start(t, "", fixture.Files{".certificates/cert.der": string(der)})
		expect.Equal(t, "a hint for "+name, strings.Contains(c.Log.String(), "Agate's certificate"), hinted)
	}
}
