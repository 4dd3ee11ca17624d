package config

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"daphnis/wiki"
)

// privacy binds wiki.private, which is true, false or a list of spaces.
func privacy(w *wiki.Settings) field {
	whole := bind(&w.Private, boolean)
	some := bind(&w.PrivateSpaces, list(parsed(spaceName)))
	return field{
		set: func(v value) error {
			if _, ok := v.(bool); ok {
				return whole.set(v)
			}
			return some.set(v)
		},
		show: func() string {
			if w.Private {
				return whole.show()
			}
			return some.show()
		},
	}
}

// checkPrivacy finds the settings by which something private would be public after all, or a reader an editor.
func (p *parser) checkPrivacy() {
	w := &p.Wiki
	editors := slices.Concat(w.Tokens, slices.Collect(maps.Values(w.NamedTokens)))
	for _, tokens := range w.SpaceTokens {
		editors = append(editors, tokens...)
	}
	for _, token := range w.ReaderTokens {
		isSame := func(other string) bool { return strings.TrimSpace(other) == strings.TrimSpace(token) }
		if token != "" && slices.ContainsFunc(editors, isSame) {
			p.fail("wiki.reader_tokens", errors.New("one of them is an editor's token too, so its readers could write"))
		}
	}

	for _, private := range w.Static {
		for _, public := range w.Static {
			if p.isPrivate(private) && !p.isPrivate(public) && within(private.Dir, public.Dir) {
				const mistake = "the public folder %q holds the private one, %q; move that out of it"
				p.fail("wiki.static", fmt.Errorf(mistake, public.Dir, private.Dir))
			}
		}
	}
	p.checkPrivateSpacesOnDisk()
	for _, m := range w.Static {
		if !p.isPrivate(m) {
			p.warnIfPartlyPrivate("wiki.static", m.Host, m.Path)
		}
	}

	anyPrivate := w.Private || len(w.PrivateSpaces) > 0 || slices.ContainsFunc(w.Static, p.isPrivate)
	if !anyPrivate && len(w.ReaderTokens)+len(w.Readers) > 0 {
		p.warnf("wiki.reader_tokens and wiki.readers have no effect, since nothing is private (wiki.private)")
	}
	if len(p.Server.Listen) == 0 && len(w.Readers)+len(p.Roster.Editors) > 0 {
		p.warnf("wiki.editors and wiki.readers have no effect, since Gemini is off (server.listen); use tokens")
	}
}

func (p *parser) checkPrivateSpacesOnDisk() {
	w := &p.Wiki
	for _, host := range p.Server.Hosts {
		for _, name := range w.SpacesOf(host) {
			if !p.listsAsPrivate(host, name) {
				continue
			}
			dir := filepath.Join(w.Dir, wiki.SpaceDir(p.Server.Hosts, host, name))
			for _, m := range w.Static {
				if !p.isPrivate(m) && (within(m.Dir, dir) || within(dir, m.Dir)) {
					const mistake = "serving %q would give away the private space %q; add private = true"
					p.fail("wiki.static", fmt.Errorf(mistake, m.Dir, name))
				}
			}
		}
	}
}

// isPrivate reports whether a folder is private, or is served only within spaces that are.
func (p *parser) isPrivate(m wiki.Mount) bool {
	_, public := p.hostsServing(m.Host, m.Path)
	return m.Private || p.Wiki.Private || len(public) == 0
}

// hostsServing sorts the hosts that serve a path by whether it lies in a private space there.
func (p *parser) hostsServing(only, path string) (private, public []string) {
	space, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
	for _, host := range p.Server.Hosts {
		switch {
		case only != "" && only != host:
		case p.listsAsPrivate(host, space):
			private = append(private, host)
		default:
			public = append(public, host)
		}
	}
	return private, public
}

// warnIfPartlyPrivate is for a folder or a program that all hosts share, though one keeps its space private.
func (p *parser) warnIfPartlyPrivate(key, only, path string) {
	private, public := p.hostsServing(only, path)
	if len(private) > 0 && len(public) > 0 {
		p.warnf("%s: %s is private on %s, but anyone can reach it on %s; give it host = %[3]q", key, path, private[0], public[0])
	}
}

func (p *parser) listsAsPrivate(host, space string) bool {
	spaces := p.Wiki.PrivateSpaces
	return slices.Contains(spaces, space) || slices.Contains(spaces, host+"/"+space)
}
