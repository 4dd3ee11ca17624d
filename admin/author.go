package admin

import (
	"cmp"
	"fmt"
	"strings"

	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

const (
	maxWriters = 40
	// vandalBlock is how long the link blocks for.
	vandalBlock = "7d"
)

// author leads from a code or a name in the changes to the visitors who wrote under it.
func (p *Pages) author(r *visit.Request, name string) (visit.Reply, error) {
	name = cmp.Or(name, strings.TrimSpace(r.Input))
	if name == "" {
		return visit.Prompt("The author's code or name, as the changes show it"), nil
	}

	title := "Who wrote as " + name
	var doc gemtext.Doc
	doc.Heading(1, title)
	writers := p.desk().Writers(name)
	if len(writers) == 0 {
		memory := units.Words(p.Engine.Settings().Memory)
		doc.Textf("Nobody is remembered. A writer is forgotten after %s (bump.memory), and at a restart.", memory)
	}
	for _, w := range writers[:min(len(writers), maxWriters)] {
		label := bump.Label(w.Visitor)
		author := strings.TrimSpace(w.Code + " " + w.Name)
		text := fmt.Sprintf("Block %s for %s: wrote as %s, %s", label, vandalBlock, author, ago(w.Last, r.Time))
		doc.Link(blockURL(vandalBlock, label), text)
	}
	doc.Gap()
	doc.Link(bump.BasePath, "Menu")
	return visit.Page(title, doc), nil
}
