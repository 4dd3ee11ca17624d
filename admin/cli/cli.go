// Package cli is the command line. Results go to standard output, everything
// else to standard error.
package cli

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"golang.org/x/term"

	"daphnis/internal/base/hint"
	"daphnis/internal/base/textfile"
)

// defaultCapsule is the folder that commands use when given none.
const defaultCapsule = "capsule"

// Env is the world that a command runs in.
type Env struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Template       fs.FS // the files of a new capsule

	program string
}

type command struct {
	name, summary, help string
	// setUp declares the flags and returns the command proper.
	setUp func(*Env, *flag.FlagSet) func(args []string) error
}

func commands() []command {
	return []command{
		{"serve", "serve a capsule, making it if need be", serveHelp, serve},
		{"init", "make a capsule", initHelp, initCapsule},
		{"check", "check a capsule's config, certificates and wiki", checkHelp, check},
		{"status", "show the running capsule's status page", statusHelp, status},
		{"block", "block an address or a network", blockHelp, block},
		{"unblock", "end the blocks of an address or a network", unblockHelp, unblock},
		{"get", "fetch a Gemini URL", getHelp, get},
		{"put", "upload by Titan", putHelp, put},
		{"cert", "make a client certificate, or print a fingerprint", certHelp, cert},
		{"replay", "run the speed bump over a log", replayHelp, replayLogs},
		{"export", "write a static HTML copy of the wiki", exportHelp, export},
		{"erase", "remove a page or file with all its history", eraseHelp, erase},
		{"version", "print the version", versionHelp, printVersion},
	}
}

func overview() string {
	var list strings.Builder
	for _, c := range commands() {
		fmt.Fprintf(&list, "  %-8s %s\n", c.name, c.summary)
	}
	return "Daphnis is a Gemini wiki that defends itself against crawlers.\n\nUsage: daphnis COMMAND [ARGUMENTS]\n\n" +
		list.String() + "\n\"daphnis help COMMAND\" tells more.\n\nExample:\n  daphnis serve\n"
}

// usageError is a mistake in the arguments.
type usageError string

func (e usageError) Error() string { return string(e) }

// Main runs a command and returns the exit code: 1 for a failure, 2 for wrong usage.
func Main(args []string, env Env) int {
	env.program = args[0]
	if len(args) < 2 {
		fmt.Fprint(env.Stderr, overview())
		return 2
	}

	name := args[1]
	rest := args[2:]
	switch name {
	case "help", "-h", "-help", "--help":
		if len(rest) == 0 {
			fmt.Fprint(env.Stdout, overview())
			return 0
		}
		name = rest[0]
		rest = []string{"--help"}
	case "-version", "--version":
		name = "version"
	}

	distance := func(c command) int { return levenshtein.ComputeDistance(name, c.name) }
	c := slices.MinFunc(commands(), func(a, b command) int { return distance(a) - distance(b) })
	if c.name != name {
		advice := fmt.Sprintf(`did you mean %q? "daphnis help" lists them all`, c.name)
		env.report(hint.With(fmt.Errorf("unknown command %q", name), advice))
		return 2
	}
	return env.run(c, rest)
}

func (env *Env) run(c command, args []string) int {
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	do := c.setUp(env, flags)
	args, err := parseMixed(flags, args)
	if err == nil {
		err = do(args)
	}

	_, misused := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(env.Stdout, c.help)
		return 0
	case misused:
		usage, _, _ := strings.Cut(c.help, "\n\n")
		env.report(err)
		fmt.Fprintf(env.Stderr, "%s\nhint: \"daphnis help %s\" has an example\n", usage, c.name)
		return 2
	}
	env.report(err)
	return 1
}

// parseMixed lets flags follow other arguments, up to a "--".
func parseMixed(flags *flag.FlagSet, args []string) (plain []string, err error) {
	for len(args) > 0 {
		err := flags.Parse(args)
		if errors.Is(err, flag.ErrHelp) {
			return nil, err
		}
		if err != nil {
			return nil, usageError(err.Error())
		}

		rest := flags.Args()
		used := len(args) - len(rest)
		afterDashes := used > 0 && args[used-1] == "--"
		if len(rest) == 0 || afterDashes {
			return append(plain, rest...), nil
		}
		plain = append(plain, rest[0])
		args = rest[1:]
	}
	return plain, nil
}

func (env *Env) report(err error) {
	for line := range strings.SplitSeq(err.Error(), "\n") {
		fmt.Fprintln(env.Stderr, "error:", textfile.OneLine(line))
	}
	if advice := hint.Of(err); advice != "" {
		fmt.Fprintln(env.Stderr, "hint:", advice)
	}
}

// capsuleAnd splits "[DIR] ARG...", given how many arguments follow DIR.
func capsuleAnd(args []string, following int) (dir string, rest []string, err error) {
	switch len(args) - following {
	case 0:
		return defaultCapsule, args, nil
	case 1:
		return args[0], args[1:], nil
	}
	return "", nil, usageError("wrong number of arguments")
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
