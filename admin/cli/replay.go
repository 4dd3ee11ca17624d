package cli

import (
	"bufio"
	"context"
	"errors"
	"flag"
	"fmt"
	"strings"
	"time"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/bump/asn"
	"daphnis/bump/replay"
	"daphnis/internal/base/hint"
	"daphnis/internal/base/units"
	"daphnis/internal/bump/lookup"
	"daphnis/internal/server/guard"
	"daphnis/server/config"
)

const replayHelp = `Usage: daphnis replay [--config FILE] [--preset NAME] [--answers | --answering NETWORK] [--decisions] LOG...

Runs the speed bump over logs, on their own clock, and prints who would be asked
or blocked and why. A log is the one that bump.log names, or Caddy's, or in
Common or Combined Log Format, or has lines of "TIME ADDRESS URL". It may be
gzipped, or come from journalctl, syslog or a container engine, and "-" is
standard input. All lines are sorted by time.

  --config FILE  use the limits in this config.toml (default: the defaults)
  --preset NAME  take the logs for those of a guarded program, such as cgit; or
                 name a host of web.guard in the config, for its own rules too
  --answers      let every visitor answer when asked, as people would
  --answering NETWORK
                 let only the visitors in it answer, and count them apart; give
                 it several times, or with commas, for several networks
  --decisions    print "TIME ADDRESS VERDICT SECONDS RULE URL" for each request
  --dns          look up those who claim to be search engines (web.verify_bots)

Example:
  daphnis replay --config capsule/config.toml --answers access.log
`

func replayLogs(env *Env, flags *flag.FlagSet) func([]string) error {
	file := flags.String("config", "", "")
	answers := flags.Bool("answers", false, "")
	decisions := flags.Bool("decisions", false, "")
	dns := flags.Bool("dns", false, "")
	preset := flags.String("preset", "", "")
	var answering config.Networks
	flags.Func("answering", "", func(value string) error {
		for text := range strings.SplitSeq(value, ",") {
			network, err := bump.ParsePrefix(text)
			if err != nil {
				return err
			}
			answering = append(answering, network)
		}
		return nil
	})
	return func(args []string) error {
		if len(args) == 0 {
			return usageError("name at least one log")
		}
		if *answers && answering != nil {
			return usageError("with --answers everyone answers, so give either that or --answering")
		}
		run, err := newReplay(*file, *preset, *dns)
		if err != nil {
			return err
		}
		meter := &progress{shown: time.Now()}
		defer meter.closeFiles()
		logs, err := meter.open(env.Stdin, args)
		if err != nil {
			return err
		}
		if isTerminal(env.Stderr) && (!*decisions || !isTerminal(env.Stdout)) {
			meter.terminal = env.Stderr
		}
		out := bufio.NewWriter(env.Stdout)
		run.Answers = *answers
		if answering != nil {
			run.Answering = answering.Contains
		}
		hasReferrers := false
		run.Each = func(e replay.Entry, d bump.Decision) error {
			hasReferrers = hasReferrers || e.Headers != nil && e.Headers.Referrer != ""
			if !*decisions {
				return nil
			}
			_, err := fmt.Fprintln(out, replay.Line(e, d))
			return err
		}
		summary, err := run.Run(context.Background(), logs...)
		meter.clear()
		for _, l := range logs {
			if l.Skipped > 0 {
				fmt.Fprintf(env.Stderr, "note: %s: %s skipped, which tell of no request\n", l.Name, units.Count(l.Skipped, "line"))
			}
			if l.Unreadable > 0 {
				fmt.Fprintf(env.Stderr, "warning: %s: %s skipped, starting with %v\n", l.Name, units.Count(l.Unreadable, "unreadable line"), l.BadLines)
			}
		}
		if summary.All.All() == 0 && err == nil {
			return hint.With(errors.New("no requests were found"), `"daphnis help replay" lists the formats`)
		}
		if *preset != "" && !hasReferrers {
			fmt.Fprintln(env.Stderr, "warning: no request has a Referer, so every visitor seems cold, and more are asked than would be")
		}
		if !*decisions {
			fmt.Fprint(out, summary)
		}
		return errors.Join(err, out.Flush())
	}
}

func newReplay(file, preset string, dns bool) (*replay.Replay, error) {
	c, err := config.Parse(config.FileName, nil)
	if file != "" {
		c, err = config.LoadFile(file)
	}
	if err != nil {
		return nil, err
	}
	var verify agent.Verifier
	if dns {
		verify = agent.NewDNS(lookup.Resolver(c.Bump.DNSServer)).Wait
	}
	run := &replay.Replay{Settings: c.Bump.Settings, Paths: &c.Bump.Paths, Agents: agent.New(c.Web.Agents, verify), IsProxy: c.Web.TrustedProxies.Contains}
	if preset != "" {
		run.Program, err = programRules(c, preset)
	}
	if err == nil && c.Bump.ASNDatabase != "" {
		run.Locator, err = asn.Open(c.Bump.ASNDatabase)
	}
	return run, err
}

// programRules returns the rules of a guarded host, or else of a preset.
func programRules(c *config.Config, name string) (*guard.Rules, error) {
	for _, e := range c.Web.Guard {
		if e.Host == name {
			return e.Rules()
		}
	}
	return guard.Entry{Preset: name}.Rules()
}
