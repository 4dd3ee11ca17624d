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

// replayer is the replay command with its flags.
type replayer struct {
	env                     *Env
	configFile, preset      string
	answers, decisions, dns bool
	answering               config.Networks
}

func replayLogs(env *Env, flags *flag.FlagSet) func([]string) error {
	r := &replayer{env: env}
	flags.StringVar(&r.configFile, "config", "", "")
	flags.StringVar(&r.preset, "preset", "", "")
	flags.BoolVar(&r.answers, "answers", false, "")
	flags.Func("answering", "", r.addAnswering)
	flags.BoolVar(&r.decisions, "decisions", false, "")
	flags.BoolVar(&r.dns, "dns", false, "")
	return r.run
}

func (r *replayer) addAnswering(networks string) error {
	for text := range strings.SplitSeq(networks, ",") {
		network, err := bump.ParsePrefix(text)
		if err != nil {
			return err
		}
		r.answering = append(r.answering, network)
	}
	return nil
}

func (r *replayer) run(names []string) error {
	env := r.env
	if len(names) == 0 {
		return usageError("name at least one log")
	}
	if r.answers && r.answering != nil {
		return usageError("with --answers everyone answers, so give either that or --answering")
	}
	setup, err := r.newReplay()
	if err != nil {
		return err
	}

	meter := &progress{shown: time.Now()}
	defer meter.closeFiles()
	logs, err := meter.open(env.Stdin, names)
	if err != nil {
		return err
	}
	if isTerminal(env.Stderr) && (!r.decisions || !isTerminal(env.Stdout)) {
		meter.terminal = env.Stderr
	}

	out := bufio.NewWriter(env.Stdout)
	hasReferrers := false
	setup.Each = func(e replay.Entry, d bump.Decision) error {
		if e.Headers != nil && e.Headers.Referrer != "" {
			hasReferrers = true
		}
		if !r.decisions {
			return nil
		}
		_, err := fmt.Fprintln(out, replay.Line(e, d))
		return err
	}
	summary, err := setup.Run(context.Background(), logs...)
	meter.clear()

	env.reportSkipped(logs)
	if summary.All.All() == 0 && err == nil {
		return hint.With(errors.New("no requests were found"), `"daphnis help replay" lists the formats`)
	}
	if r.preset != "" && !hasReferrers {
		const warning = "no request has a Referer, so every visitor seems cold, and more are asked than would be"
		fmt.Fprintln(env.Stderr, "warning:", warning)
	}
	if !r.decisions {
		fmt.Fprint(out, summary)
	}
	return errors.Join(err, out.Flush())
}

func (env *Env) reportSkipped(logs []*replay.Log) {
	for _, l := range logs {
		if l.Skipped > 0 {
			lines := units.Count(l.Skipped, "line")
			fmt.Fprintf(env.Stderr, "note: %s: %s skipped, which tell of no request\n", l.Name, lines)
		}
		if l.Unreadable > 0 {
			lines := units.Count(l.Unreadable, "unreadable line")
			fmt.Fprintf(env.Stderr, "warning: %s: %s skipped, starting with %v\n", l.Name, lines, l.BadLines)
		}
	}
}

func (r *replayer) newReplay() (*replay.Replay, error) {
	c, err := r.loadConfig()
	if err != nil {
		return nil, err
	}
	var verify agent.Verifier
	if r.dns {
		verify = agent.NewDNS(lookup.Resolver(c.Bump.DNSServer)).Wait
	}

	setup := &replay.Replay{
		Settings: c.Bump.Settings,
		Paths:    &c.Bump.Paths,
		Agents:   agent.New(c.Web.Agents, verify),
		IsProxy:  c.Web.TrustedProxies.Contains,
		Answers:  r.answers,
	}
	if r.answering != nil {
		setup.Answering = r.answering.Contains
	}
	if r.preset != "" {
		setup.Program, err = programRules(c, r.preset)
		if err != nil {
			return nil, err
		}
	}
	if c.Bump.ASNDatabase != "" {
		setup.Locator, err = asn.Open(c.Bump.ASNDatabase)
		if err != nil {
			return nil, err
		}
	}
	return setup, nil
}

// loadConfig returns the defaults unless --config was given.
func (r *replayer) loadConfig() (*config.Config, error) {
	if r.configFile == "" {
		return config.Parse(config.FileName, nil)
	}
	return config.LoadFile(r.configFile)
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
