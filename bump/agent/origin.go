package agent

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"daphnis/bump"
)

// OriginOf says what made a browser send a request to a site with the given hosts. Browsers send
// Sec-Fetch-* only over HTTPS and to localhost; elsewhere Accept and Referer tell.
// Any header can be faked, so no origin is served more than a chosen request.
func OriginOf(h http.Header, hosts ...string) bump.Origin {
	elsewhere := isFromElsewhere(h, hosts)
	switch {
	case isPrefetch(h):
		return bump.Prefetched
	case isEmbedded(h, elsewhere):
		return bump.Embedded
	case elsewhere:
		return bump.Led
	}
	return bump.Chosen
}

// first is Header.Get for a key in canonical form, which saves the time of checking that.
func first(h http.Header, key string) string {
	if values := h[key]; len(values) > 0 {
		return values[0]
	}
	return ""
}

func isFromElsewhere(h http.Header, hosts []string) bool {
	if site := first(h, "Sec-Fetch-Site"); site != "" {
		return site == "cross-site" || site == "same-site"
	}
	return isForeign(first(h, "Referer"), hosts) || isForeign(first(h, "Origin"), hosts)
}

func isPrefetch(h http.Header) bool {
	for _, key := range [...]string{"Sec-Purpose", "Purpose", "X-Moz", "X-Purpose"} {
		if first(h, key) != "" {
			return true
		}
	}
	return false
}

func isEmbedded(h http.Header, elsewhere bool) bool {
	if dest := first(h, "Sec-Fetch-Dest"); dest != "" {
		return dest != "document"
	}
	if first(h, "Sec-Fetch-Site") != "" {
		return false
	}

	accept := first(h, "Accept")
	if accept == "" || strings.Contains(accept, "text/html") {
		return false
	}
	return elsewhere || wantsMedia(accept)
}

// wantsMedia knows the Accept of images, styles, fonts, audio and video.
func wantsMedia(accept string) bool {
	for _, start := range [...]string{"image/", "text/css", "audio/", "video/", "application/font-"} {
		if strings.HasPrefix(accept, start) {
			return true
		}
	}
	return false
}

func isForeign(address string, hosts []string) bool {
	if address == "" || len(hosts) == 0 {
		return false
	}
	u, err := url.Parse(address)
	return err != nil || !slices.ContainsFunc(hosts, func(host string) bool {
		return strings.EqualFold(u.Host, host) || strings.EqualFold(u.Hostname(), host) // a proxy may leave the port out
	})
}
