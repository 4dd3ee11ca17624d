package server

import (
	"crypto/tls"
	"maps"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync"
	"time"

	"golang.org/x/net/netutil"

	"daphnis/bump"
	"daphnis/server/config"
	"daphnis/server/conns"
	"daphnis/server/gemini"
	"daphnis/server/web"
)

func isGeminiOff(c *config.Config) bool { return len(c.Server.Listen) == 0 }

// geminiAddresses keeps a port on loopback for the admin's commands when Gemini is off.
func geminiAddresses(c *config.Config) []string {
	if isGeminiOff(c) {
		return []string{"127.0.0.1:0"}
	}
	return c.Server.Listen
}

// listen returns what it has bound even on failure, for the caller to close.
func (s *Server) listen(addresses []string, key string) (all []net.Listener, err error) {
	for _, address := range addresses {
		listeners, err := conns.Listen(s.ctx, address, key)
		all = append(all, listeners...)
		if err != nil {
			return all, err
		}
	}
	return all, nil
}

// visitorOf exempts proxies from the per-visitor limit: they carry everyone.
func (s *Server) visitorOf(addr netip.Addr) (netip.Prefix, bool) {
	return bump.VisitorOf(addr), !s.engine.Exempt(addr) && !s.Config().Web.TrustedProxies.Contains(addr)
}

func (s *Server) drop(addr netip.Addr) bool {
	now := time.Now()
	if s.Config().Web.TrustedProxies.Contains(addr) || s.browsers.Expects(now, bump.VisitorOf(addr)) {
		return false
	}
	return s.engine.Drop(now, addr)
}

func (s *Server) serve() {
	s.serveGemini()
	s.serveWeb()
	s.serveACME()
	s.serveMonitor()
}

func (s *Server) serveGemini() {
	s.gemini = &gemini.Server{
		Handler: s, Log: s.log, Busy: conns.SetBusy, HTTP: gemini.NewHandoff(),
		GetCertificate: func(hello *tls.ClientHelloInfo) (*tls.Certificate, error) { return s.setup.Load().keyring.Get(hello) },
		Timeouts:       func() gemini.Timeouts { return s.Config().Server.Timeouts },
	}
	if isGeminiOff(s.Config()) {
		s.gemini.HTTP = nil
	} else {
		s.serveBrowsersOnGeminiPort()
	}
	// A guarded listener fails only by being closed, so no Serve has an error to tell.
	for _, l := range s.geminiListeners {
		l = s.pool.Guard(l, func(addr netip.Addr) bool { return s.Config().Server.ProxyProtocol.Contains(addr) })
		s.running.Go(func() { _ = s.gemini.Serve(l) })
	}
}

func (s *Server) isWebProxy(addr netip.Addr) bool { return s.Config().Web.ProxyProtocol.Contains(addr) }

func (s *Server) serveWeb() {
	server := s.newWebServer(func(u *setup) http.Handler { return u.door })
	secure := s.setup.Load().webCert != nil
	if secure {
		server.TLSConfig = &tls.Config{
			MinVersion:     tls.VersionTLS12,
			GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return s.setup.Load().webCert.Current(), nil },
		}
	}
	for _, l := range s.webListeners {
		l = s.pool.Guard(l, s.isWebProxy)
		if secure {
			s.running.Go(func() { _ = server.ServeTLS(l, "", "") })
		} else {
			s.running.Go(func() { _ = server.Serve(web.Counted(l)) })
		}
	}
}

// serveMonitor stays outside the pool, so that it answers when that is full.
func (s *Server) serveMonitor() {
	monitor := web.NewServer(s.monitor())
	s.web = append(s.web, monitor)
	for _, l := range s.adminListeners {
		s.running.Go(func() { _ = monitor.Serve(netutil.LimitListener(l, maxMonitors)) })
	}
}

const maxMonitors = 16

func (s *Server) serveBrowsersOnGeminiPort() {
	server := s.newWebServer(func(u *setup) http.Handler { return u.portDoor })
	server.Handler = s.withoutForwarding(server.Handler)
	server.ConnContext = web.Secure
	s.running.Go(func() { _ = server.Serve(web.Counted(s.gemini.HTTP)) })
}

// withoutForwarding drops what a request says about proxies. What stands before the
// Gemini port relays TLS unopened, so those headers are the visitor's own words,
// even if the relay has the address of one of web.trusted_proxies.
func (s *Server) withoutForwarding(next http.Handler) http.Handler {
	warn := sync.OnceFunc(func() {
		s.log.Warn("X-Forwarded headers are ignored on the Gemini port; point a reverse proxy at web.listen, " +
			"or name a TCP proxy in server.proxy_protocol")
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		count := len(r.Header)
		maps.DeleteFunc(r.Header, func(name string, _ []string) bool { return strings.HasPrefix(name, "X-Forwarded-") })
		if len(r.Header) < count {
			peer, _ := netip.ParseAddrPort(r.RemoteAddr)
			if s.Config().Web.TrustedProxies.Contains(peer.Addr().Unmap()) {
				warn()
			}
		}
		next.ServeHTTP(w, r)
	})
}

func (s *Server) newWebServer(door func(*setup) http.Handler) *http.Server {
	server := web.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		door(s.setup.Load()).ServeHTTP(w, r)
	}))
	server.ConnState = func(c net.Conn, state http.ConnState) {
		web.Track(c, state)
		conns.SetBusy(c, state == http.StateActive)
	}
	s.web = append(s.web, server)
	return server
}
