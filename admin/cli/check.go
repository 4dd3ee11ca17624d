package cli

import (
	"errors"
	"flag"
	"fmt"

	"daphnis/internal/base/hint"
	"daphnis/internal/base/textfile"
	"daphnis/internal/base/units"
	"daphnis/server"
	"daphnis/server/config"
)

const checkHelp = `Usage: daphnis check [--print] [DIR]

Checks the config, the certificates and the wiki of the capsule in DIR (default
"capsule"), and lists every problem. It exits with 1 if there is any. It also
warns of files and settings that the server would pass over. It changes nothing,
and is safe while the server runs.

  --print  write every setting in force, as TOML and without the tokens

Example:
  daphnis check my-capsule
`

func check(env *Env, flags *flag.FlagSet) func([]string) error {
	printing := flags.Bool("print", false, "")
	return func(args []string) error {
		dir, _, err := capsuleAnd(args, 0)
		if err != nil {
			return err
		}
		c, err := config.Load(dir)
		if _, mistakes := errors.AsType[config.Problems](err); mistakes {
			return hint.With(err, "certificates and wiki are checked once the config is right")
		}
		if err != nil {
			return err
		}

		verdict := env.Stdout
		if *printing {
			fmt.Fprint(env.Stdout, c.TOML())
			verdict = env.Stderr
		}
		for _, note := range c.Notes {
			fmt.Fprintln(env.Stderr, "note:", note)
		}

		findings := server.Check(c)
		for _, warning := range findings.Warnings {
			fmt.Fprintln(env.Stderr, "warning:", textfile.OneLine(warning))
		}
		for _, problem := range findings.Problems {
			env.report(problem)
		}

		if n := len(findings.Problems); n > 0 {
			return fmt.Errorf("%s has %s", dir, units.Count(n, "problem"))
		}
		pages := units.Count(findings.Pages, "page")
		if len(findings.Warnings) > 0 {
			fmt.Fprintf(verdict, "%s can be served, with %s: %s.\n", dir, units.Count(len(findings.Warnings), "warning"), pages)
		} else {
			fmt.Fprintf(verdict, "%s is in order: %s.\n", dir, pages)
		}
		return nil
	}
}
