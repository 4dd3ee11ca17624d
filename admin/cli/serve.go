package cli

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"daphnis/server"
)

const serveHelp = `Usage: daphnis serve [DIR]

Serves the capsule in DIR (default "capsule"). If DIR is absent or empty, a new
capsule is made there first, as init would make it. Saving config.toml applies
it, and so does SIGHUP.
SIGTERM or Ctrl-C lets requests in flight finish; a second one stops at once.

Example:
  daphnis serve my-capsule
`

func serve(env *Env, _ *flag.FlagSet) func([]string) error {
	return func(args []string) error {
		dir, _, err := capsuleAnd(args, 0)
		if err != nil {
			return err
		}
		if isVacant(dir) {
			if err := makeCapsule(env.Template, dir, "", env.Stderr); err != nil {
				return err
			}
			fmt.Fprintf(env.Stdout, "Made a new capsule in %s.\n", dir)
		}

		stops := make(chan os.Signal, 2)
		reloads := make(chan os.Signal, 1)
		signal.Notify(stops, os.Interrupt, syscall.SIGTERM)
		signal.Notify(reloads, syscall.SIGHUP)
		defer signal.Stop(stops)
		defer signal.Stop(reloads)

		s, err := server.Start(dir, env.Stderr)
		if err != nil {
			return err
		}
		tuneCollector()
		env.welcome(s)
		for {
			select {
			case <-reloads:
				s.Reload()
			case <-stops:
				ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
				defer cancel()
				return s.Shutdown(ctx)
			}
		}
	}
}
