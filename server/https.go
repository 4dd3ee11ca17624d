package server

import (
	"errors"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"daphnis/internal/base/hint"
	"daphnis/server/config"
	"daphnis/server/conns"
	"daphnis/server/gemini"
	"daphnis/server/internal/autotls"
	"daphnis/server/web"
)

// automatic is the HTTPS of web.acme. It is zero while that is off, and no reload changes it.
type automatic struct {
	keeper             *autotls.Keeper
	hosts              []string
	secure, redirected []net.Listener
	warning            string // why nothing is redirected
}

func acmeOptions(c *config.Config) autotls.Options {
	ca := c.Web.ACME.Authority
	return autotls.Options{Authority: ca, Hosts: ca.Certifiable(c.WebHosts()), StateDir: c.StateDir()}
}

func (s *Server) openACME(c *config.Config) (err error) {
	if !c.Web.ACME.On {
		return nil
	}
	a := &s.acme
	a.secure, err = s.listen(c.Web.ACME.HTTPSListen, "web.acme_listen")
	if err != nil {
		return withPortAdvice(err)
	}
	// The CA can check on port 443 alone, so port 80 is no reason not to serve.
	for _, address := range c.Web.ACME.RedirectListen {
		listeners, err := conns.Listen(s.ctx, address, "web.acme_redirect")
		a.redirected = append(a.redirected, listeners...)
		if err != nil {
			a.warning = "HTTP is not redirected to HTTPS: " + hint.Line(withPortAdvice(err))
			s.log.Warn(a.warning)
		}
	}

	options := acmeOptions(c)
	options.Port80 = len(a.redirected) > 0
	options.Log = s.log
	a.hosts = options.Hosts
	a.keeper, err = autotls.Open(options)
	return err
}

// withPortAdvice replaces the advice to take another port, since the CA asks on 443 and 80.
func withPortAdvice(err error) error {
	switch {
	case errors.Is(err, fs.ErrPermission):
		return hint.With(err, "ports below 1024 need a privilege: use the systemd unit, "+
			"or run `setcap cap_net_bind_service=+ep` on daphnis")
	case errors.Is(err, syscall.EADDRINUSE):
		return hint.With(err, "stop the program that has the port; if that is your web server, "+
			"make it a reverse proxy and turn web.acme off")
	}
	return err
}

func (s *Server) serveACME() {
	a := &s.acme
	if a.keeper == nil {
		return
	}
	secure := s.newWebServer(func(u *setup) http.Handler { return u.door })
	secure.TLSConfig = a.keeper.TLSConfig()
	for _, l := range a.secure {
		s.running.Go(func() { _ = secure.ServeTLS(s.pool.Guard(l, s.isWebProxy), "", "") })
	}
	plain := s.newWebServer(func(*setup) http.Handler { return http.HandlerFunc(s.redirectToHTTPS) })
	for _, l := range a.redirected {
		s.running.Go(func() { _ = plain.Serve(web.Counted(s.pool.Guard(l, s.isWebProxy))) })
	}
	s.running.Go(func() { a.keeper.Run(s.ctx) })
}

// redirectToHTTPS is all of port 80. It leads only to our own hosts, whatever the request names.
func (s *Server) redirectToHTTPS(w http.ResponseWriter, r *http.Request) {
	host, _ := gemini.CanonicalHost((&url.URL{Host: r.Host}).Hostname())
	origin := s.acme.origin(s.Config(), host)
	target := r.URL.RequestURI()
	switch {
	case origin == "":
		http.Error(w, "This server has no wiki under that host name.", http.StatusMisdirectedRequest)
	case strings.HasPrefix(r.URL.Path, autotls.ChallengePath):
		s.acme.keeper.ServeChallenge(w, r, host)
	case !strings.HasPrefix(target, "/"):
		http.Error(w, "The request names no path.", http.StatusBadRequest)
	case r.Method == http.MethodGet || r.Method == http.MethodHead:
		http.Redirect(w, r, origin+target, http.StatusMovedPermanently)
	default:
		http.Redirect(w, r, origin+target, http.StatusPermanentRedirect) // keeps a form
	}
}

// origin returns where a host is served with its certificate, or "" if it gets none.
func (a *automatic) origin(c *config.Config, host string) string {
	if !slices.Contains(a.hosts, host) {
		return ""
	}
	port := conns.Port(a.secure[0])
	if strings.HasPrefix(c.Web.URL, "https:") {
		origin := webURLOf(c, host)
		public, err := url.Parse(origin)
		if slices.Contains(c.Server.Hosts, host) || err != nil {
			return origin
		}
		port, _ = strconv.Atoi(public.Port()) // a guarded program has the wiki's port; none is 0
	}
	return httpsOrigin(host, port)
}

func (a *automatic) problems() (lines []string) {
	if a.warning != "" {
		lines = append(lines, a.warning)
	}
	if a.keeper != nil {
		lines = append(lines, a.keeper.Problems()...)
	}
	return lines
}

// ACMEOrigins returns where web.acme serves the wiki, such as "https://example.org".
func (s *Server) ACMEOrigins() (origins []string) {
	for _, host := range s.acme.hosts {
		origins = append(origins, s.acme.origin(s.Config(), host))
	}
	return origins
}

func (f *Findings) checkWeb(c *config.Config) {
	f.checkWebURL(c)
	if c.Web.ACME.On {
		warnings, err := autotls.Check(acmeOptions(c), time.Now())
		f.Warnings = append(f.Warnings, warnings...)
		f.add(err)
		return
	}
	isBehindProxy := len(c.Web.Listen) > 0 && len(c.Web.TrustedProxies)+len(c.Web.ProxyProtocol) > 0
	if isBehindProxy && c.Web.URL == "" {
		f.warn(`web.url is not set, so links from Gemini pages and from "status --web" lead past the proxy, ` +
			`to a port of this server; set it like "https://example.org"`)
	}
}
