package server

import (
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"daphnis/server/config"
	"daphnis/server/gemini"
)

func isWebOn(c *config.Config) bool { return len(c.Web.Listen) > 0 || c.Web.ACME.On }

// webOrigin returns where Gemini's readers are sent for a form, or nil if the web is off.
func (s *Server) webOrigin(c *config.Config, geminiPort int) func(host string) string {
	if !isWebOn(c) {
		return nil
	}
	addr, listens := s.WebAddr()
	port := int(addr.Port())
	onGeminiPort := c.Web.OnGeminiPort && !isGeminiOff(c)
	return func(host string) string {
		isOutOfReach := addr.Addr().IsLoopback() && !isLocal(host)
		switch {
		case c.Web.URL != "":
			return webURLOf(c, host)
		case s.acme.origin(c, host) != "":
			return s.acme.origin(c, host)
		case !listens: // a host without a certificate
			return httpsOrigin(host, geminiPort)
		case isOutOfReach && onGeminiPort:
			return httpsOrigin(host, geminiPort)
		case c.Web.TLS.Cert != "":
			return httpsOrigin(host, port)
		}
		return httpOrigin(host, port)
	}
}

func isLocal(host string) bool {
	addr, _ := netip.ParseAddr(host)
	return host == "localhost" || addr.IsLoopback()
}

const httpPort, httpsPort = 80, 443

func httpOrigin(host string, port int) string {
	if port == httpPort {
		port = 0
	}
	return "http://" + gemini.Authority(host, port)
}

func httpsOrigin(host string, port int) string {
	if port == httpsPort {
		port = 0
	}
	return "https://" + gemini.Authority(host, port)
}

// webURLOf returns web.url for one host. The host takes the place of a *, or of another of server.hosts.
func webURLOf(c *config.Config, host string) string {
	return strings.ReplaceAll(webURLPattern(c), "*", gemini.Authority(host, 0))
}

// webURLPattern returns web.url, with a * for its host if that is one of several server.hosts.
func webURLPattern(c *config.Config) string {
	public, err := url.Parse(c.Web.URL)
	if err != nil || len(c.Server.Hosts) < 2 {
		return c.Web.URL
	}
	named, err := gemini.CanonicalHost(public.Hostname())
	if err != nil || !slices.Contains(c.Server.Hosts, named) {
		return c.Web.URL
	}
	pattern := public.Scheme + "://*"
	if public.Port() != "" {
		pattern += ":" + public.Port()
	}
	return pattern
}

func (f *Findings) checkWebURL(c *config.Config) {
	if c.Web.URL != "" && len(c.Server.Hosts) > 1 && !strings.Contains(webURLPattern(c), "*") {
		f.warn(`web.url names none of server.hosts, so the links of all hosts lead to one wiki; ` +
			`write * for the host's name, like "https://*"`)
	}
}
