//go:build linux

package main

import (
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
)

const (
	stride      = 7919 // spreads consecutive requests over the whole wiki
	visitLength = 25   // web pages on one connection, which the speed bump allows
	hotPages    = 1000

	// Web requests take less time, so a round has more. Where pages are to be in
	// demand, it lasts a second or two, and a cache that starts cold counts in it.
	webRound = 4
	hotRound = 40
)

// work is one row of the result.
type work struct {
	name    string
	server  *process          // nil if it is not installed
	request func(n int) error // n is different for each call of the run
	prepare func(n int) error // if set, comes first and is not measured
	each    int               // requests for one call
	length  int               // of a round, in multiples of -requests; 0 is 1
	against []*work
	costs   []float64 // µs of CPU a request, for each round
}

// servers are those that run side by side.
type servers struct {
	daphnis, bare, bareWeb           *process
	molly, nginx, nginxStatic, caddy *process
	program, guard, proxy            *process
}

// visit returns the paths that the n-th web visitor reads, from the first so many pages.
func (c *corpus) visit(n, among int, suffix string) (paths []string) {
	for i := range visitLength {
		paths = append(paths, "/page/"+c.name((n*visitLength+i)*stride%among)+suffix)
	}
	return paths
}

// geminiWork has the speed bump at its defaults. Whoever opens a page's costly view
// has earned it by reading, or the speed bump would rightly ask.
func geminiWork(c *corpus, s servers) []*work {
	get := func(name string, p *process, path func(n int) string, against ...*work) *work {
		request := func(n int) error { return p.fetch(source(1+n), path(n)) }
		return &work{name: name, server: p, each: 1, against: against, request: request}
	}
	costly := func(name string, path func(n int) string, against *work, firstRead int) *work {
		w := get(name, s.daphnis, path, against)
		w.prepare = func(n int) error {
			var pages []string
			for _, offset := range []int{firstRead, firstRead + 1, firstRead + 2, firstRead + 3, 0} {
				pages = append(pages, "/page/"+c.name(n*stride+offset))
			}
			return browse(source(1+n), webPort, http.StatusOK, pages, nil)
		}
		return w
	}
	fixed := func(path string) func(int) string { return func(int) string { return path } }
	spread := func(prefix, suffix string) func(int) string {
		return func(n int) string { return prefix + c.name(n*stride) + suffix }
	}
	bare := get("Bare crypto/tls", s.bare, fixed("/"))
	molly := get("Molly Brown", s.molly, spread("/page/", ".gmi"), bare)
	page := get("A page", s.daphnis, spread("/page/", ""), bare, molly)
	works := []*work{
		bare, molly, page,
		get("Front page", s.daphnis, fixed("/"), bare),
		costly("History", spread("/history/", ""), bare, 1),
		get("Changes", s.daphnis, fixed("/do/changes"), bare),
		costly("Backlinks", spread("/do/backlinks/", ""), page, 5),
	}
	for _, term := range []string{strings.ToLower(rareWord), "memory leak", "qz"} {
		works = append(works, get("Search for "+term, s.daphnis, fixed("/do/search?"+url.PathEscape(term)), page))
	}
	knock := func() { _ = s.daphnis.fetch(source(0), "/") } // refused, one way or the other
	flood := &work{name: "Flood from a blocked address", server: s.daphnis, each: 1, against: []*work{bare}}
	flood.request = func(int) error {
		knock()
		return nil
	}
	flood.prepare = func(int) error { // it takes a thousand refusals in a minute to count as a flood
		knock()
		knock()
		return nil
	}
	return append(works, flood)
}

// row is a kind of work on the web. Each has addresses of its own, after those that come by Gemini.
type row int

const (
	hotRow row = iota
	evenRow
	savingRow
	blockedRow
	proxyRow
)

func visitor(r row, n int) net.IP { return source(int(1+r)<<20 + n) }

func webWork(c *corpus, s servers) []*work {
	hot := readingWork(c, s, hotRow, min(hotPages, c.pages), ", among 1,000")
	even := readingWork(c, s, evenRow, c.pages, ", evenly over all")
	trapped := func(n int) error {
		paths := slices.Insert(c.visit(n, c.pages, "")[1:], 0, "/do/speed-bump/trap")
		return browse(visitor(blockedRow, n<<8), webPort, http.StatusTooManyRequests, paths, nil)
	}
	blocked := &work{name: "A 429", server: s.daphnis, each: visitLength, length: webRound, against: hot[:1], request: trapped}
	return slices.Concat(hot, even, []*work{blocked})
}

// readingWork has visitors read among so many pages: at the bare server, at the others, and last at Daphnis.
func readingWork(c *corpus, s servers, r row, among int, kind string) []*work {
	read := func(name string, p *process, port int, suffix string, length int) *work {
		return &work{name: name + kind, server: p, each: visitLength, length: length, request: func(n int) error {
			return browse(visitor(r, n), port, http.StatusOK, c.visit(n, among, suffix), nil)
		}}
	}
	quick := webRound
	if r == hotRow {
		quick = hotRound
	}
	others := []*work{
		read("Bare net/http", s.bareWeb, bareWebPort, "", quick),
		read("nginx with gzip_static", s.nginxStatic, nginxStaticPort, ".html", quick),
		read("nginx with gzip", s.nginx, nginxPort, ".html", webRound),
		read("Caddy", s.caddy, caddyPort, ".html", webRound),
	}
	page := read("A web page", s.daphnis, webPort, "", quick)
	page.against = others
	return slices.Concat(others, []*work{page})
}
