package wiki

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/store"
)

const (
	feedLength = 30
	// A feed carries pages up to maxEntryText, until their HTML comes to
	// maxFeedHTML. The others are only linked.
	maxEntryText = 64 << 10
	maxFeedHTML  = 512 << 10
)

// feed is what Atom and RSS have in common.
type feed struct {
	id, title, home, self string
	updated               time.Time
	entries               []entry
}

type entry struct {
	id, title, link    string
	published, updated time.Time
	html               string
	author, summary    string
}

// id returns an identifier that is the same through every door and on every port.
func (h *host) id(path string) string { return gemini.Origin(h.name, 0) + path }

func (c *call) changeFeed() (visit.Reply, error) {
	spaces := []*space{c.space}
	if c.m.View == route.AllFeed {
		spaces = c.spacesInSight()
	}

	room := maxFeedHTML
	var entries []entry
	list := recent(spaces, window{count: feedLength}, true)
	for _, change := range list[:min(len(list), feedLength)] {
		sp := change.space
		name := change.Name
		e := entry{title: name, published: change.Time(), updated: change.Time(), author: authorOf(change.Change)}
		e.summary = "By " + e.author + detailsOf(change.Change)
		link := sp.url("page", name)
		first := name
		if !change.Action.OnFile() {
			first, _ = sp.Origin(name)
		}
		e.id = fmt.Sprintf("%s#%d-%d-%d", sp.host.id(sp.url("page", first)), change.Unix, change.Action, change.Revision)
		switch change.Action {
		case store.SavedPage:
			e.html = c.entryHTML(sp, name, &room)
		case store.DeletedPage:
			e.title = name + " (deleted)"
			link = sp.url("history", name)
		case store.SavedFile:
			e.title = name + " (file)"
			link = sp.url("file", name)
		case store.DeletedFile:
			e.title = name + " (deleted file)"
			link = sp.prefix + "/do/files"
		}
		e.link = cmp.Or(c.originOf(sp), c.r.Origin()) + link
		if sp != c.space {
			e.title = "[" + c.labelOf(sp) + "] " + e.title
		}
		entries = append(entries, e)
	}
	return c.feed(c.spaceTitle()+": changes", entries)
}

func (c *call) blogFeed() (visit.Reply, error) {
	room := maxFeedHTML
	var entries []entry
	blog := c.space.Blog()
	for _, p := range slices.Backward(blog[max(0, len(blog)-feedLength):]) {
		link := c.space.url("page", p.Name)
		e := entry{
			id:      c.postID(p.Name),
			title:   c.postLabel(p),
			link:    c.r.Origin() + link,
			updated: p.Modified(),
			html:    c.entryHTML(c.space, p.Name, &room),
		}
		e.published, _ = store.BlogDate(p.Name)
		if last := c.space.History(p.Name, 0, 1); len(last) > 0 { // survives a copy, unlike the file's time
			e.updated = last[0].Time()
			e.author = authorOf(last[0])
		}
		entries = append(entries, e)
	}
	return c.feed(c.spaceTitle(), entries)
}

// postID stays the same when a post is renamed, so that no subscriber gets it twice.
func (c *call) postID(name string) string {
	first, nth := c.space.Origin(name)
	id := c.host.id(c.space.url("page", first))
	if nth > 1 { // an earlier post began under this name
		id += "#" + strconv.Itoa(nth)
	}
	return id
}

// entryHTML renders a page with absolute links, since feed readers have no base.
func (c *call) entryHTML(sp *space, name string, room *int) string {
	p := sp.Page(name)
	base, err := url.Parse(cmp.Or(c.originOf(sp), c.r.Origin()) + sp.url("page", name))
	if err != nil || p == nil || p.Size() > int64(min(maxEntryText, *room)) {
		return ""
	}
	absolute := func(u *url.URL) string { return base.ResolveReference(u).String() }
	html := gemtext.HTML{Href: absolute, Addresses: true}.Render(c.signed(name, sp.reader()(name)))
	*room -= len(html)
	if *room < 0 {
		return ""
	}
	return string(html)
}

func (c *call) feed(title string, entries []entry) (visit.Reply, error) {
	self := c.here()
	f := feed{
		id:      c.host.id(self),
		title:   title,
		home:    c.r.Origin() + c.space.prefix + "/",
		self:    c.r.Origin() + self,
		updated: time.Unix(0, 0),
		entries: entries,
	}
	for _, e := range entries {
		if e.updated.After(f.updated) {
			f.updated = e.updated
		}
	}

	mediaType := atomType
	encode := f.atom
	if strings.HasSuffix(self, "rss") {
		mediaType = rssType
		encode = f.rss
	}
	body, err := encode(c.TitleOf(c.host.name))
	return visit.Reply{Status: gemini.StatusSuccess, Meta: mediaType, Body: body}, err
}
