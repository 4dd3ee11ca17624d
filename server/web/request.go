package web

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"daphnis/bump/agent"
	"daphnis/internal/base/urlpath"
	"daphnis/server/gemini"
)

// parse fills in x.r as far as it can, and returns what is wrong with the request.
func (x *exchange) parse() error {
	x.parseVisitor()
	if x.toGuarded() {
		return nil
	}
	return x.parseTarget()
}

// parseVisitor reads who asks, and how.
func (x *exchange) parseVisitor() {
	req := x.http
	r := &x.r
	addr, proxied := x.clientAddr()
	scheme := "http://"
	isSecure := req.TLS != nil || req.Context().Value(secureKey{}) != nil
	if isSecure || proxied && req.Header.Get("X-Forwarded-Proto") == "https" {
		scheme = "https://"
	}

	r.Context = req.Context()
	r.Time = time.Now()
	r.Host = x.Site.Hosts[0]
	r.Port = x.Port
	r.Path = "/"
	r.Addr = addr
	r.Web = &x.web

	x.gzip = agent.AcceptsGzip(req.Header)
	x.web.Origin = scheme + req.Host
	x.web.Headers = agent.Headers{Agent: req.UserAgent(), Referrer: req.Referer(), NoGzip: !x.gzip}
	x.web.Ranged = len(req.Header["Range"]) > 0
	if proxied { // which may send a Host of its own
		ours := slices.Concat([]string{req.Host, req.Header.Get("X-Forwarded-Host")}, x.Site.Hosts)
		x.web.Cause = agent.OriginOf(req.Header, ours...)
	} else {
		x.web.Cause = agent.OriginOf(req.Header, req.Host)
	}
	x.readCookies()
}

func (x *exchange) parseTarget() error {
	req := x.http
	r := &x.r
	path, err := urlpath.Clean(req.URL.EscapedPath())
	if err != nil {
		return x.refuse(http.StatusBadRequest, "Bad URL: "+err.Error())
	}
	if len(req.RequestURI) > maxTarget {
		return x.refuse(http.StatusRequestURITooLong, "The URL is longer than 4096 bytes")
	}
	r.Path = path
	x.Gate.ToWiki(r)
	r.Input = urlpath.WebInput(req.URL.RawQuery)
	if !utf8.ValidString(r.Input) {
		return x.refuse(http.StatusBadRequest, "The query is not valid UTF-8")
	}

	// A single wiki answers to any name, since proxies often send their own.
	if len(x.Site.Hosts) > 1 && x.guardedHost == "" {
		host := x.hostName()
		if !slices.Contains(x.Site.Hosts, host) {
			return x.refuse(http.StatusMisdirectedRequest, "This server has no wiki under that host name")
		}
		r.Host = host
	}
	if req.Host == "" { // HTTP/1.0
		x.web.Origin += gemini.Authority(r.Host, 0)
	}
	return nil
}

// hostName returns the canonical name that the request asks for, or "".
func (x *exchange) hostName() string {
	host, _ := gemini.CanonicalHost((&url.URL{Host: x.http.Host}).Hostname())
	return host
}

func (x *exchange) clientAddr() (addr netip.Addr, proxied bool) {
	peer, _ := netip.ParseAddrPort(x.http.RemoteAddr)
	addr = peer.Addr().Unmap().WithZone("")
	forwarded := x.http.Header["X-Forwarded-For"]
	proxied = x.IsProxy(addr)
	if !proxied && len(forwarded) > 0 && addr.IsLoopback() {
		x.proxyHint.Do(func() {
			x.Log.Warn("a local proxy sends X-Forwarded-For but is not in web.trusted_proxies, so all its visitors count as one")
		})
	}
	return agent.Client(addr, strings.Join(forwarded, ","), x.IsProxy), proxied
}
