package web

import (
	"net/http"
	"strings"

	"daphnis/internal/route"
)

// toGuarded makes the request one for a guarded program, if it names such a host.
// The speed bump's question and help are served there too, since a pass is a cookie.
func (x *exchange) toGuarded() bool {
	if len(x.Guarded) == 0 {
		return false
	}
	host := x.hostName()
	site := x.Guarded[host]
	if site == nil {
		return false
	}
	x.guardedHost = host
	x.web.Guarded = true
	if isSpeedBumps(x.http.URL.Path) {
		return false
	}
	x.r.Site = site
	x.r.Verbatim = x.http.RequestURI
	if !strings.HasPrefix(x.r.Verbatim, "/") { // a request may name its host there too
		x.r.Verbatim = x.http.URL.RequestURI()
	}
	x.web.Request = x.http
	x.web.Writer = x.w
	x.web.Post = x.http.Method != http.MethodGet && x.http.Method != http.MethodHead
	return true
}

func isSpeedBumps(path string) bool {
	way, isQuestion := strings.CutPrefix(path, route.AskPath)
	if isQuestion {
		return !strings.Contains(way, ".") && (way == "" || way[0] == '/')
	}
	return path == route.HelpPath || path == route.StylePath || path == route.IconPath
}

// isBare holds for pages that must not link to the wiki, since that is not served here.
func (x *exchange) isBare() bool { return x.Signpost || x.guardedHost != "" }
