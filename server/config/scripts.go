package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
	"daphnis/server/gemini"
	"daphnis/server/internal/scripts"
	"daphnis/wiki"
)

const (
	scriptsKey = "wiki.programs"
	unixScheme = "unix:"
)

func scriptsField(programs *[]scripts.Program) field {
	return field{set(programs, list(script)), func() string { return listOf(*programs, writtenScript) }}
}

func script(v value) (scripts.Program, error) {
	p := scripts.Program{Like: scripts.Jetforce, Timeout: scripts.DefaultTimeout}
	err := table(v, map[string]setter{
		"path":    set(&p.Path, parsed(mountPath)),
		"host":    set(&p.Host, parsed(gemini.CanonicalHost)),
		"cgi":     set(&p.CGI, filled),
		"scgi":    set(&p.SCGI, parsed(scgiAddress)),
		"like":    set(&p.Like, oneOf(scripts.Jetforce, scripts.Gemserv, scripts.Gmid, scripts.MollyBrown, scripts.GmCapsule)),
		"timeout": set(&p.Timeout, duration(100*time.Millisecond, time.Hour)),
		"stderr":  set(&p.Stderr, filled),
	}, "host", "cgi", "scgi", "like", "timeout", "stderr")
	switch {
	case err != nil:
		return p, err
	case p.Path == "/":
		return p, errors.New(`the path "/" is the wiki's; choose one like "/cgi-bin"`)
	case (p.CGI == "") == (p.SCGI == ""):
		return p, fmt.Errorf("%q needs either cgi, a folder, or scgi, an address", p.Path)
	case p.CGI == "" && p.Stderr != "":
		return p, fmt.Errorf("%q: stderr is for cgi only", p.Path)
	}
	if socket, isUnix := strings.CutPrefix(p.SCGI, unixScheme); isUnix {
		p.Socket = socket
		p.SCGI = ""
	}
	return p, nil
}

// scgiAddress takes whatever has a slash for a socket.
func scgiAddress(s string) (string, error) {
	socket, isUnix := strings.CutPrefix(s, unixScheme)
	isFile := isUnix || strings.Contains(s, "/")
	if isFile && socket != "" && !strings.Contains(s, "://") {
		return unixScheme + socket, nil
	}
	host, port, _ := net.SplitHostPort(s)
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil || number == 0 || host == "" {
		return "", fmt.Errorf(`%q is neither like "127.0.0.1:4000" nor like "unix:/run/app.sock"`, s)
	}
	return s, nil
}

func writtenScript(p scripts.Program) string {
	return "{ path = " + quoted(urlpath.EscapePath(p.Path)) +
		optional(p.Host != "", "host = "+quoted(p.Host)) +
		optional(p.CGI != "", "cgi = "+quoted(p.CGI)) +
		optional(p.CGI == "", "scgi = "+quoted(cmp.Or(p.SCGI, unixScheme+p.Socket))) +
		optional(p.Stderr != "", "stderr = "+quoted(p.Stderr)) +
		", like = " + written(p.Like) + ", timeout = " + written(p.Timeout) + " }"
}

func (p *parser) checkScripts() {
	programs := p.Scripts.Programs
	for i, s := range programs {
		p.requireHost(scriptsKey, s.Host)
		p.Bump.Paths.Static = append(p.Bump.Paths.Static, s.Path)
		collides := func(other scripts.Program) bool { return other.Path == s.Path && (s.Host == "" || other.IsOn(s.Host)) }
		if slices.ContainsFunc(programs[:i], collides) {
			p.fail(scriptsKey, fmt.Errorf("%q is there twice", s.Path))
		}
		p.fail(scriptsKey, p.checkScriptPath(s))
		p.fail(scriptsKey, p.checkScriptFolder(s.CGI))
		p.fail(scriptsKey, p.checkStderr(s.Stderr))
		p.fail(scriptsKey, p.checkScriptPrivacy(s))
		p.warnOfRedirects(s)
		if !p.isPrivateScript(s) {
			p.warnIfPartlyPrivate(scriptsKey, s.Host, s.Path)
		}
	}
	if len(programs) > 0 && len(p.Server.Listen) == 0 {
		p.warnf("%s has no effect, since Gemini is off (server.listen)", scriptsKey)
	}
}

// checkScriptPath keeps a program off the routes of a space.
func (p *parser) checkScriptPath(s scripts.Program) error {
	space, rest, _ := strings.Cut(s.Path[1:], "/")
	for _, host := range p.Server.Hosts {
		inSpace := s.IsOn(host) && slices.Contains(p.Wiki.SpacesOf(host), space)
		if inSpace && (rest == "" || !route.Mountable("/"+rest)) {
			return fmt.Errorf("the space %q uses %s itself; choose a path like /%s/cgi-bin", space, s.Path, space)
		}
	}
	return nil
}

// checkScriptFolder sees to it that no upload is run, and no script is served.
func (p *parser) checkScriptFolder(dir string) error {
	overlaps := func(other string) bool { return within(dir, other) || within(other, dir) }
	switch {
	case dir == "":
		return nil
	case overlaps(p.Wiki.Dir):
		return fmt.Errorf("%q overlaps the wiki's folder, which visitors write to; use a folder of its own", dir)
	case overlaps(p.StateDir()):
		return fmt.Errorf("%q overlaps %q; use a folder of its own", dir, p.StateDir())
	}
	for _, m := range p.Wiki.Static {
		if overlaps(m.Dir) {
			return fmt.Errorf("the static folder %q would give away the scripts in %q; move one out of the other", m.Dir, dir)
		}
	}
	return nil
}

func (p *parser) isPrivateScript(s scripts.Program) bool {
	covers := func(m wiki.Mount) bool {
		_, isUnder := urlpath.Under(s.Path, m.Path)
		return m.Private && isUnder
	}
	return p.isPrivate(wiki.Mount{Path: s.Path, Host: s.Host}) || slices.ContainsFunc(p.Wiki.Static, covers)
}

// checkScriptPrivacy finds a public path to a private program.
func (p *parser) checkScriptPrivacy(private scripts.Program) error {
	if !p.isPrivateScript(private) {
		return nil
	}
	for _, public := range p.Scripts.Programs {
		holdsIt := private.CGI != "" && public.CGI != "" && within(private.CGI, public.CGI)
		if holdsIt && !p.isPrivateScript(public) {
			return fmt.Errorf("anyone could run the private scripts in %q at %s; move them out of %q",
				private.CGI, public.Path, public.CGI)
		}
	}
	return nil
}

func (p *parser) warnOfRedirects(s scripts.Program) {
	for _, r := range p.Wiki.Redirects {
		if _, fits := r.Apply(cmp.Or(s.Host, r.Host), s.Path+"/*"); fits {
			p.warnf("wiki.redirects takes %q elsewhere, which hides the program at %s", r.From, s.Path)
		}
	}
}

func (p *parser) checkStderr(file string) error {
	if file != "" && (within(file, p.file) || file == p.Bump.Log) {
		return fmt.Errorf("%q is in use already; name a file of its own for the errors", file)
	}
	served := []string{p.Wiki.Dir}
	for _, m := range p.Wiki.Static {
		served = append(served, m.Dir)
	}
	for _, dir := range served {
		if file != "" && within(file, dir) {
			return fmt.Errorf("visitors could read the errors in %q; keep that file out of %q", file, dir)
		}
	}
	return nil
}
