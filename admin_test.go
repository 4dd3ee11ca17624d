package main

import (
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"daphnis/internal/testkit/capsuletest"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
)

func TestTheAdminsCommands(t *testing.T) {
	for name, settings := range map[string]string{"with Gemini": "", "without Gemini": "server.listen = []"} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			fixture.Files{"config.toml": capsuletest.Config(capsuletest.WebOn + settings)}.Write(t, dir)
			run := func(args ...string) string {
				output, err := exec.Command("daphnis", args...).CombinedOutput()
				if err != nil {
					return err.Error() + ": " + string(output)
				}
				return string(output)
			}
			expect.Text(t, run("block", dir, "127.0.0.2"), "exit status 1", "is not running")
			p := serve(t, dir)
			visitor := p.From("127.0.0.2")

			expect.Text(t, run("block", dir, "127.0.0.0/24", "--for", "7d"), "127.0.0.0/24 is blocked for 7d")
			visitor.Browse("/").Is(429)
			expect.Text(t, run("unblock", dir, "127.0.0.2"), "still inside the blocked network")
			expect.Text(t, run("block", dir, "2001:db8::1"), "2001:db8::/64 is blocked for 1d")
			expect.Text(t, run("block", "--for", "7", dir, "192.0.2.1"), "exit status 2", "give each number a unit")
			expect.Text(t, run("block", "--for", "7 days", dir, "192.0.2.1"), "blocked for 7d")
			expect.Text(t, run("block", dir, "nonsense"), "exit status 2", "not an address")
			expect.Text(t, run("block", "--for", "400d", dir, "127.0.0.2"), "exit status 1", "from 1s to 365d")

			output, err := exec.Command("daphnis", "status", "--web", dir).Output()
			expect.NoError(t, err)
			address, err := url.Parse(strings.TrimSuffix(string(output), "\n"))
			expect.NoError(t, err)
			expect.Equal(t, "the address", address.Host, strings.Replace(p.Web.String(), "127.0.0.1", "localhost", 1))
			visitor.Browse("/do/speed-bump/status", visitor.Post(address.Path, nil).Cookie()).Is(200, "<svg", "127.0.0.0/24")

			expect.Text(t, run("unblock", dir, "127.0.0.0/24"), "and 1 network")
			visitor.Browse("/").Is(200)
		})
	}
}

func TestStatusInABrowserNeedsTheWeb(t *testing.T) {
	dir := t.TempDir()
	fixture.Files{"config.toml": capsuletest.Config("")}.Write(t, dir)
	serve(t, dir)
	output, err := exec.Command("daphnis", "status", "--web", dir).CombinedOutput()
	expect.Error(t, err, "exit status 1")
	expect.Text(t, string(output), "The web is off")
}

func TestTheWelcomeNamesTheHTTPSAddress(t *testing.T) {
	t.Parallel()
	free := capsuletest.FreeAddresses(t, 2)
	dir := t.TempDir()
	ca := capsuletest.Pebble(t, free[0], free[1])
	settings := "web.acme = true\nweb.acme_listen = '" + free[0] + "'\nweb.acme_redirect = '" + free[1] + "'\n" +
		"server.hosts = ['club.example.test']\nserver.listen = []"
	fixture.Files{"config.toml": capsuletest.Config(ca.Settings + settings)}.Write(t, dir)
	p := serve(t, dir)
	origin := "https://" + strings.Replace(free[0], "127.0.0.1", "club.example.test", 1)
	expect.Text(t, p.Stdout.String(), "On the web at "+origin+"/\n")
	expect.Eventually(t, "it has a certificate", func() bool { return strings.Contains(p.Stderr.String(), "got a certificate") })
	address, err := exec.Command("daphnis", "status", "--web", dir).Output()
	expect.NoError(t, err)
	expect.Text(t, string(address), origin+"/do/speed-bump/enter/")
}

func TestACopyOfARunningCapsuleIsNotRunning(t *testing.T) {
	dir := t.TempDir()
	fixture.Files{"config.toml": capsuletest.Config("")}.Write(t, dir)
	serve(t, dir)

	const file = "state/running.json"
	current, err := os.ReadFile(filepath.Join(dir, file))
	expect.NoError(t, err)
	expect.Text(t, string(current), `"state":`)
	older := regexp.MustCompile(`,"state":"[^"]*"`).ReplaceAll(current, nil)

	run := func(args ...string) string {
		output, _ := exec.Command("daphnis", args...).CombinedOutput()
		return string(output)
	}

	for _, place := range [][]byte{current, older} {
		fixture.Files{file: string(place)}.Write(t, dir)
		copied := t.TempDir()
		expect.NoError(t, os.CopyFS(copied, os.DirFS(dir)))
		expect.Text(t, run("status", copied), "is not running")
		expect.Text(t, run("block", copied, "192.0.2.1"), "is not running")
		expect.Text(t, run("unblock", copied, "192.0.2.1"), "is not running")
		expect.Text(t, run("status", dir), "Speed Bump Status", " 0 blocked")
	}
}
