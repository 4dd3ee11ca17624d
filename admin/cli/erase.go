package cli

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"slices"

	"golang.org/x/text/unicode/norm"

	"daphnis/internal/base/hint"
	"daphnis/server/config"
	"daphnis/server/gemini"
	"daphnis/wiki"
	"daphnis/wiki/store"
)

const eraseHelp = `Usage: daphnis erase [--space NAME] [--host NAME] [--file] [DIR] PAGE

Removes a page from the capsule in DIR (default "capsule") for good: its text,
its revisions and its lines in the change log. It is meant for spam, cannot be
undone, and is safe while the server runs. If PAGE is only a page's former name,
that name is taken out of its history, and the page stays.

  --space NAME  the page's space
  --host NAME   its host, if there are several
  --file        erase an uploaded file instead of a page

Example:
  daphnis erase my-capsule "Cheap pills"
`

func erase(env *Env, flags *flag.FlagSet) func([]string) error {
	spaceName := flags.String("space", "", "")
	hostName := flags.String("host", "", "")
	file := flags.Bool("file", false, "")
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

		spaceDir, err := findSpace(c, *hostName, norm.NFC.String(*spaceName))
		if err != nil {
			return err
		}
		space, err := w.Space(spaceDir)
		if err != nil {
			return err
		}
		return env.eraseIn(space, norm.NFC.String(rest[0]), *file)
	}
}

// findSpace returns the folder of the space that --host and --space name.
func findSpace(c *config.Config, hostName, spaceName string) (string, error) {
	hosts := c.Server.Hosts
	host, _ := gemini.CanonicalHost(cmp.Or(hostName, hosts[0]))
	switch {
	case hostName == "" && len(hosts) > 1:
		return "", usageError("this capsule has several hosts; name one with --host")
	case !slices.Contains(hosts, host):
		return "", fmt.Errorf("%q is not in server.hosts", hostName)
	case spaceName != "" && !slices.Contains(c.Wiki.SpacesOf(host), spaceName):
		return "", fmt.Errorf("%q is not in wiki.spaces", spaceName)
	}
	return wiki.SpaceDir(hosts, host, spaceName), nil
}

// eraseIn erases a page or a file, and says what is left of it.
func (env *Env) eraseIn(space *store.Space, name string, isFile bool) error {
	movedTo := space.MovedTo(name)
	revisions, _ := space.Revisions(name) // erasing says what is wrong
	isPage := revisions.Current > 0 || len(revisions.Kept) > 0 || len(space.History(name, 0, 1)) > 0

	err := space.Erase(name, isFile)
	switch {
	case errors.Is(err, store.ErrNotFound):
		const advice = "give the name as the index shows it; an upload needs --file"
		return hint.With(fmt.Errorf("there is no trace of %q", name), advice)
	case err != nil:
		return fmt.Errorf("cannot erase %q: %w", name, err)
	case isFile || movedTo == "":
		fmt.Fprintf(env.Stdout, "Erased %q.\n", name)
	case isPage:
		fmt.Fprintf(env.Stdout, "Erased %q. The history of %q still says that it once had this name; "+
			"erase the name again to remove that.\n", name, movedTo)
	default:
		fmt.Fprintf(env.Stdout, "Erased only the former name %q. The page is still there, as %q.\n", name, movedTo)
	}
	return nil
}
