package admin

import (
	"fmt"

	"daphnis/bump"
	"daphnis/internal/server/tally"
)

// sites says nothing where there is only the one wiki.
func (v *statusView) sites(sites []tally.Site) {
	if len(sites) < 2 {
		return
	}
	const row = "%9v %9v %9v  %s"
	lines := []string{fmt.Sprintf(row, "Served", "Asked", "Refused", "Site")}
	for _, site := range sites {
		n := site.Verdicts
		refused := n[bump.Block] + n[bump.Deny] + n[bump.Decline]
		lines = append(lines, fmt.Sprintf(row, n[bump.Serve], n[bump.Ask], refused, site.Name))
	}
	v.doc.Heading(2, "Sites, since the start")
	v.doc.Block("requests by site", lines)
}
