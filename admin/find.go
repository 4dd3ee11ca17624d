package admin

import (
	"slices"
	"strings"

	"daphnis/bump"
	"daphnis/internal/visit"
)

// find shows the visitors in a network. Given an author's code instead, it shows who wrote under that.
func (p *Pages) find(r *visit.Request) (visit.Reply, error) {
	if r.Input == "" {
		return visit.Prompt("Address or network to find"), nil
	}
	prefix, err := bump.ParsePrefix(r.Input)
	if err != nil {
		if writers := p.desk().Writers(strings.TrimSpace(r.Input)); len(writers) > 0 {
			return p.author(r, "")
		}
		return badInput(err)
	}

	v := p.newStatusView(r, prefix)
	v.Networks = slices.DeleteFunc(v.Networks, func(b bump.NetworkBlock) bool { return !b.Network.Overlaps(prefix) })
	title := "Visitors in " + bump.Label(prefix)
	v.doc.Heading(1, title)
	if slices.ContainsFunc(v.settings.Allow, prefix.Overlaps) {
		v.doc.Text("It is on bump.allow in config.toml.")
	}
	if slices.ContainsFunc(v.settings.Deny, prefix.Overlaps) {
		v.doc.Text("It is on bump.deny in config.toml.")
	}
	v.tables()
	v.reasons()
	v.doc.Gap()
	v.doc.Link(statusPath, "Status")
	return v.page(title), nil
}
