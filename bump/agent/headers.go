package agent

import (
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
)

// AcceptsGzip follows RFC 9110, section 12.5.3.
func AcceptsGzip(h http.Header) (accepts bool) {
	for _, value := range h["Accept-Encoding"] {
		for item := range strings.SplitSeq(strings.ToLower(value), ",") {
			coding, weight, weighted := strings.Cut(item, ";")
			wanted := true
			if weighted {
				q, _ := strconv.ParseFloat(strings.TrimPrefix(strings.TrimSpace(weight), "q="), 64)
				wanted = q > 0
			}
			switch strings.TrimSpace(coding) {
			case "gzip", "x-gzip":
				return wanted
			case "*":
				accepts = wanted
			}
		}
	}
	return accepts
}

// maxHops is how many proxies in a row are believed.
const maxHops = 16

// Client reads X-Forwarded-For from the right, for as long as the hop that vouches
// for the next is a trusted proxy. Whatever is left of that, the visitor wrote.
func Client(peer netip.Addr, forwarded string, isProxy func(netip.Addr) bool) netip.Addr {
	for hops := 0; hops < maxHops && forwarded != "" && isProxy(peer); hops++ {
		comma := strings.LastIndexByte(forwarded, ',')
		hop := strings.TrimSpace(forwarded[comma+1:])
		if host, _, err := net.SplitHostPort(hop); err == nil {
			hop = host
		}
		next, err := netip.ParseAddr(strings.Trim(hop, "[]"))
		if err != nil {
			break
		}
		peer = next.Unmap().WithZone("")
		forwarded = forwarded[:max(comma, 0)]
	}
	return peer
}
