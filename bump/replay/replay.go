// Package replay runs the speed bump over logs, on their own clock, to show
// what a config would have done.
package replay

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"daphnis/bump"
	"daphnis/bump/agent"
	"daphnis/internal/base/textfile"
	"daphnis/internal/base/units"
	"daphnis/internal/server/guard"
	"daphnis/internal/traffic"
)

// tidyEvery is how often, in the log's time, the engine forgets old visitors.
const tidyEvery = time.Hour

// Replay is one run's setup.
type Replay struct {
	Settings bump.Settings
	Paths    *bump.Paths
	Agents   *agent.Rules
	Locator  bump.Locator // may be nil
	// Program, if set, has the logs taken for another program's.
	Program *guard.Rules
	// IsProxy, if set, says whose X-Forwarded-For is believed, where the log has it.
	IsProxy func(netip.Addr) bool

	// Answers lets every visitor answer at once when asked.
	Answers bool
	// Answering, if set, says who does.
	Answering func(netip.Addr) bool
	// Each, if set, gets every decision.
	Each func(Entry, bump.Decision) error
}

// Run replays the logs as one. A log that breaks off is an error, but the
// summary still covers what was read.
func (p *Replay) Run(ctx context.Context, logs ...*Log) (*Summary, error) {
	for _, l := range logs {
		defer l.spool.close()
	}

	engine := p.newEngine()
	summary := newSummary()
	var tidied time.Time
	for e, ok := next(logs); ok && ctx.Err() == nil; e, ok = next(logs) {
		if e.Time.Sub(tidied) > tidyEvery {
			engine.Tidy(e.Time)
			tidied = e.Time
		}
		if !e.isRequest() {
			engine = p.happen(engine, e.own)
			continue
		}
		if err := p.decide(engine, e, summary); err != nil {
			return summary, err
		}
	}

	errs := []error{ctx.Err()}
	for _, l := range logs {
		errs = append(errs, l.failure())
	}
	return summary, errors.Join(errs...)
}

func (p *Replay) newEngine() *bump.Engine {
	s := p.Settings
	// The point is to see what the rules do.
	s.Enabled = true
	s.DryRun = false
	// request applies the lists, since a pseudonym is on neither.
	s.Allow = nil
	s.Deny = nil

	engine := bump.New(s)
	engine.SetLocator(p.Locator)
	return engine
}

// decide puts one request to the engine, and passes the decision to the summary and to Each.
func (p *Replay) decide(engine *bump.Engine, e Entry, summary *Summary) error {
	r := p.request(&e)
	d := engine.Decide(e.Time, r)
	answers := p.Answers || p.Answering != nil && p.Answering(e.Addr)
	if d.Verdict == bump.Ask && answers {
		engine.Answer(e.Time, e.Addr, r.Pass, true)
		engine.Decide(e.Time, r) // the answer leads back
	}
	d.Robot = d.Robot && e.Headers != nil && p.Agents.PlainLinks

	summary.add(&e, r.Target, d)
	if p.Answering != nil {
		summary.sides.add(&e, r.Target, d, answers)
	}
	if p.Each == nil {
		return nil
	}
	return p.Each(e, d)
}

// happen repeats an event of bump.log that is no request, and returns the engine to go on with.
func (p *Replay) happen(engine *bump.Engine, l *traffic.Line) *bump.Engine {
	network, _ := l.Addr.Prefix(l.Bits)
	switch l.Event {
	case traffic.Right, traffic.Wrong:
		engine.Answer(l.Time, l.Addr, l.Pass, l.Event == traffic.Right)
	case traffic.Block:
		if network.IsValid() {
			_ = engine.BlockByAdmin(l.Time, network, l.Length) // it is logged only if there was room
		}
	case traffic.Unblock:
		engine.Unblock(l.Time, network)
	case traffic.Reset, traffic.Fresh:
		engine.Reset()
	case traffic.Start:
		restarted := p.newEngine()
		restarted.Restore(l.Time, engine.Snapshot(l.Time))
		restarted.Recall(l.Time, engine.Memo(l.Time))
		return restarted
	default:
	}
	return engine
}

// request returns what the server would have told the engine. Behind a trusted proxy, it corrects e.Addr.
func (p *Replay) request(e *Entry) bump.Request {
	if e.own != nil && e.own.Site != "" {
		return e.own.ToProgram()
	}
	target := p.Paths.Describe(e.asked())
	if e.own != nil {
		r := e.own.Request
		r.Target = target
		traffic.AddReferrer(&r, p.Paths, e.own.From)
		return r
	}

	if p.IsProxy != nil {
		e.Addr = agent.Client(e.Addr, e.forwarded, p.IsProxy)
	}
	r := bump.Request{Addr: e.Addr, Target: target, Ranged: e.Ranged, Origin: e.Origin, Missing: e.missing}
	var referrer string
	if e.Headers != nil {
		p.Agents.Apply(&r, *e.Headers)
		referrer = e.Headers.Referrer
	}
	if p.Program != nil {
		facts, _ := p.Program.Describe("", e.toProgram(), e.Origin, referrer)
		r.Target = facts.Target
		r.Referrer = facts.Referrer
		r.Missing = false // the server cannot know that beforehand
	} else {
		traffic.AddReferrer(&r, p.Paths, referrer)
	}

	holds := func(network netip.Prefix) bool { return network.Contains(e.Addr) }
	r.Trusted = slices.ContainsFunc(p.Settings.Allow, holds)
	if slices.ContainsFunc(p.Settings.Deny, holds) {
		r.Refusal = bump.RuleDenyList
	}
	return r
}

// Line writes a decision as "TIME ADDRESS VERDICT SECONDS RULE URL".
func Line(e Entry, d bump.Decision) string {
	return fmt.Sprintf("%s %s %s %d %s %s", e.Time.UTC().Format(traffic.TimeLayout),
		e.Addr, d.Verdict, units.Seconds(d.Wait), d.Rule, textfile.OneLine(e.URL))
}
