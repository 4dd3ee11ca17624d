package server

import (
	"net/url"
	"slices"
	"strings"

	"daphnis/server/config"
	"daphnis/server/gemini"
)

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
