package gate

import (
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/traffic"
	"daphnis/internal/visit"
)

// wikiSite is the wiki as a visit.Site.
type wikiSite struct{ *Gate }

// ToWiki makes r a request for the wiki, and looks up its route.
func (g *Gate) ToWiki(r *visit.Request) {
	r.Site = wikiSite{g}
	r.Route = route.Match{}
	if !r.IsTitan() {
		r.Route = g.Paths.Route(r.Path)
	}
}

func (w wikiSite) Serve(r *visit.Request) (visit.Reply, error) { return w.Wiki.Serve(r) }

func (w wikiSite) Describe(r *visit.Request) visit.Description {
	if w.Doorman != nil {
		w.Doorman.Identify(r)
	}
	asked := traffic.Asked{Path: r.Path, Input: r.Input, How: r.Method(), Route: r.Route}
	if r.Privacy == visit.LockedOut && !isPublicAnyway(r) { // or a question would tell which private views others have had
		asked = traffic.Asked{Path: "/", How: r.Method(), Route: w.Paths.Route("/")}
	}
	d := visit.Description{Site: r.Host, Logged: asked}
	facts := &d.Facts
	facts.Target = w.Paths.DescribeRoute(asked.Route, asked.Path, asked.Input, asked.How)
	facts.Editor = r.Editor != nil || r.Access.IsMember()
	if w.Doorman != nil {
		facts.OpenComment = r.Privacy == visit.Public && r.Editor == nil && w.Doorman.OpenToAll(r.Route.Route)
		facts.Missing = asked.Route.View == route.PageText && !w.Doorman.HasPage(r)
	}
	if r.Web != nil {
		facts.Origin = r.Web.Cause
		d.Logged.From = traffic.AddReferrer(facts, w.Paths, r.Web.Headers.Referrer)
	}

	// All costly work needs a place, whatever the config counts as a costly view.
	// An upload is none, and would hold its place for as long as it takes.
	isWork := facts.Target.Suspicious() || asked.Route.Cost != route.Cheap
	d.NeedsPlace = isWork && r.Route.Form != route.File && r.Editor == nil
	return d
}

// isPublicAnyway holds for the speed bump's pages and their style, also in a private wiki.
func isPublicAnyway(r *visit.Request) bool {
	_, isBumps := urlpath.Under(r.Path, route.BumpPath)
	return isBumps || r.Route.View == route.Style || r.Route.View == route.Icon
}
