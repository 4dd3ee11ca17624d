package web

import (
	"cmp"
	"net/url"
	"strconv"
	"strings"

	"daphnis/bump"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

// links decides how a page's links are shown. It is asked about each several times in a row.
type links struct {
	*exchange
	from    string // the path that relative links start from
	last    *url.URL
	path    string // where that leads, if it stays in the wiki; or ""
	ownHost bool   // it does, by a Gemini URL

	versioned bool // an image has been looked up
}

func (x *exchange) links() *links { return x.linksAt(x.r.Path) }

func (x *exchange) linksAt(path string) *links { return &links{exchange: x, from: path} }

func (l *links) local(u *url.URL) string {
	if u == l.last {
		return l.path
	}
	l.last = u
	l.path = ""
	l.ownHost = false
	if u.Scheme == "gemini" && !l.Signpost {
		host, _ := gemini.CanonicalHost(u.Hostname())
		port := cmp.Or(u.Port(), strconv.Itoa(gemini.DefaultPort))
		l.ownHost = host == l.r.Host && port == strconv.Itoa(l.r.Port)
	}
	if l.ownHost || u.Scheme == "" && u.Host == "" {
		if !strings.HasPrefix(u.Path, "/") {
			u = (&url.URL{Path: l.from}).ResolveReference(u)
		}
		l.path, _ = urlpath.Clean(u.EscapedPath())
	}
	return l.path
}

// href keeps a browser on the web, since it cannot follow gemini://. In a
// preview, it makes a relative link lead where it will on the page.
func (l *links) href(u *url.URL) string {
	if path := l.local(u); path != "" && (l.ownHost || l.from != l.r.Path) {
		return (&url.URL{Path: path, RawQuery: u.RawQuery, Fragment: u.Fragment}).String()
	}
	return u.String()
}

func (l *links) renderer(f frame) gemtext.HTML {
	html := gemtext.HTML{Href: l.href, Hidden: bump.HoneypotPath, Colour: f.layout == visit.Diff || f.layout == visit.Hits}
	html.Missing = func(u *url.URL) bool {
		return strings.Contains(l.local(u), "/page/") && l.Site.MissingFor(&l.r, l.path)
	}
	if f.layout == visit.Prose {
		html.Addresses = true
		// Only what counts as an asset, or a page could get its readers blocked.
		html.Image = func(u *url.URL) bool {
			return bump.IsImage(l.local(u)) && l.Gate.Paths.Classify(l.path).Class == bump.Asset
		}
		html.Version = func(u *url.URL) string {
			l.versioned = true
			return l.versionedURL(l.local(u))
		}
	}
	if f.robot {
		html.Omit = func(u *url.URL) bool { return l.local(u) != "" && l.Gate.Paths.Classify(l.path).Suspicious() }
	}
	return html
}
