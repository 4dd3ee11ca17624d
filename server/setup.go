package server

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"time"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/bump/asn"
	"daphnis/certs"
	"daphnis/internal/base/hint"
	"daphnis/internal/bump/lookup"
	"daphnis/internal/server/tally"
	"daphnis/internal/traffic"
	"daphnis/server/config"
	"daphnis/server/conns"
	"daphnis/server/gate"
	"daphnis/server/gemini"
	"daphnis/server/internal/scripts"
	"daphnis/server/web"
	"daphnis/wiki"
)

// setup is the server under one version of the config. It never changes.
type setup struct {
	config   *config.Config
	loaded   time.Time
	reloaded bool
	port     int

	roster         certs.Roster
	keyring        *certs.Keyring
	webCert        *certs.Live
	gate           *gate.Gate
	site           *wiki.Site
	scripts        *scripts.Runner
	guarded        guarded
	door, portDoor *web.Door // on web.listen, and on the Gemini port

	// These outlive a reload if their settings do, to keep what they have learnt.
	database     bump.Locator
	databaseTime time.Time
	cymru        *asn.Cymru
	counts       *tally.Sites
	bots         *agent.DNS
}

// apply makes everything that can fail first, and only then puts c in force.
func (s *Server) apply(c *config.Config) error {
	old := cmp.Or(s.setup.Load(), &setup{config: &config.Config{}})
	next := &setup{config: c, loaded: time.Now(), reloaded: old.gate != nil, port: s.publicPort(c)}
	if err := errors.Join(s.openCertificates(next), s.openLookups(next, old)); err != nil {
		return err
	}
	if err := s.openSites(next, old); err != nil {
		return err
	}
	log, err := traffic.Open(c.Bump.Log)
	if err != nil {
		return err
	}

	s.addDoors(next, old)
	for _, problem := range checkFolders(c) {
		c.Warnings = append(c.Warnings, hint.Line(problem))
	}
	c.Warnings = slices.Concat(c.Warnings, withheld(s.ctx, c), unusedAgateCertificates(c))

	s.logLevel.Set(c.Server.LogLevel)
	s.traffic.Use(log, c.Bump.LogSize)
	s.engine.Configure(c.Bump.Settings)
	s.engine.SetLocator(next.locator())
	s.browsers.Configure(time.Now(), next.roster, next.site.WebOrigin)
	s.pool.SetLimits(c.Server.Limits)
	s.setup.Store(next)

	old.guarded.closeIdle()
	if err := next.site.ForgetRemovedTokens(); err != nil {
		s.log.Warn("if a removed token is put back, its certificates will be known again", "error", err)
	}
	s.writePlace(c)
	s.wiki.Keep(next.site.Stores())
	for _, warning := range c.Warnings {
		s.log.Warn(warning)
	}
	return nil
}

// publicPort returns the Gemini port for links.
func (s *Server) publicPort(c *config.Config) int {
	if isGeminiOff(c) { // the admin's port is in no link
		return cmp.Or(c.Server.PublicPort, gemini.DefaultPort)
	}
	return cmp.Or(c.Server.PublicPort, conns.Port(s.geminiListeners[0]))
}

// openSites opens what stands behind the gate: the wiki, guarded programs and scripts.
func (s *Server) openSites(next, old *setup) (err error) {
	c := next.config
	options := wikiOptions(c)
	options.Secret = s.secret
	options.Log = s.log
	options.Desk = s.desk
	options.Before = old.site
	options.WebOrigin = s.webOrigin(c, next.port)
	options.Members = s.members
	next.site, err = wiki.New(s.wiki, options)
	if err != nil {
		return err
	}

	next.guarded, err = openGuarded(c, s.log)
	if err != nil {
		return err
	}
	next.scripts = scripts.New(scripts.Options{Settings: c.Scripts, Wiki: &c.Wiki, Log: s.log}, old.scripts)
	next.counts = tally.New(siteNames(c), old.counts)
	return nil
}

// addDoors makes the gate and the web's doors.
func (s *Server) addDoors(next, old *setup) {
	c := next.config
	next.gate = &gate.Gate{
		Engine:   s.engine,
		Paths:    &c.Bump.Paths,
		Agents:   agent.New(c.Web.Agents, next.bots.Known),
		Shedder:  gate.NewShedder(c.Bump.CostlyAtOnce, c.Bump.CostlyWait),
		Admin:    s.admin,
		Wiki:     next.scripts.Signpost(next.site),
		Log:      s.log,
		Doorman:  next.site,
		Desk:     s.desk,
		Memory:   s.memory,
		Traffic:  s.traffic,
		Browsers: &s.browsers,
		Sites:    next.counts,
	}
	door := web.Options{
		Gate:       *next.gate,
		Site:       next.site,
		Port:       next.port,
		Stylesheet: c.Web.Stylesheet,
		IsProxy:    c.Web.TrustedProxies.Contains,
		Secret:     s.secret,
		Log:        s.log,
		GeminiOff:  isGeminiOff(c),
		Guarded:    next.guarded.sites(),
		Before:     old.door,
	}
	next.door = web.New(door)
	next.portDoor = next.door
	if !isWebOn(c) || !c.Web.OnGeminiPort {
		door.Signpost = true
		next.portDoor = web.New(door)
	}
}

// siteNames returns the names under which requests are counted.
func siteNames(c *config.Config) []string {
	names := c.WebHosts()
	for _, p := range c.Scripts.Programs {
		names = append(names, p.Name())
	}
	return names
}

func wikiOptions(c *config.Config) wiki.Options {
	options := wiki.Options{
		Settings: c.Wiki, Hosts: c.Server.Hosts,
		Robots: func(spaces []string) []byte { return c.Bump.Paths.RobotsTxt(spaces, &c.Bump.Settings) },
	}
	if c.Bump.Enabled && c.Bump.Honeypot {
		options.Honeypot = bump.HoneypotPath
	}
	return options
}

func (s *Server) openCertificates(next *setup) (err error) {
	c := next.config
	next.roster = c.Roster
	// Only the certificate is read: the key may have gone to the admin's own machine.
	if cert, err := certs.ReadCertificate(AdminIdentity(c).Cert); err == nil {
		next.roster.Admins = append(slices.Clone(c.Roster.Admins), certs.FingerprintOf(cert))
	} else {
		c.Warnings = append(c.Warnings, "the capsule's own admin certificate is not in force: "+err.Error())
	}
	next.keyring, err = certs.OpenKeyring(c.StateDir(), c.Server.Hosts, c.Server.Certificates, func(host string, p certs.Pair) {
		s.log.Info("made a certificate; keep it, since readers' clients remember it", "host", host, "file", p.Cert)
	})
	if err == nil && c.Web.TLS.Cert != "" {
		next.webCert, err = certs.OpenLive(c.Web.TLS)
	}
	return err
}

func (s *Server) openLookups(next, old *setup) (err error) {
	b := &next.config.Bump
	was := &old.config.Bump
	next.cymru = old.cymru
	next.bots = old.bots
	if next.bots == nil || b.DNSServer != was.DNSServer {
		resolver := lookup.Resolver(b.DNSServer)
		next.bots = agent.NewDNS(resolver)
		next.cymru = asn.NewCymru(resolver, func(addr netip.Addr) { s.engine.Located(time.Now(), addr) })
	}
	if b.ASNDatabase == "" {
		return nil
	}
	info, err := os.Stat(b.ASNDatabase)
	if err != nil {
		return fmt.Errorf("cannot use bump.asn_database: %w", err)
	}
	next.database = old.database
	next.databaseTime = info.ModTime()
	if b.ASNDatabase != was.ASNDatabase || !old.databaseTime.Equal(info.ModTime()) {
		next.database, err = asn.Open(b.ASNDatabase)
	}
	if errors.Is(err, asn.ErrNoNumbers) { // of no use, but no reason not to serve
		next.config.Warnings = append(next.config.Warnings, hint.Line(err))
		next.databaseTime = time.Time{}
		err = nil
	}
	return err
}

func (u *setup) locator() (chain asn.Chain) {
	if u.database != nil {
		chain = append(chain, u.database)
	}
	if u.config.Bump.Cymru {
		chain = append(chain, u.cymru)
	}
	return chain
}
