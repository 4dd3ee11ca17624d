package wiki

import (
	"errors"
	"strings"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/store"
)

// call is one request on its way through a view.
type call struct {
	*Site
	r     *visit.Request
	host  *host
	space *space
	local string // the path without its space
	m     route.Match
}

// A view answers a route that only reads.
type view func(*call) (visit.Reply, error)

// viewOf returns nil for a view that is not the wiki's.
func viewOf(v route.View) view {
	switch v {
	case route.Home, route.Front:
		return (*call).front
	case route.Up:
		return (*call).up
	case route.Robots:
		return (*call).robots
	case route.PageText:
		return (*call).page
	case route.Raw:
		return (*call).raw
	case route.HTML:
		return (*call).html
	case route.Upload:
		return (*call).file
	case route.History:
		return (*call).history
	case route.Diff:
		return (*call).diff
	case route.Changes, route.AllChanges, route.LatestChanges:
		return (*call).changes
	case route.Index:
		return (*call).index
	case route.Files:
		return (*call).files
	case route.Spaces:
		return (*call).spaces
	case route.Blog:
		return (*call).moreBlog
	case route.Wanted:
		return (*call).wanted
	case route.Search, route.Names:
		return (*call).search
	case route.Backlinks:
		return (*call).backlinks
	case route.Feed, route.AllFeed:
		return (*call).changeFeed
	case route.BlogFeed:
		return (*call).blogFeed
	case route.Data:
		return (*call).data
	case route.New:
		return (*call).newPage
	default:
		return nil
	}
}

// planOf is viewOf for the routes that change something. These only describe
// their action, so that none can be taken past the guards in perform.
func planOf(v route.View) func(*call) (action, error) {
	switch v {
	case route.Edit:
		return (*call).edit
	case route.Add:
		return (*call).addLine
	case route.Comment:
		return (*call).comment
	case route.Revert:
		return (*call).revert
	case route.Undelete:
		return (*call).undelete
	case route.Restore:
		return (*call).restore
	case route.Rename:
		return (*call).rename
	case route.Delete:
		return (*call).deletePage
	case route.Rollback:
		return (*call).rollback
	case route.PutFile:
		return (*call).upload
	case route.SignIn:
		return (*call).signIn
	case route.SignOut:
		return (*call).signOut
	default:
		return nil
	}
}

func (s *Site) newCall(r *visit.Request) *call {
	c := &call{Site: s, r: r, host: s.hosts[r.Host]}
	c.space, c.local = c.host.locate(r.Path)
	c.m = r.Route
	if c.m.Whole != r.Path || c.m.Space != c.space.name { // the door takes any unknown first segment for a space
		c.m = route.Find(c.local, c.space.name != "")
	}
	if c.m.Door == route.Web && r.Web == nil {
		c.m = route.Match{}
	}
	return c
}

// Serve implements visit.Handler.
func (s *Site) Serve(r *visit.Request) (visit.Reply, error) {
	c := s.newCall(r)
	reply, err := c.route()
	reply.Space = c.space.prefix
	if reply.File == nil && reply.Modified.IsZero() {
		reply.Modified = s.modifiedFor(r.Access)
	}
	if errors.Is(err, store.ErrTooLarge) {
		err = gemini.Errorf(gemini.StatusPermanentFailure, "This page is larger than 16 MiB, too large to show")
	}
	return reply, err
}

func (c *call) route() (visit.Reply, error) {
	if c.privacy() == visit.LockedOut {
		return c.turnAway()
	}
	if c.r.IsTitan() {
		return c.titan()
	}
	if reply, moved := c.moved(); moved {
		return reply, nil
	}
	if c.m.View != route.PageText && route.Mountable(c.local) {
		reply, found, err := c.host.static.Serve(c.r, c.space.name != "")
		if found {
			return reply, err
		}
	}

	plan := planOf(c.m.View)
	if plan != nil && c.m.Changes {
		return c.perform(plan)
	}
	show := viewOf(c.m.View)
	if show == nil {
		return noRoute()
	}
	reply, err := show(c)
	if err != nil { // the page may have been renamed this very moment
		if reply, moved := c.moved(); moved {
			return reply, nil
		}
	}
	return reply, err
}

// locate splits a clean path into its space and the rest.
func (h *host) locate(path string) (*space, string) {
	for _, sp := range h.spaces[1:] {
		if rest, ok := urlpath.Under(strings.TrimPrefix(path, "/"), sp.name); ok {
			return sp, rest
		}
	}
	return h.spaces[0], path
}

// find returns the space and the route of a clean path.
func (h *host) find(path string) (*space, route.Match) {
	sp, local := h.locate(path)
	return sp, route.Find(local, sp.name != "")
}

// SpaceOf returns how the URLs of a path's space start: "" or "/NAME".
func (s *Site) SpaceOf(host, path string) string {
	sp, _ := s.hosts[host].locate(path)
	return sp.prefix
}
