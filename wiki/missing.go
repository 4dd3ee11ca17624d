package wiki

import (
	"bytes"
	"fmt"
	"strings"

	"daphnis/internal/find"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

// maxNamesakes is how many names are compared with one that is missing.
const maxNamesakes = 1000

// missing explains why there is no such page or revision, and what to do.
func (c *call) missing(name string, numbered bool, revision int) error {
	r, _ := c.space.Revisions(name) // only to word the message
	message, url, label := "does not exist yet; you can write it at", c.space.url("do/edit", name), "Write it"
	var links gemtext.Doc
	switch {
	case numbered && (r.Current > 0 || len(r.Kept) > 0):
		message, url, label = fmt.Sprintf("has no revision %d; see", revision), c.space.url("history", name), "History"
	case len(r.Kept) > 0:
		message, url, label = "was deleted; editors can bring it back at", c.space.url("do/undelete", name), "Undelete it"
	default:
		if other := c.namesake(name); other != "" {
			links.Link(c.space.url("page", other), "Did you mean “"+other+"”?")
			if message = fmt.Sprintf("does not exist yet, but “%s” does. You can write it at", other); c.r.Web == nil {
				message = fmt.Sprintf("does not exist yet, but “%s” does, at %s; or you can write it at", other, c.space.url("page", other))
			}
		}
	}
	links.Link(url, label)
	return visit.WithLinks(notFound("The page “%s” %s %s", name, message, url), links)
}

// namesake returns a page whose name differs only in letter case, accents or what stands between its words.
func (c *call) namesake(name string) string {
	bare := func(name string) []byte {
		return find.Fold(nil, []byte(strings.NewReplacer("_", " ", "-", " ", "+", " ").Replace(name)))
	}
	wanted, left := bare(name), maxNamesakes
	for p := range c.space.Candidates(&find.Query{Needs: [][]byte{wanted}}, true) {
		if bytes.Equal(bare(p.Name), wanted) {
			return p.Name
		} else if left--; left == 0 {
			break
		}
	}
	return ""
}
