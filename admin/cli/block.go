package cli

import (
	"flag"

	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/server/gemini"
)

const blockHelp = `Usage: daphnis block [--for TIME] [DIR] ADDRESS

Blocks an address or a network in the capsule in DIR (default "capsule"), which
must be running on this machine. Answering the question does not lift the block.

  --for TIME  how long, with a unit: 30m, 2h, "7 days"; from 1s to 365d (default 1d)

Example:
  daphnis block --for 7d my-capsule 192.0.2.0/24
`

const unblockHelp = `Usage: daphnis unblock [DIR] ADDRESS

Ends the blocks and probations of an address, or of all in a network, in the
capsule in DIR (default "capsule"), which must be running on this machine.

Example:
  daphnis unblock my-capsule 192.0.2.7
`

func block(env *Env, flags *flag.FlagSet) func([]string) error {
	length := flags.String("for", "1d", "")
	return func(args []string) error {
		d, err := units.ParseTypedDuration(*length)
		if err != nil {
			return usageError("--for: " + err.Error())
		}
		return env.actOnAddress("/block/"+units.Duration(d), args)
	}
}

func unblock(env *Env, _ *flag.FlagSet) func([]string) error {
	return func(args []string) error { return env.actOnAddress("/unblock", args) }
}

// actOnAddress gets a ticket for an admin's action, says yes, and prints the result.
func (env *Env) actOnAddress(action string, args []string) error {
	dir, rest, err := capsuleAnd(args, 1)
	if err != nil {
		return err
	}
	prefix, err := bump.ParsePrefix(rest[0])
	if err != nil {
		return usageError(err.Error())
	}

	admin, err := openAdmin(dir)
	if err != nil {
		return err
	}
	ticket, err := admin.get(bump.BasePath+action+"/"+bump.Label(prefix), gemini.StatusRedirect)
	if err != nil {
		return err
	}
	defer ticket.Body.Close()
	result, err := admin.get(ticket.Meta+"?yes", gemini.StatusSuccess)
	if err != nil {
		return err
	}
	defer result.Body.Close()
	_, err = printSentences(env.Stdout, result.Body)
	return err
}
