package traffic

import (
	"fmt"
	"slices"

	"daphnis/bump"
)

// View is a request to a guarded program.
type View struct {
	Kind    bump.Kind
	Address string
}

// kinds are in the order of bump.Kind.
func kinds() []string { return []string{"page", "costly", "form", "asset", "open", "robots"} }

func parseKind(name string) (bump.Kind, error) {
	i := slices.Index(kinds(), name)
	if i < 0 {
		return 0, fmt.Errorf("%q is no kind of request", name)
	}
	return bump.Kind(i), nil
}

// Fill gives r the target and the referrer of a request to a program.
func (a *Asked) Fill(r *bump.Request) {
	r.Target = a.View.Kind.Target(a.Site + a.View.Address)
	if a.FromAddress != "" {
		r.Referrer = bump.KindPage.Target(a.Site + a.FromAddress)
	}
}

// ToProgram returns the request of a line that has a Site.
func (l *Line) ToProgram() bump.Request {
	r := l.Request
	asked := Asked{Site: l.Site, View: View{l.Kind, l.URL}, FromAddress: l.From}
	asked.Fill(&r)
	return r
}
