// Package config turns config.toml into typed, validated settings, and watches
// the file for changes.
package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"time"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/certs"
	"daphnis/internal/base/hint"
	"daphnis/internal/server/guard"
	"daphnis/server/conns"
	"daphnis/server/gemini"
	"daphnis/server/internal/scripts"
	"daphnis/wiki"
)

const (
	// FileName is the config's name in a capsule.
	FileName = "config.toml"
	// Version is the version of the format.
	Version = 1

	maxFileSize = 4 << 20
)

// Config is a capsule's settings, with every path made relative to the working
// directory. docs/settings.md explains each key.
type Config struct {
	Dir     string // the capsule
	Version int

	Server Server
	Wiki   wiki.Settings
	Roster certs.Roster
	Admin  Admin
	Bump   Bump
	Web    Web

	Scripts scripts.Settings // wiki.programs

	// Warnings are for the operator, about settings that are valid but risky.
	Warnings []string
	// Notes are for `daphnis check` alone: about settings that could be better.
	Notes []string
}

// Server is the [server] section.
type Server struct {
	Listen        []string
	Hosts         []string // canonical
	PublicPort    int
	Certificates  map[string]certs.Pair
	ProxyProtocol Networks
	Timeouts      gemini.Timeouts
	Shutdown      time.Duration
	Limits        conns.Limits
	LogLevel      slog.Level
}

// Admin is the [admin] section, but for its fingerprints.
type Admin struct{ Listen []string }

// Bump is the [bump] section.
type Bump struct {
	bump.Settings
	Paths        bump.Paths
	Persist      bool
	ASNDatabase  string
	Cymru        bool
	DNSServer    string
	CostlyAtOnce int
	CostlyWait   time.Duration
	Log          string
	LogSize      int64
}

// Web is the [web] section.
type Web struct {
	Listen         []string
	TLS            certs.Pair
	Stylesheet     string
	TrustedProxies Networks
	ProxyProtocol  Networks
	Agents         agent.Settings
	URL            string // * stands for the host
	OnGeminiPort   bool
	Guard          []guard.Entry
	ACME           acmeSettings
}

// Networks is a short list of addresses and networks.
type Networks []netip.Prefix

// Contains reports whether addr is in one of them.
func (n Networks) Contains(addr netip.Addr) bool {
	return slices.ContainsFunc(n, func(p netip.Prefix) bool { return p.Contains(addr) })
}

func defaults(dir string) *Config {
	return &Config{
		Dir: dir, Version: Version,
		Server: Server{
			Listen: []string{"localhost:1965"}, Hosts: []string{"localhost"},
			Timeouts: gemini.DefaultTimeouts(), Shutdown: 30 * time.Second,
			Limits: conns.Limits{Total: 1024, PerVisitor: 64},
		},
		Wiki: wiki.Defaults(), Scripts: scripts.Defaults(),
		Bump: Bump{
			Settings:     bump.Defaults(),
			Paths:        bump.DefaultPaths(),
			Persist:      true,
			CostlyAtOnce: 4,
			CostlyWait:   500 * time.Millisecond,
			LogSize:      100e6,
		},
		Web: Web{Agents: agent.Defaults(), OnGeminiPort: true, ACME: acmeDefaults()},
	}
}

// StateDir returns the folder of keys and saved blocks.
func (c *Config) StateDir() string { return filepath.Join(c.Dir, "state") }

// Load reads the config of the capsule in dir. A capsule that has a wiki needs none.
func Load(dir string) (*Config, error) {
	c, err := LoadFile(filepath.Join(dir, FileName))
	if !errors.Is(err, fs.ErrNotExist) {
		return c, err
	}
	_, linkErr := os.Lstat(filepath.Join(dir, FileName))
	if _, wikiErr := os.Stat(filepath.Join(dir, "wiki")); wikiErr != nil || linkErr == nil {
		err = fmt.Errorf("%q is not a capsule: %w", dir, err)
		return nil, hint.With(err, "name a capsule's folder, or make one with `daphnis init DIR`")
	}
	return Parse(filepath.Join(dir, FileName), nil)
}

// LoadFile reads a config from path.
func LoadFile(path string) (*Config, error) {
	data, err := read(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

func read(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the config: %w", err)
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("cannot read the config: %q is larger than 4 MiB", path)
	}
	return data, err
}

// KeepFixed gives c the running server's value of each setting that only a
// restart can change, and adds a warning for each that differed.
func (c *Config) KeepFixed(running *Config) {
	changed := func(key string, same bool) bool {
		if !same {
			c.Warnings = append(c.Warnings, key+" has changed, which takes a restart")
		}
		return !same
	}
	if changed("server.listen", slices.Equal(c.Server.Listen, running.Server.Listen)) {
		c.Server.Listen = running.Server.Listen
	}
	if changed("server.hosts", slices.Equal(c.Server.Hosts, running.Server.Hosts)) {
		c.Server.Hosts = running.Server.Hosts
	}
	if changed("wiki.dir", c.Wiki.Dir == running.Wiki.Dir) {
		c.Wiki.Dir = running.Wiki.Dir
	}
	if changed("web.listen", slices.Equal(c.Web.Listen, running.Web.Listen)) {
		c.Web.Listen = running.Web.Listen
	}
	if changed("admin.listen", slices.Equal(c.Admin.Listen, running.Admin.Listen)) {
		c.Admin.Listen = running.Admin.Listen
	}
	if c.Web.ACME.On && !slices.Equal(c.WebHosts(), running.WebHosts()) {
		c.Warnings = append(c.Warnings, "the hosts of web.guard have changed; new ones get their certificates after a restart")
	}
	if changed("whether web.cert is set", (c.Web.TLS.Cert == "") == (running.Web.TLS.Cert == "")) {
		c.Web.TLS = running.Web.TLS
	}
	if changed("web.acme or one of its keys", c.Web.ACME.equal(running.Web.ACME)) {
		c.Web.ACME = running.Web.ACME
	}
}
