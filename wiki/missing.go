package wiki

import (
	"bytes"
	"fmt"
	"strings"

	"daphnis/internal/find"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
)

const (
	maxNamesakes = 1000 // how many names are compared with one that is missing
	maxSuggested = 5
)

// missing explains why there is no such page or revision, and what to do.
func (c *call) missing(name string, numbered bool, revision int) error {
	r, _ := c.space.Revisions(name) // only to word the message
	message := "does not exist yet; you can write it at"
	url := c.space.url("do/edit", name)
	label := "Write it"
	var links gemtext.Doc
	switch {
	case numbered && (r.Current > 0 || len(r.Kept) > 0):
		message = fmt.Sprintf("has no revision %d; see", revision)
		url = c.space.url("history", name)
		label = "History"
	case len(r.Kept) > 0:
		message = "was deleted; editors can bring it back at"
		url = c.space.url("do/undelete", name)
		label = "Undelete it"
	default:
		others := c.namesakes(name)
		for _, other := range others {
			links.Link(c.space.url("page", other), "Did you mean “"+other+"”?")
		}
		if len(others) > 0 && c.r.Web != nil {
			message = fmt.Sprintf("does not exist yet, but “%s” does. You can write it at", others[0])
		} else if len(others) > 0 {
			message = fmt.Sprintf("does not exist yet, but “%s” does, at %s; or you can write it at",
				others[0], c.space.url("page", others[0]))
		}
	}
	links.Link(url, label)
	return visit.WithLinks(notFound("The page “%s” %s %s", name, message, url), links)
}

// namesakes returns the page whose name is alike. Failing that, it returns those whose
// names go on after the same words, since a space cuts a link's address short.
func (c *call) namesakes(name string) (longer []string) {
	wanted := bareName(name)
	left := maxNamesakes
	for p := range c.space.Candidates(&find.Query{Needs: [][]byte{wanted}}, true) {
		rest, starts := bytes.CutPrefix(bareName(p.Name), wanted)
		if starts && len(rest) == 0 {
			return []string{p.Name}
		}
		if starts && rest[0] == ' ' && len(longer) < maxSuggested {
			longer = append(longer, p.Name)
		}
		left--
		if left == 0 {
			break
		}
	}
	return longer
}

// bareName is the same for names that differ only in letter case, accents or what stands between their words.
func bareName(name string) []byte {
	return find.Fold(nil, []byte(strings.NewReplacer("_", " ", "-", " ", "+", " ").Replace(name)))
}
