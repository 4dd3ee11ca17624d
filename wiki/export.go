package wiki

import (
	"context"
	"errors"
	"html/template"
	"net/url"
	"path"
	"path/filepath"
	"strings"
	"time"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/visit"
	"daphnis/wiki/gemtext"
	"daphnis/wiki/internal/export"
)

// ExportChecking writes the current pages, the uploads and the static folders to dir
// as HTML with relative links, and returns how many files that made. It calls dead for
// each link that leads nowhere. With several hosts, each gets a folder. Private parts
// are left out. What cannot be read is skipped and reported in the error.
func (s *Site) ExportChecking(dir string, dead func(page, link string)) (written int, err error) {
	for _, name := range s.Hosts {
		source := exported{s, s.hosts[name]}
		plan := export.New(source, dead)
		planErr := source.plan(plan)
		n, writeErr := plan.Write(filepath.Join(dir, SpaceDir(s.Hosts, name, "")))
		written += n
		err = errors.Join(err, planErr, writeErr)
	}
	return written, err
}

// exported is a host as an export.Source.
type exported struct {
	*Site
	host *host
}

func (x exported) call(path string) *call {
	return x.newCall(&visit.Request{
		Context:  context.Background(),
		Time:     time.Now(),
		Host:     x.host.name,
		Path:     path,
		Exported: true,
	})
}

func (x exported) plan(plan *export.Copy) error {
	add := func(address, file string, aliases ...string) {
		c := x.call(address)
		_, moved := c.moved()
		if !moved && c.mayRead(address) {
			plan.Add(address, file, aliases...)
		}
	}

	entries, err := x.host.static.Entries()
	for _, sp := range x.host.spaces {
		if sp.private {
			continue
		}
		base := urlpath.Unescape(sp.prefix)
		add(base+"/", base+"/index.html")
		for _, list := range []string{"/do/index", "/do/files", "/do/more"} {
			add(base+list, base+list+".html")
		}
		for _, p := range sp.Pages() {
			add(base+"/page/"+p.Name, base+"/page/"+p.Name+".html")
		}
		names, filesErr := sp.Files()
		for _, name := range names {
			add(base+"/file/"+name, base+"/file/"+name)
		}
		err = errors.Join(err, filesErr)
	}
	if len(x.call("/").spacesInSight()) > 1 && len(x.host.spaces) > 1 {
		add("/do/spaces", "do/spaces.html")
	}

	for _, e := range entries {
		sp, _ := x.host.locate(e.Address)
		switch {
		case sp.name != "" && e.AtRoot(): // the space answers there
		case e.IsPrivate():
		case strings.HasSuffix(e.Address, "/"):
			add(e.Address, e.Address+"index.html", e.Index)
		case e.Gemtext:
			add(e.Address, strings.TrimSuffix(e.Address, path.Ext(e.Address))+".html")
		default:
			add(e.Address, e.Address)
		}
	}
	return err
}

func (x exported) Fetch(path string) (visit.Reply, []byte, error) {
	c := x.call(path)
	var menu gemtext.Doc
	menu.Link(c.space.prefix+"/", c.spaceTitle())
	menu.Link(c.space.prefix+"/do/index", "All pages")
	reply, err := c.route()
	return reply, menu, err
}

func (x exported) Follow(from, link *url.URL) (path string, m route.Match, internal bool) {
	for range 5 { // as many redirects as clients follow
		path, internal = visit.Resolve(x.host.name, from, link)
		if !internal {
			break
		}
		c := x.call(path)
		if !c.mayRead(path) { // not even whether it has moved, or is dead
			return path, route.Match{Route: route.Route{Cost: route.Costly}}, true
		}
		reply, moved := c.moved()
		next, ok := gemtext.ParseURL(reply.Meta)
		m = c.m
		if !moved || !ok || reply.Status/10 != 3 {
			break
		}
		from = &url.URL{Path: path}
		link = next
	}
	return path, m, internal
}

func (x exported) Document(title string, main, header template.HTML) []byte {
	return x.document(title, main, header)
}
