package route_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"daphnis/internal/route"
	"daphnis/internal/testkit/expect"
)

// address returns a path for r with n further segments.
func address(r route.Route, n int) string {
	path := r.Path
	if r.About != route.Nothing {
		path += "/Name"
	}
	return path + strings.Repeat("/7", n)
}

func TestEveryRouteIsFoundWithAsManySegmentsAsItTakes(t *testing.T) {
	for r := range route.All() {
		for _, n := range []int{r.Args.Least, r.Args.Most} {
			path := address(r, n)
			m := route.Find(path, false)
			expect.Equal(t, path, m.Route, r)
			expect.Equal(t, path+": segments", len(m.Segments()), n)
			expect.Equal(t, path+": has a name", m.Name == "Name", r.About != route.Nothing)
			expect.Equal(t, path+" with a final slash", route.Find(path+"/", false), m)
		}

		for _, n := range []int{r.Args.Least - 1, r.Args.Most + 1} {
			if n >= 0 && route.Find(address(r, n), false).Route == r {
				t.Errorf("%s takes %d segments", r.Path, n)
			}
		}
	}
}

func TestSpacesHaveEveryRouteButTheTopOnes(t *testing.T) {
	for r := range route.All() {
		path := address(r, r.Args.Least)
		expect.Equal(t, path+" is in a space", route.Find(path, true).Route == r, !r.Top)
	}
}

func TestOnlyARouteThatChangesSomethingTakesATicket(t *testing.T) {
	const ticket = route.TicketMark + "abc"
	for r := range route.All() {
		bare := address(r, r.Args.Most)
		m := route.Find(bare+"/"+ticket, false)
		if !r.Changes {
			expect.Equal(t, "the ticket at "+r.Path, m.Ticket, "")
			continue
		}

		want := route.Find(bare, false)
		want.Ticket = ticket
		expect.Equal(t, bare+" with a ticket", m, want)
		expect.Equal(t, "the ticket cut off", route.WithoutTicket(bare+"/"+ticket, ticket), bare)
		expect.Equal(t, "the ticket and a slash cut off", route.WithoutTicket(bare+"/"+ticket+"/", ticket), bare)
	}
}

func TestPathsThatLookLikeOthers(t *testing.T) {
	type parts struct {
		view               route.View
		name, rest, ticket string
	}
	for path, want := range map[string]parts{
		"/":                    {view: route.Home},
		"/page/":               {view: route.Up},
		"/page/page":           {view: route.PageText, name: "page"},
		"/page/do/edit":        {view: route.PageText, name: "do", rest: "edit"},
		"/diff/A/1/2":          {view: route.Diff, name: "A", rest: "1/2"},
		"/do/edit/~A":          {view: route.Edit, name: "~A"},
		"/do/edit/~A/~b":       {view: route.Edit, name: "~A", ticket: "~b"},
		"/do/revert/A/~1/2":    {view: route.Revert, name: "A", rest: "~1/2"},
		"/do/revert/A/~ticket": {},
		"/do/edit":             {},
		"/pages/A":             {},
		"/do/indexes":          {},
		"/Page/A":              {},
		"/robots.txt.bak":      {},
	} {
		m := route.Find(path, false)
		expect.Equal(t, path, parts{m.View, m.Name, m.Rest, m.Ticket}, want)
	}
}

func TestEveryViewHasARoute(t *testing.T) {
	routed := map[route.View]bool{}
	last := route.NoView
	for r := range route.All() {
		routed[r.View] = true
		last = max(last, r.View)
	}
	for view := range last + 1 {
		expect.Equal(t, fmt.Sprint("view ", view, " has a route"), routed[view], view != route.NoView)
	}
}

func TestDeclarationsAgreeWithThemselves(t *testing.T) {
	for r := range route.All() {
		isBumps := strings.HasPrefix(r.Path, route.BumpPath)
		writes := r.Who == route.Editor || r.Who == route.Commenter
		stem, _, _ := strings.Cut(r.Pattern, "*")

		for rule, holds := range map[string]bool{
			"just the costly routes have a pattern": (r.Cost == route.Costly) == (r.Pattern != ""),
			"the pattern covers the route":          strings.HasPrefix(address(r, r.Args.Least), stem),
			"only a costly route is Later":          !r.Later || r.Cost == route.Costly,
			"an editor's route needs a ticket":      !writes || r.Changes,
			"strangers see no page or file":         !r.ForStrangers || r.About == route.Nothing,
			"admin pages are under the speed bump":  r.Who != route.Admin || isBumps,
			"the speed bump is in no space":         !isBumps || r.Top,
			"Gemini has no forms":                   r.Door != route.Gemini || r.Form == route.NoForm,
		} {
			expect.Equal(t, r.Path+": "+rule, holds, true)
		}
	}
}

func TestPatternsNameEachCostlyRouteOnce(t *testing.T) {
	all := route.Patterns(false)
	later := route.Patterns(true)
	for r := range route.All() {
		expect.Equal(t, r.Path+" is among all", slices.Contains(all, r.Pattern), r.Cost == route.Costly)
		expect.Equal(t, r.Path+" is among the later ones", slices.Contains(later, r.Pattern), r.Later)
	}

	distinct := slices.Compact(slices.Sorted(slices.Values(all)))
	expect.Equal(t, "patterns", len(all), len(distinct))
}

func TestWhereAFolderCanBeMounted(t *testing.T) {
	for path, want := range map[string]bool{
		"/":               true,
		"/gemlog/page":    true,
		"/pages":          true,
		"/favicon.ico":    true,
		"/default.css":    true,
		"/do/static":      true,
		"/do/static/pics": true,

		"/page":       false,
		"/file/old":   false,
		"/robots.txt": false,
		"/do":         false,
		"/do/statics": false,
	} {
		expect.Equal(t, path, route.Mountable(path), want)
	}
}

// FuzzFindLosesNothing takes any text, since replay passes on what it finds in a log.
func FuzzFindLosesNothing(f *testing.F) {
	for _, seed := range []string{"", "~", "//", "/page//", "/raw/A//1", "/do/edit/A/~", "/do/sign-in/~a", "/do/revert/A/1/~a/"} {
		f.Add(seed, false)
	}

	f.Fuzz(func(t *testing.T, path string, inSpace bool) {
		m := route.Find(path, inSpace)
		if m.View == route.NoView {
			expect.Equal(t, "no match", m, route.Match{})
			return
		}

		segments := func(paths ...string) string {
			isSlash := func(r rune) bool { return r == '/' }
			return fmt.Sprintf("%q", strings.FieldsFunc(strings.Join(paths, "/"), isSlash))
		}
		expect.Equal(t, "the parts", segments(m.Path, m.Name, m.Rest, m.Ticket), segments(path))
		expect.NoText(t, m.Name+m.Ticket, "/")
	})
}
