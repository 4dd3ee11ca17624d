package wiki

import (
	"bytes"
	"fmt"
	"strings"

	"daphnis/internal/find"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

const (
	maxNamesakes = 1000 // how many names are compared with one that is missing
	maxSuggested = 5
)

// hasAny reports whether a page exists, or has left a revision behind.
func hasAny(r store.Revisions) bool { return r.Current > 0 || len(r.Kept) > 0 }

// missing explains why there is no such page, and what to do.
func (c *call) missing(name string) error {
	var links gemtext.Doc
	revisions, _ := c.space.Revisions(name) // only to word the message
	if len(revisions.Kept) > 0 {
		undelete := c.space.url("do/undelete", name)
		links.Link(undelete, "Undelete it")
		return visit.WithLinks(notFound("The page “%s” was deleted; editors can bring it back at %s", name, undelete), links)
	}

	others := c.namesakes(name)
	for _, other := range others {
		links.Link(c.space.url("page", other), "Did you mean “"+other+"”?")
	}
	edit := c.space.url("do/edit", name)
	links.Link(edit, "Write it")

	var message string
	switch {
	case len(others) == 0:
		message = "does not exist yet; you can write it at"
	case c.r.Web != nil:
		message = fmt.Sprintf("does not exist yet, but “%s” does. You can write it at", others[0])
	default:
		message = fmt.Sprintf("does not exist yet, but “%s” does, at %s; or you can write it at",
			others[0], c.space.url("page", others[0]))
	}
	return visit.WithLinks(notFound("The page “%s” %s %s", name, message, edit), links)
}

// missingRevision is missing for one revision of a page.
func (c *call) missingRevision(name string, n int) error {
	revisions, _ := c.space.Revisions(name) // only to word the message
	if !hasAny(revisions) {
		return c.missing(name)
	}
	history := c.space.url("history", name)
	var links gemtext.Doc
	links.Link(history, "History")
	return visit.WithLinks(notFound("The page “%s” has no revision %d; see %s", name, n, history), links)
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
