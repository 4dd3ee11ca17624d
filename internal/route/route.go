// Package route declares every address that the server answers. The router, the
// speed bump, robots.txt, the doors and replay all read this one table.
//
// To add a route, give it a View and an entry in table.go, and write that view.
package route

import (
	"iter"
	"slices"
	"strings"

	"daphnis/internal/base/urlpath"
)

// Route is what is known about one kind of address.
type Route struct {
	// Path is how the address starts, in every space unless Top is set.
	Path string
	View View
	Top  bool

	// After the path comes a name, if the route is About something, and then
	// as many further segments as Args allows.
	About About
	Args  Args

	Cost Cost
	// Pattern is the route's entry in the default bump.suspicious_paths.
	Pattern string
	// Later marks a costly route that 0.1.0 did not have. Configs
	// that list their own patterns get its Pattern too.
	Later bool
	Links Links

	// ForStrangers marks the few routes that answer anyone in a private space. They show nothing of it.
	ForStrangers bool

	Who     Who
	Changes bool // acts only on a form, or over Gemini on a ticket
	Asks    Asks
	Form    Form
	Door    Door
}

// About is the kind of thing that a route names.
type About uint8

// The kinds.
const (
	Nothing About = iota
	APage
	AFile
	AnAuthor
)

// Args is the least and the most further segments.
type Args struct{ Least, Most int }

// Cost is how much work a view is.
type Cost uint8

// The costs. Heavy and Costly views are made a few at a time, but only Costly
// ones are counted as such and disallowed in robots.txt.
const (
	Cheap Cost = iota
	Heavy
	Costly
)

// Links is a view's place among the links that lead from a list to its entries.
type Links uint8

// The places.
const (
	ToRevisions Links = 1 << iota // lists the revisions of its page
	ToAnyPage                     // lists revisions and histories of any page
	FromHistory
	FromChanges
)

// Who may use a route.
type Who uint8

// The audiences. A Commenter is an editor, or anyone if comments are open.
// A Member has any token, if only a reader's.
const (
	Anyone Who = iota
	Member
	Commenter
	Editor
	Admin
)

// Asks says when a route only asks for input, which is no view.
type Asks uint8

// A route that changes something, or takes a form, asks until it gets that.
const (
	Never Asks = iota
	ForQuery
	Always // it only leads on to a form
)

// Form is what may be posted to a route.
type Form uint8

// The forms. Each may have a token, a summary and an answer to the question too.
const (
	NoForm Form = iota
	Button      // no text
	Line        // up to MaxLine bytes
	Page        // up to wiki.max_page_size
	File        // multipart, up to wiki.max_file_size
)

// MaxLine is the most that a field other than a page or a file may hold.
const MaxLine = 8 << 10

// Door says where a route exists.
type Door uint8

// The doors.
const (
	Both Door = iota
	Gemini
	Web
)

// All yields every route.
func All() iter.Seq[Route] {
	return slices.Values(table[:])
}

// Match is a path, taken apart. The zero Match has NoView.
type Match struct {
	Route
	Name   string
	Rest   string // the further segments
	Ticket string // the last segment of a route that Changes, if it has TicketMark

	// Whoever cut the space off can note the whole path and the space's name, so that others need not look again.
	Whole, Space string
}

// TicketMark starts the segment that holds a ticket.
const TicketMark = "~"

// WithoutTicket returns a path without a final slash, and without the ticket that it ends in.
func WithoutTicket(path, ticket string) string {
	return strings.TrimSuffix(strings.TrimSuffix(path, "/"), "/"+ticket)
}

// Segments returns the segments after the name.
func (m Match) Segments() []string {
	if m.Rest == "" {
		return nil
	}
	return strings.Split(m.Rest, "/")
}

// Find matches a clean path from which its space, if any, has been cut.
func Find(local string, inSpace bool) Match {
	local = strings.TrimSuffix(local, "/")
	for i := range table {
		r := &table[i]
		rest, ok := strings.CutPrefix(local, r.Path)
		endsSegment := rest == "" || rest[0] == '/'
		isOutOfPlace := r.Top && inSpace
		if !ok || !endsSegment || isOutOfPlace {
			continue
		}
		m := Match{Route: *r}
		if r.About != Nothing {
			m.Name, _, _ = strings.Cut(strings.TrimPrefix(rest, "/"), "/")
			if m.Name == "" {
				continue
			}
			rest = rest[1+len(m.Name):]
		}
		if last := strings.LastIndex(rest, "/"); r.Changes && strings.HasPrefix(rest[last+1:], TicketMark) {
			m.Ticket = rest[last+1:]
			rest = rest[:last]
		}
		if n := strings.Count(rest, "/"); n >= r.Args.Least && n <= r.Args.Most {
			m.Rest = strings.TrimPrefix(rest, "/")
			return m
		}
	}
	return Match{}
}

// Owns reports whether paths that start with this segment are the wiki's own.
func Owns(segment string) bool {
	for i := range table {
		if first, _, _ := strings.Cut(strings.TrimPrefix(table[i].Path, "/"), "/"); first == segment && !table[i].View.yields() {
			return true
		}
	}
	return false
}

// Mountable reports whether a static folder can answer at a path.
func Mountable(path string) bool {
	first, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
	_, phoebes := urlpath.Under(path, StaticPath)
	return phoebes || !Owns(first)
}

// Patterns returns the patterns of the costly routes, or of the Later ones alone.
func Patterns(onlyLater bool) (patterns []string) {
	for r := range All() {
		if r.Pattern != "" && (r.Later || !onlyLater) {
			patterns = append(patterns, r.Pattern)
		}
	}
	return slices.Compact(patterns)
}
