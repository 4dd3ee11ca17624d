package scripts

import (
	"log/slog"
	"strings"
	"sync"
	"unicode"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/share"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki"
)

// Options are what a Runner needs.
type Options struct {
	Settings
	Wiki *wiki.Settings
	Log  *slog.Logger
}

// Runner is the programs under one version of the config. It is safe for concurrent use.
type Runner struct {
	Options
	places      *share.Pool
	stderrFiles *sync.Mutex
}

// New returns a runner. The programs that still run under before, which may
// be nil, keep their places unless the number of places has changed.
func New(o Options, before *Runner) *Runner {
	s := &Runner{Options: o, stderrFiles: new(sync.Mutex)}
	s.places = share.NewPool(int64(o.AtOnce), int64(max(1, o.AtOnce/4)))
	if before == nil {
		return s
	}
	s.stderrFiles = before.stderrFiles
	if before.AtOnce == o.AtOnce {
		s.places = before.places
	}
	return s
}

// programAt returns the program with the longest path that fits, or nil. A
// redirect comes first, and so does a static folder at a longer path.
func (s *Runner) programAt(host, path string) *Program {
	var best *Program
	for i := range s.Programs {
		p := &s.Programs[i]
		_, fits := urlpath.Under(path, p.Path)
		isCloser := best == nil || len(p.Path) > len(best.Path)
		if fits && isCloser && p.IsOn(host) {
			best = p
		}
	}
	if best == nil {
		return nil
	}
	for _, m := range s.Wiki.MountsOf(host) {
		if _, fits := urlpath.Under(path, m.Path); fits && len(m.Path) > len(best.Path) {
			return nil
		}
	}
	for _, redirect := range s.Wiki.Redirects {
		if to, fits := redirect.Apply(host, path); fits && to != urlpath.EscapePath(path) {
			return nil
		}
	}
	return best
}

// locate finds what a path names in a program. Only a folder can lack it.
func (s *Runner) locate(p *Program, path string) (t target, found bool, err error) {
	if p.CGI == "" {
		return target{name: p.Path, rest: path[len(p.Path):]}, true, nil
	}
	dir, err := openFolder(p.CGI, s.Wiki.Dir)
	if err != nil {
		return target{}, false, err
	}
	t, found = dir.find(p.Path, path)
	return t, found, nil
}

// Claim is for the Gemini door. It makes a request for the wiki one for a
// program, if its path is a program's. The URL is as it was sent.
func (s *Runner) Claim(r *visit.Request, url string) {
	p := s.programAt(r.Host, r.Path)
	if p == nil {
		return
	}
	r.Site = &site{Runner: s, program: p, wiki: r.Site, url: url}

	// After the speed bump's question, "a=1&b=2" must not come back as "a%3D1%26b%3D2".
	if _, query, _ := strings.Cut(url, "?"); r.Input != "" {
		r.Verbatim = urlpath.EscapePath(r.Path) + "?" + strings.ReplaceAll(query, " ", "%20")
	}
}

// site is a program as one request's visit.Site.
type site struct {
	*Runner
	program *Program
	wiki    visit.Site
	url     string
}

// Describe leaves it to the wiki what is costly and what is private.
func (s *site) Describe(r *visit.Request) visit.Description {
	d := s.wiki.Describe(r)
	d.Site = s.program.Name()
	d.NeedsPlace = false // programs have their own
	return d
}

func (s *site) Serve(r *visit.Request) (visit.Reply, error) {
	switch {
	case r.Privacy == visit.LockedOut:
		return s.wiki.Serve(r)
	case r.IsTitan():
		return visit.Reply{}, gemini.Errorf(gemini.StatusPermanentFailure,
			"This address belongs to a program, and takes no uploads")
	case strings.ContainsFunc(r.Path, unicode.IsControl):
		return visit.Reply{}, gemini.Errorf(gemini.StatusBadRequest, "The path holds a control character")
	}
	t, found, err := s.locate(s.program, r.Path)
	if err != nil {
		return s.failure(s.program.Path, err)
	}
	if !found {
		return s.wiki.Serve(r)
	}
	x := &run{Runner: s.Runner, r: r, program: s.program, target: t}
	return x.serve(variablesOf(r, s.url, s.program, t))
}

// Signpost returns the wiki's handler, which now tells a browser where a program is to be had.
func (s *Runner) Signpost(wiki visit.Handler) visit.Handler { return signpost{s, wiki} }

type signpost struct {
	*Runner
	wiki visit.Handler
}

func (s signpost) Serve(r *visit.Request) (visit.Reply, error) {
	if r.Web == nil || r.Privacy == visit.LockedOut {
		return s.wiki.Serve(r)
	}
	p := s.programAt(r.Host, r.Path)
	if p == nil {
		return s.wiki.Serve(r)
	}
	if _, found, _ := s.locate(p, r.Path); !found {
		return s.wiki.Serve(r)
	}
	// The web door would turn a link to this capsule into one to this very page.
	address := gemini.Origin(r.Host, r.Port) + r.Target()
	refusal := gemini.Errorf(gemini.StatusNotFound, "This is a program, and runs only over Gemini. Open it in a Gemini client")
	return visit.Reply{}, visit.WithLinks(refusal, []byte("```\n"+address+"\n```\n"))
}
