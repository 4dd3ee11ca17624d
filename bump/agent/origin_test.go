package agent_test

import (
	"net/http"
	"strings"
	"testing"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/internal/testkit/expect"
)

func TestOriginOf(t *testing.T) {
	const (
		page  = "Accept: text/html,application/xhtml+xml,*/*;q=0.8"
		image = "Accept: image/avif,image/webp,*/*;q=0.8"
		away  = "|Referer: http://other.test/"
	)
	for headers, want := range map[string]bump.Origin{
		"Accept: */*": bump.Chosen,
		page:          bump.Chosen,
		page + "|Referer: http://wiki.test:8965/page/A":               bump.Chosen,
		"Sec-Fetch-Site: none|Sec-Fetch-Dest: document":               bump.Chosen,
		"Sec-Fetch-Site: same-origin|Sec-Fetch-Dest: document" + away: bump.Chosen,
		"Sec-Fetch-Site: cross-site|Sec-Fetch-Dest: document":         bump.Led,
		page + away:                                         bump.Led,
		page + "|Origin: http://other.test":                 bump.Led,
		page + "|Referer: http://wiki.test:80/":             bump.Led,
		"Sec-Fetch-Site: cross-site|Sec-Fetch-Dest: iframe": bump.Embedded,
		image:                        bump.Embedded,
		image + away:                 bump.Embedded,
		"Accept: */*" + away:         bump.Embedded,
		"Accept: text/css,*/*;q=0.1": bump.Embedded,
		"Sec-Purpose: prefetch;prerender|Sec-Fetch-Dest: document": bump.Prefetched,
		"X-Moz: prefetch":   bump.Prefetched,
		"Purpose: prefetch": bump.Prefetched,
	} {
		h := http.Header{}
		for header := range strings.SplitSeq(headers, "|") {
			name, value, _ := strings.Cut(header, ": ")
			h.Set(name, value)
		}
		expect.Equal(t, headers, agent.OriginOf(h, "wiki.test:8965"), want)
	}
}
