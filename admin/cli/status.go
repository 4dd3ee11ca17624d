package cli

import (
	"errors"
	"flag"
	"fmt"
	"strings"

	"daphnis/bump"
	"daphnis/internal/route"
	"daphnis/server/gemini"
)

const statusHelp = `Usage: daphnis status [--web] [DIR]

Shows the speed bump's status page of the capsule in DIR (default "capsule"),
which must be running on this machine. It uses the capsule's admin certificate.

  --web  print an address that signs a browser in to that page instead; it is
         good once, for five minutes

Example:
  daphnis status my-capsule
`

func status(env *Env, flags *flag.FlagSet) func([]string) error {
	inBrowser := flags.Bool("web", false, "")
	return func(args []string) error {
		dir, _, err := capsuleAnd(args, 0)
		if err != nil {
			return err
		}
		admin, err := openAdmin(dir)
		if err != nil {
			return err
		}
		if *inBrowser {
			return env.printInvitation(admin)
		}
		reply, err := admin.get(bump.BasePath+"/status", gemini.StatusSuccess)
		if err != nil {
			return err
		}
		defer reply.Body.Close()
		return env.print(reply.Body)
	}
}

// printInvitation leaves the address alone on standard output.
func (env *Env) printInvitation(admin *adminClient) error {
	reply, err := admin.get(route.InvitePath, gemini.StatusSuccess)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	var words strings.Builder
	links, err := printSentences(&words, reply.Body)
	if err != nil {
		return err
	}
	if len(links) == 0 {
		return errors.New(strings.TrimSpace(words.String()))
	}
	fmt.Fprint(env.Stderr, words.String())
	fmt.Fprintln(env.Stdout, links[0])
	return nil
}
