package config

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/internal/static"
)

// complete resolves paths, and checks and settles what depends on several keys.
func (p *parser) complete() {
	p.eachPath(func(path string) string {
		if filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(p.Dir, path)
	})
	p.checkHosts()
	p.checkSpaces()
	p.checkMounts()
	p.checkScripts()
	p.checkPrivacy()
	p.checkGuards()
	p.checkRedirects()
	p.checkACME()
	p.noteOldDefaults()
	p.addLaterRoutes()
	if len(p.Server.Listen) == 0 && len(p.Web.Listen) == 0 && !p.Web.ACME.On {
		p.fail("server.listen", errors.New("needs at least one address, unless web.listen has one"))
	}
	if tls := p.Web.TLS; tls.Cert == "" && tls.Key != "" {
		p.fail("web.key", errors.New("needs web.cert too"))
	} else if tls.Cert != "" && tls.Key == "" {
		p.fail("web.cert", errors.New("needs web.key too"))
	}
	// Whichever of the two the operator set wins; if both, the ceiling does.
	if b := &p.Bump; p.lines["bump.max_block"] == 0 {
		b.MaxBlock = max(b.MaxBlock, b.Block)
	} else {
		b.Block = min(b.Block, b.MaxBlock)
	}
	p.warn()
}

// eachPath replaces every path to a file that is set.
func (c *Config) eachPath(replace func(string) string) {
	each := func(paths ...*string) {
		for _, path := range paths {
			if *path != "" {
				*path = replace(*path)
			}
		}
	}
	each(&c.Wiki.Dir, &c.Bump.ASNDatabase, &c.Bump.Log, &c.Web.TLS.Cert, &c.Web.TLS.Key, &c.Web.Stylesheet, &c.Web.ACME.Roots)
	for host, pair := range c.Server.Certificates {
		each(&pair.Cert, &pair.Key)
		c.Server.Certificates[host] = pair
	}
	for i, e := range c.Web.Guard {
		if socket, ok := strings.CutPrefix(e.To, "unix:"); ok {
			c.Web.Guard[i].To = "unix:" + replace(socket)
		}
	}
	for i := range c.Scripts.Programs {
		p := &c.Scripts.Programs[i]
		each(&p.CGI, &p.Socket, &p.Stderr)
	}
	for i := range c.Wiki.Static {
		each(&c.Wiki.Static[i].Dir)
	}
}

// addLaterRoutes keeps a route costly that a config's own list was written too early to name.
func (p *parser) addLaterRoutes() {
	for _, pattern := range route.Patterns(true) {
		if paths := &p.Bump.Paths; !slices.Contains(paths.Suspicious, pattern) {
			paths.Suspicious = append(paths.Suspicious, pattern)
		}
	}
}

// checkRedirects follows each from an address that fits it.
func (p *parser) checkRedirects() {
	const mostFollowed = 5 // by clients (Gemini 0.24, "Redirection")
	for _, first := range p.Wiki.Redirects {
		p.requireHost("wiki.redirects", first.Host)
		path := strings.Replace(first.From, "*", "x", 1)
		hops := 0
		for moved := true; moved && hops <= mostFollowed; {
			moved = false
			for _, r := range p.Wiki.Redirects {
				if to, fits := r.Apply(first.Host, path); fits {
					to, _, _ = strings.Cut(to, "?")
					path = urlpath.Unescape(to)
					moved = strings.HasPrefix(to, "/")
					hops++
					break
				}
			}
		}
		if hops > mostFollowed {
			p.fail("wiki.redirects", fmt.Errorf("%q leads in a circle, or through more than five redirects", first.From))
		}
	}
}

func (p *parser) requireHost(key, host string) {
	if host != "" && !slices.Contains(p.Server.Hosts, host) {
		p.fail(key, fmt.Errorf("%q is not in server.hosts", host))
	}
}

func (p *parser) checkHosts() {
	hosts := p.Server.Hosts
	if len(hosts) == 0 {
		p.fail("server.hosts", errors.New("needs at least one host"))
	}
	for i, host := range hosts {
		if slices.Index(hosts, host) < i {
			p.fail("server.hosts", fmt.Errorf("%q is there twice", host))
		}
	}
	for _, host := range slices.Sorted(maps.Keys(p.Server.Certificates)) {
		p.requireHost("server.certificates", host)
	}
}

func (p *parser) checkSpaces() {
	for _, space := range p.Wiki.Spaces {
		if host, _, found := strings.Cut(space, "/"); found {
			p.requireHost("wiki.spaces", host)
		}
	}
	var known []string
	for _, host := range p.Server.Hosts {
		for _, name := range p.Wiki.SpacesOf(host) {
			known = append(known, name, host+"/"+name)
			p.Bump.Paths.Spaces = append(p.Bump.Paths.Spaces, name)
		}
	}
	for _, space := range slices.Sorted(maps.Keys(p.Wiki.SpaceTokens)) {
		if !slices.Contains(known, space) {
			p.fail("wiki.space_tokens", fmt.Errorf("%q is not in wiki.spaces", space))
		}
	}
	for _, space := range p.Wiki.PrivateSpaces {
		if space != "" && !slices.Contains(known, space) { // "" has been refused already
			p.fail("wiki.private", fmt.Errorf("%q is not in wiki.spaces", space))
		}
	}
}

// checkMounts keeps keys, tokens and Phoebe's secrets out of static folders.
func (p *parser) checkMounts() {
	private := []string{p.file, p.StateDir(), p.Wiki.Dir, p.Web.TLS.Key, p.Bump.Log}
	for _, pair := range p.Server.Certificates {
		private = append(private, pair.Key)
	}
	for _, m := range p.Wiki.Static {
		p.requireHost("wiki.static", m.Host)
		p.Bump.Paths.Static = append(p.Bump.Paths.Static, m.Path)
		i := slices.IndexFunc(private, func(path string) bool { return path != "" && visibleIn(path, m.Dir) })
		if within(m.Dir, p.StateDir()) {
			i = 1
		}
		if i >= 0 {
			p.fail("wiki.static", fmt.Errorf("serving %q would give away %q; use a folder of its own", m.Dir, private[i]))
		}
	}
}

// visibleIn reports whether a mount of dir reaches path. Agate keeps its keys in a hidden folder.
func visibleIn(path, dir string) bool {
	relative, _ := filepath.Rel(realPath(dir), realPath(path))
	return within(path, dir) && !strings.HasPrefix(filepath.ToSlash(relative), static.AgateKeys+"/")
}

func within(path, dir string) bool {
	relative, err := filepath.Rel(realPath(dir), realPath(path))
	return err == nil && filepath.IsLocal(relative)
}

// realPath follows symbolic links as far as path exists.
func realPath(path string) string {
	path, _ = filepath.Abs(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil || filepath.Dir(path) == path {
		return resolved
	}
	return filepath.Join(realPath(filepath.Dir(path)), filepath.Base(path))
}
