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
	first := func(key string) string {
		if values := h[key]; len(values) > 0 {
			return values[0]
		}
		return ""
	}
	site := first("Sec-Fetch-Site")
	dest := first("Sec-Fetch-Dest")
	accept := first("Accept")
	elsewhere := site == "cross-site" || site == "same-site" || site == "" && (isForeign(first("Referer"), hosts) || isForeign(first("Origin"), hosts))
	switch {
	case first("Sec-Purpose")+first("Purpose")+first("X-Moz")+first("X-Purpose") != "":
		return bump.Prefetched
	case dest == "document":
	case dest != "", site == "" && wantsMedia(accept), site == "" && elsewhere && accept != "" && !strings.Contains(accept, "text/html"):
		return bump.Embedded
	}
	if elsewhere {
		return bump.Led
	}
	return bump.Chosen
}

// wantsMedia knows the Accept of images, styles, fonts, audio and video.
func wantsMedia(accept string) bool {
	for _, start := range [...]string{"image/", "text/css", "audio/", "video/", "application/font-"} {
		if strings.HasPrefix(accept, start) {
			return !strings.Contains(accept, "text/html")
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
