package cli

import (
	"errors"
	"flag"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"daphnis/internal/base/hint"
	"daphnis/internal/base/units"
	"daphnis/internal/base/urlpath"
	"daphnis/server/config"
	"daphnis/wiki"
	"daphnis/wiki/store"
)

const exportHelp = `Usage: daphnis export [--private] [DIR] OUT

Writes the current pages, files and static folders of the capsule in DIR (default
"capsule") to the new folder OUT, as HTML whose links work from any place. It
names each dead link, and is safe while the server runs.

  --private  include what is private; anyone who gets the copy can read that

Example:
  daphnis export my-capsule public_html
`

func export(env *Env, flags *flag.FlagSet) func([]string) error {
	withPrivate := flags.Bool("private", false, "")
	return func(args []string) error {
		dir, rest, err := capsuleAnd(args, 1)
		if err != nil {
			return err
		}
		c, w, err := inspect(dir)
		if err != nil {
			return err
		}
		defer w.Close()

		out := rest[0]
		if !isVacant(out) {
			return hint.With(fmt.Errorf("%q is not an empty folder", out), "name a new one; export overwrites nothing")
		}
		private := privateParts(c.Wiki)
		switch {
		case *withPrivate:
			makePublic(&c.Wiki)
		case c.Wiki.Private:
			return hint.With(errors.New("the whole wiki is private"), "add --private to export it all the same")
		case len(private) > 0:
			fmt.Fprintf(env.Stderr, "note: left out as private: %s; --private includes them\n", strings.Join(private, ", "))
		}

		site, err := wiki.New(w, wiki.Options{Settings: c.Wiki, Hosts: c.Server.Hosts})
		if err != nil {
			return err
		}
		written, err := site.ExportChecking(out, func(page, link string) {
			if leadsToProgram(c, page, link) {
				fmt.Fprintf(env.Stderr, "note: %q links to a Gemini program, %q, which the copy cannot run\n", page, link)
			} else {
				fmt.Fprintf(env.Stderr, "warning: %q has a dead link, to %q\n", page, link)
			}
		})
		fmt.Fprintf(env.Stdout, "Wrote %s to %s.\n", units.Count(written, "file"), out)
		return err
	}
}

// leadsToProgram reports whether a link within a capsule names the path of a program, on any host.
func leadsToProgram(c *config.Config, page, link string) bool {
	target, err := (&url.URL{Path: page}).Parse(link)
	if err != nil {
		return false
	}
	for _, program := range c.Scripts.Programs {
		if _, isUnder := urlpath.Under(target.Path, program.Path); isUnder {
			return true
		}
	}
	return false
}

func privateParts(s wiki.Settings) []string {
	parts := slices.Clone(s.PrivateSpaces)
	for _, m := range s.Static {
		if m.Private {
			parts = append(parts, m.Path)
		}
	}
	return parts
}

func makePublic(s *wiki.Settings) {
	s.Private = false
	s.PrivateSpaces = nil
	for i := range s.Static {
		s.Static[i].Private = false
	}
}

// inspect opens a capsule's wiki in a way that is safe while the server runs.
func inspect(dir string) (*config.Config, *store.Wiki, error) {
	c, err := config.Load(dir)
	if err != nil {
		return nil, nil, err
	}
	w, err := store.Inspect(c.Wiki.Dir)
	return c, w, err
}
