package traffic

import (
	"net/url"

	"daphnis/bump"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
)

// Referrer is the address on this wiki that a request came from. Its Path is "" if there is none.
type Referrer struct {
	Path, Input string
	Route       route.Match
}

// AddReferrer tells r of its Referer header, where that matters: for a costly
// view that no other site has caused.
func AddReferrer(r *bump.Request, paths *bump.Paths, header string) Referrer {
	if header == "" || !r.Target.Suspicious() || r.Origin != bump.Chosen {
		return Referrer{}
	}
	u, err := url.Parse(header)
	if err != nil {
		return Referrer{}
	}
	path, err := urlpath.Clean(u.EscapedPath())
	if err != nil {
		return Referrer{}
	}
	from := Referrer{path, urlpath.WebInput(u.RawQuery), paths.Route(path)}
	r.Referrer = paths.Describe(from.Path, from.Input, bump.WebGet)
	return from
}
