package visit

import "slices"

// Access says which private parts of the wiki a request may read. The zero value is a stranger's.
type Access struct {
	All    bool
	Spaces []string // each a host and a space's prefix
	Token  string   // the right token that came with this very request, if one did
}

// IsMember reports whether the request has proved to be an editor's or a reader's, of any space.
func (a Access) IsMember() bool { return a.All || len(a.Spaces) > 0 }

// Opens reports whether the request may read what is private in a space.
func (a Access) Opens(space string) bool { return a.All || slices.Contains(a.Spaces, space) }

// Privacy is how a request stands to the address that it asks for.
type Privacy uint8

// The cases.
const (
	Public    Privacy = iota
	Admitted          // the address is private, and the request may read it
	LockedOut         // it may not
)
