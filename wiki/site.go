// Package wiki makes the views of the routes that internal/route declares. A view
// is gemtext with root-relative links, whichever door the request came through.
package wiki

import (
	"log/slog"
	"slices"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"daphnis/certs"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/desk"
	"daphnis/internal/share"
	"daphnis/internal/static"
	"daphnis/internal/visit"
	"daphnis/internal/wiki/members"
	"daphnis/wiki/store"
)

// Options are what a Site needs besides its pages.
type Options struct {
	Settings
	Hosts  []string
	Secret certs.Secret
	Log    *slog.Logger

	// Robots returns robots.txt for a host with the given spaces.
	Robots func(spaces []string) []byte
	// Honeypot is the path of the link on history pages that catches crawlers, or "".
	Honeypot string
	// WebOrigin returns where a host is on the web. It is nil if the web is off.
	WebOrigin func(host string) string
	// Before is the site that this one replaces, if any. Its downloads still count.
	Before *Site
	Desk   *desk.Desk
	// Members are the certificates that have signed in. It may be nil.
	Members *members.Book
}

// Site is the wiki under one version of the config. It is safe for concurrent use.
type Site struct {
	Options
	hosts      map[string]*host
	everySpace []*space // of every host; a view asks spacesInSight
	keys       []token  // of every space
	anyPrivate bool
	made       time.Time
	gemtext    string // the media type of pages
	archives   *share.Pool
	unvouched  *share.Pool // uploads whose token is still to come

	zone          *time.Location
	commentCounts *lru.Cache[countedPage, int]
}

type host struct {
	name   string
	spaces []*space // the main one first
	static *static.Folders
	robots []byte
	keys   []token // of any of its spaces; each can sign in anywhere on it
}

type space struct {
	*store.Space
	host    *host
	name    string
	prefix  string // of its URLs: "" or "/NAME"
	id      string // its host and prefix
	private bool
	tokens  []token // of its editors
	keys    []token // those, and the readers'
}

// url returns the address of something named, such as url("history", name).
func (s *space) url(route, name string) string {
	return s.prefix + "/" + route + "/" + urlpath.Escape(name)
}

// New opens the spaces that o names.
func New(w *store.Wiki, o Options) (*Site, error) {
	zone, err := time.LoadLocation(o.Timezone)
	if err != nil {
		return nil, err
	}
	s := &Site{
		Options:    o,
		hosts:      map[string]*host{},
		anyPrivate: o.hasPrivateParts(),
		made:       time.Now(),
		gemtext:    mediaTypeOfPages(o.Lang),
		archives:   share.NewPool(maxArchives, 1),
		unvouched:  share.NewPool(maxUnvouched, 1),
		zone:       zone,
	}
	s.commentCounts, _ = lru.New[countedPage, int](maxCounted) // fails only for a size below 1
	if o.Before != nil {
		s.archives = o.Before.archives
		s.unvouched = o.Before.unvouched
		s.Before = nil
	}
	if s.Desk == nil {
		s.Desk = desk.New()
	}

	for _, name := range o.Hosts {
		h, err := s.openHost(w, name)
		if err != nil {
			return nil, err
		}
		s.hosts[name] = h
		s.everySpace = append(s.everySpace, h.spaces...)
	}
	s.handOutTokens()
	return s, nil
}

func (s *Site) openHost(w *store.Wiki, name string) (*host, error) {
	h := &host{name: name, static: static.New(s.MountsOf(name), s.gemtext)}
	for _, spaceName := range append([]string{""}, s.SpacesOf(name)...) {
		stored, err := w.Space(SpaceDir(s.Hosts, name, spaceName))
		if err != nil {
			return nil, err
		}
		prefix := strings.TrimSuffix("/"+urlpath.Escape(spaceName), "/")
		h.spaces = append(h.spaces, &space{
			Space:   stored,
			host:    h,
			name:    spaceName,
			prefix:  prefix,
			id:      name + prefix,
			private: s.isPrivate(name, spaceName),
		})
	}
	if s.Robots != nil {
		public := slices.DeleteFunc(s.SpacesOf(name), func(space string) bool { return s.isPrivate(name, space) })
		h.robots = s.Robots(public)
	}
	return h, nil
}

// Stores returns the spaces in use.
func (s *Site) Stores() (all []*store.Space) {
	for _, sp := range s.everySpace {
		all = append(all, sp.Space)
	}
	return all
}

// Modified returns when the config or any space last changed.
func (s *Site) Modified() time.Time { return s.modifiedFor(visit.Access{All: true}) }

// mediaTypeOfPages quotes several languages, since a comma is special in a
// media type (RFC 2045, section 5.1).
func mediaTypeOfPages(lang []string) string {
	const base = visit.Gemtext + "; charset=utf-8"
	switch len(lang) {
	case 0:
		return base
	case 1:
		return base + "; lang=" + lang[0]
	}
	return base + `; lang="` + strings.Join(lang, ",") + `"`
}

// TitleOf returns the name of the wiki on a host.
func (s *Site) TitleOf(host string) string {
	if s.Title != "" {
		return s.Title
	}
	return host
}
