package capsuletest

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"daphnis/certs"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/internal/testkit/suite"
)

// CA is Pebble, an ACME server for tests. To it, every name is 127.0.0.1.
type CA struct {
	Settings string         // has a capsule use this CA
	Roots    *x509.CertPool // of the certificates that it issues
	Log      *fixture.Log
}

// Pebble runs a CA until the test ends. It checks challenges at the ports of the two addresses.
func Pebble(t testing.TB, httpsAddress, httpAddress string) *CA {
	t.Helper()
	suite.Slow(t)
	pebble := suite.Program(t, "pebble")
	nameServer := suite.Program(t, "pebble-challtestsrv")
	free := FreeAddresses(t, 4)
	directory := free[0]
	management := free[1]
	dns := free[2]
	dnsManagement := free[3]
	background(t, exec.Command(nameServer, "-dns01", dns, "-management", dnsManagement,
		"-http01", "", "-https01", "", "-tlsalpn01", "", "-defaultIPv6", ""), dns)

	dir := t.TempDir()
	pair := certs.HostPair(dir, "127.0.0.1")
	_, err := certs.OpenKeyring(dir, []string{"127.0.0.1"}, nil, func(string, certs.Pair) {})
	expect.NoError(t, err)
	port := func(address string) string { return address[strings.LastIndex(address, ":")+1:] }
	fixture.Files{"pebble.json": fmt.Sprintf(`{"pebble": {"listenAddress": %q, "managementListenAddress": %q,
		"certificate": %q, "privateKey": %q, "tlsPort": %s, "httpPort": %s}}`,
		directory, management, pair.Cert, pair.Key, port(httpsAddress), port(httpAddress))}.Write(t, dir)
	cmd := exec.Command(pebble, "-strict", "-config", filepath.Join(dir, "pebble.json"), "-dnsserver", dns)
	cmd.Env = []string{"PEBBLE_VA_NOSLEEP=1", "PEBBLE_AUTHZREUSE=0"}
	ca := &CA{
		Settings: fmt.Sprintf("web.acme_directory = 'https://%s/dir'\nweb.acme_ca = '%s'\n", directory, pair.Cert),
		Roots:    x509.NewCertPool(),
		Log:      background(t, cmd, directory, management),
	}

	transport := &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, DisableKeepAlives: true}
	reply, err := (&http.Client{Transport: transport}).Get("https://" + management + "/roots/0")
	expect.NoError(t, err)
	defer reply.Body.Close()
	root, err := io.ReadAll(reply.Body)
	expect.NoError(t, err)
	expect.Equal(t, "Pebble has a root", ca.Roots.AppendCertsFromPEM(root), true)
	return ca
}

// Orders returns how many orders the CA has taken.
func (ca *CA) Orders() int { return strings.Count(ca.Log.String(), "Added order") }

// background runs cmd until the test ends, and waits until it listens.
func background(t testing.TB, cmd *exec.Cmd, addresses ...string) *fixture.Log {
	t.Helper()
	log := new(fixture.Log)
	cmd.Stdout = log
	cmd.Stderr = log
	expect.NoError(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	for _, address := range addresses {
		expect.Eventually(t, cmd.Path+" listens", func() bool {
			c, err := net.Dial("tcp", address)
			return err == nil && c.Close() == nil
		})
	}
	return log
}
