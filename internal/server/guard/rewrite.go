package guard

import (
	"net/http"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"

	"daphnis/internal/visit"
)

// rewrite leaves a request as it came, but for the truth about its visitor and without our cookies.
func rewrite(x *httputil.ProxyRequest, r *visit.Request) {
	out := x.Out
	rawPath, query, hasQuery := strings.Cut(r.Verbatim, "?")
	out.URL = &url.URL{Scheme: "http", Host: "program", Opaque: rawPath, RawQuery: query, ForceQuery: hasQuery}
	if strings.HasPrefix(rawPath, "//") { // as Opaque, that would name a host
		out.URL.Opaque = ""
		out.URL.Path = x.In.URL.Path
		out.URL.RawPath = rawPath
	}

	for name := range out.Header {
		if isAboutProxies(name) {
			delete(out.Header, name)
		}
	}
	scheme, _, _ := strings.Cut(r.Web.Origin, ":")
	address := r.Addr.String()
	out.Header["X-Forwarded-For"] = []string{address}
	out.Header["X-Real-Ip"] = []string{address}
	out.Header["X-Forwarded-Host"] = []string{x.In.Host}
	out.Header["X-Forwarded-Proto"] = []string{scheme}
	dropOurCookies(out.Header)
}

// isAboutProxies holds for what a visitor could send to pass for another. CGI would make "Proxy" the variable HTTP_PROXY.
func isAboutProxies(name string) bool {
	if name[0] != 'X' && name[0] != 'P' {
		return false
	}
	key := headerKey(name)
	return strings.HasPrefix(key, "x-forwarded-") || key == "x-real-ip" || key == "proxy"
}

func dropOurCookies(h http.Header) {
	all := strings.Join(h["Cookie"], "; ")
	if !strings.Contains(all, visit.CookiePrefix) {
		return
	}
	theirs := slices.DeleteFunc(strings.Split(all, ";"), func(cookie string) bool {
		return strings.HasPrefix(strings.TrimPrefix(strings.TrimSpace(cookie), "__Host-"), visit.CookiePrefix)
	})
	h["Cookie"] = []string{strings.TrimSpace(strings.Join(theirs, ";"))}
	if len(theirs) == 0 {
		delete(h, "Cookie")
	}
}
