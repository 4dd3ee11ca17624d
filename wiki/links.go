package wiki

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"daphnis/internal/base/units"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

// indexPatience is how long a request waits for the index, which is made after the start.
const indexPatience = 3 * time.Second

func (c *call) awaitIndex() error {
	select {
	case <-c.space.Indexed():
		return nil
	default:
	}
	select {
	case <-c.space.Indexed():
		return nil
	case <-time.After(indexPatience):
		return gemini.Errorf(gemini.StatusUnavailable,
			"The server has just started, and is still reading the pages; try again in a moment")
	}
}

// linking returns the pages of the space that link to any of some names, in any way that a link can be written.
func (c *call) linking(names ...string) ([]*store.Page, error) {
	for _, name := range names {
		joined := strings.ReplaceAll(name, " ", "_")
		if joined != name && c.present(joined) != joined {
			names = append(slices.Clip(names), joined)
		}
	}

	base := urlpath.Unescape(c.space.prefix) + "/page/"
	var links []string
	for _, name := range names {
		for _, start := range []string{"page/", base, ".." + base, "//" + c.host.name + base} {
			links = append(links, start+name)
			if c.space.Page(name+".gmi") == nil {
				links = append(links, start+name+".gmi")
			}
		}
	}
	err := c.awaitIndex()
	return c.space.Linking(links...), err
}

// former returns the earlier names of a page that still lead to it.
func (c *call) former(name string) []string {
	return slices.DeleteFunc(c.space.FormerNames(name), func(old string) bool { return c.present(old) != name })
}

func (c *call) backlinks() (visit.Reply, error) {
	name := c.m.Name
	former := c.former(name)
	pages, err := c.linking(append(former, name)...)
	if err != nil {
		return visit.Reply{}, err
	}
	var about gemtext.Doc
	if len(former) > 0 {
		about.Textf("It was called “%s” before. Links to that still lead to it, and are listed too.",
			strings.Join(former, "” and “"))
		about.Link(c.space.url("page", name), "Go to "+name)
		about.Gap()
	}
	return c.list("Pages that link to "+name, about, len(pages), func(i int) (string, string) {
		return c.space.url("page", pages[i].Name), pages[i].Name
	})
}

// wanted lists the missing pages that are linked to, the most wanted first.
func (c *call) wanted() (visit.Reply, error) {
	if err := c.awaitIndex(); err != nil {
		return visit.Reply{}, err
	}
	type linked struct {
		link  string
		pages int
	}
	var all []linked
	c.space.Links(func(link string, pages int) { all = append(all, linked{link, pages}) })

	counts := map[string]int{}
	for _, l := range all {
		if strings.HasPrefix(l.link, "//") {
			var ours bool
			l.link, ours = urlpath.Under(l.link, "//"+c.host.name)
			if !ours {
				continue
			}
		} else if l.link[0] != '/' {
			l.link = path.Join("/", c.space.name, l.link)
		}
		sp, m := c.host.find(l.link)
		if sp == c.space && m.View == route.PageText && c.MissingFor(c.r, l.link) {
			counts[m.Name] += l.pages
		}
	}

	mostWantedFirst := func(a, b string) int { return cmp.Or(counts[b]-counts[a], strings.Compare(a, b)) }
	names := slices.SortedFunc(maps.Keys(counts), mostWantedFirst)
	return c.list("Wanted pages", nil, len(names), func(i int) (string, string) {
		return c.space.url("page", names[i]), names[i] + " (linked from " + units.Count(counts[names[i]], "page") + ")"
	})
}
