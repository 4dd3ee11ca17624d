package wiki

import (
	"cmp"
	"net/url"
	"strings"

	"daphnis/internal/visit"
	"daphnis/server/gemini"
)

func (c *call) spaces() (visit.Reply, error) {
	doc := c.titled("Spaces")
	for _, sp := range c.spacesInSight() {
		doc.Link(c.originOf(sp)+sp.prefix+"/", cmp.Or(c.labelOf(sp), "Main space"))
	}
	doc.Gap()
	doc.Link("/do/all/changes", "Changes in all spaces")
	doc.Link("/do/all/atom", "Atom feed of all spaces")
	return c.show("Spaces", doc), nil
}

// originOf returns "" for a space of this host, and else how to reach its host by the same door.
func (c *call) originOf(sp *space) string {
	if sp.host == c.host {
		return ""
	}
	if c.r.Web == nil {
		return gemini.Origin(sp.host.name, c.r.Port)
	}
	origin, err := url.Parse(c.r.Web.Origin)
	if err != nil {
		return gemini.Origin(sp.host.name, c.r.Port)
	}
	return strings.TrimSuffix(origin.Scheme+"://"+gemini.Authority(sp.host.name, 0)+":"+origin.Port(), ":")
}

// labelOf names a space as seen from the one that is asked for; "" is that one.
func (c *call) labelOf(sp *space) string {
	if sp.host != c.host {
		return strings.TrimSuffix(sp.host.name+"/"+sp.name, "/")
	}
	if sp == c.space {
		return ""
	}
	return sp.name
}
