package visit

import (
	"net/url"

	"daphnis/internal/base/urlpath"
	"daphnis/server/gemini"
)

// Resolve returns the clean path that a link on a page leads to. If that is not
// on the same host's capsule, it returns "/" and false.
func Resolve(host string, from, link *url.URL) (path string, ok bool) {
	if link.Scheme != "" || link.Host != "" {
		named, _ := gemini.CanonicalHost(link.Hostname())
		isGemini := link.Scheme == "gemini" || link.Scheme == ""
		if named != host || !isGemini {
			return "/", false
		}
	}
	path, err := urlpath.Clean(from.ResolveReference(link).EscapedPath())
	if err != nil {
		return "/", false
	}
	return path, true
}
