// Package capsuletest runs real capsules for tests, on loopback ports that the
// system picks, and visits them with clients that share no code with ours.
package capsuletest

import (
	"context"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"daphnis/internal/route"
	"daphnis/internal/testkit/expect"
	"daphnis/internal/testkit/fixture"
	"daphnis/server"
)

// Token may edit every capsule whose config names no other.
const Token = "s3cret"

// Config adds to a test's settings, which are written with dotted keys, what
// most tests need: a free port, Token, and no limits for 127.0.0.1.
func Config(settings string) string {
	usual := []string{
		`server.listen = ["127.0.0.1:0"]`,
		`wiki.tokens = ["` + Token + `"]`,
		`bump.allow = ["127.0.0.1"]`,
	}
	for _, line := range usual {
		if key, _, _ := strings.Cut(line, " "); !strings.Contains(settings, key+" ") {
			settings += "\n" + line
		}
	}
	return settings + "\n"
}

// Capsule is a running server. As a Visitor it comes from 127.0.0.1.
type Capsule struct {
	Visitor
	Dir    string
	Server *server.Server
	Log    *fixture.Log
}

// Start serves a new capsule until the test ends.
func Start(t testing.TB, settings string, files fixture.Files) *Capsule {
	t.Helper()
	dir := t.TempDir()
	files.Write(t, dir)
	return StartIn(t, dir, settings)
}

// StartIn is Start for a folder that the test has filled.
func StartIn(t testing.TB, dir, settings string) *Capsule {
	t.Helper()
	c := &Capsule{Visitor: Visitor{T: t}, Dir: dir, Log: new(fixture.Log)}
	c.Write("config.toml", Config(settings))
	t.Cleanup(c.Stop)
	c.Restart()
	return c
}

// Stop shuts the server down, if it runs.
func (c *Capsule) Stop() {
	if s := c.Server; s != nil {
		c.Server = nil
		expect.NoError(c.T, s.Shutdown(context.Background()))
	}
}

// Restart starts the server anew, on other ports.
func (c *Capsule) Restart() {
	c.T.Helper()
	c.Stop()
	s, err := server.Start(c.Dir, c.Log)
	expect.NoError(c.T, err)
	c.Server = s
	c.Gemini = s.GeminiAddr()
	c.Web, _ = s.WebAddr()
}

// Reconfigure applies other settings.
func (c *Capsule) Reconfigure(settings string) {
	c.T.Helper()
	c.Write("next.toml", Config(settings))
	expect.NoError(c.T, os.Rename(c.Path("next.toml"), c.Path("config.toml")))
	c.Server.Reload()
}

// Admin visits with the capsule's own admin certificate.
func (c *Capsule) Admin() Visitor {
	c.T.Helper()
	return c.As(Load(c.T, c.Path("state/admin")))
}

// AdminCookie signs a browser in to the admin pages, and returns the header that shows it.
func (c *Capsule) AdminCookie() string {
	c.T.Helper()
	_, code, _ := strings.Cut(c.Admin().Get(route.InvitePath).Is(20).Links("")[0], route.EnterPath)
	return c.Post(route.EnterPath+code, nil).Is(303).Cookie()
}

// Path returns where a file of the capsule is.
func (c *Capsule) Path(name string) string { return filepath.Join(c.Dir, filepath.FromSlash(name)) }

// Write writes a file of the capsule in place.
func (c *Capsule) Write(name, content string) {
	c.T.Helper()
	fixture.Files{name: content}.Write(c.T, c.Dir)
}

// Read returns a file of the capsule.
func (c *Capsule) Read(name string) string {
	c.T.Helper()
	data, err := os.ReadFile(c.Path(name))
	expect.NoError(c.T, err)
	return string(data)
}

// Address returns the n-th of a million loopback addresses outside 127.0.0.0/16.
func Address(n int) string {
	return netip.AddrFrom4([4]byte{127, byte(1 + n>>16&15), byte(n >> 8), byte(n)}).String()
}
