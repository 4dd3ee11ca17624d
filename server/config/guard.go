package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"daphnis/internal/server/guard"
	"daphnis/server/gemini"
)

func guardEntry(v value) (e guard.Entry, err error) {
	rules := list(parsed(guard.ParseRule))
	err = table(v, map[string]setter{
		"host": set(&e.Host, parsed(gemini.CanonicalHost)), "to": set(&e.To, parsed(guard.CheckAddress)),
		"preset": set(&e.Preset, parsed(presetName)), "costly": set(&e.Own.Costly, rules), "open": set(&e.Own.Open, rules),
		"plain": set(&e.Own.Plain, rules),
	}, "preset", "costly", "open", "plain")
	return e, err
}

func presetName(name string) (string, error) {
	_, err := guard.FindPreset(name)
	return strings.ToLower(name), err
}

func writtenGuard(e guard.Entry) string {
	rules := func(key string, rules []guard.Rule) string {
		return optional(len(rules) > 0, key+" = "+listOf(rules, func(r guard.Rule) string { return quoted(r.String()) }))
	}
	return "{ host = " + quoted(e.Host) + ", to = " + quoted(e.To) + optional(e.Preset != "", "preset = "+quoted(e.Preset)) +
		rules("costly", e.Own.Costly) + rules("open", e.Own.Open) + rules("plain", e.Own.Plain) + " }"
}

// WebHosts returns the wikis' hosts, and then those of the guarded programs.
func (c *Config) WebHosts() []string {
	hosts := slices.Clone(c.Server.Hosts)
	for _, e := range c.Web.Guard {
		if !slices.Contains(hosts, e.Host) {
			hosts = append(hosts, e.Host)
		}
	}
	return hosts
}

func (p *parser) checkGuards() {
	var hosts []string
	for _, e := range p.Web.Guard {
		warn := func(format string, args ...any) {
			p.warnf("web.guard: %s %s", e.Host, fmt.Sprintf(format, args...))
		}
		if slices.Contains(hosts, e.Host) {
			p.fail("web.guard", fmt.Errorf("%q is there twice", e.Host))
		}
		hosts = append(hosts, e.Host)
		if slices.Contains(p.Server.Hosts, e.Host) {
			warn("is in server.hosts too, so that wiki is not on the web")
		}
		if e.Preset == "" && len(e.Own.Costly) == 0 {
			warn("has no preset and no costly rules, so only the limits on all requests apply")
		}
		if slices.Contains(p.Web.Listen, strings.TrimPrefix(e.To, "http://")) {
			p.fail("web.guard", fmt.Errorf("%q is this server's own web.listen", e.To))
		}
		preset, err := guard.FindPreset(e.Preset)
		if err == nil && !preset.Tested {
			const note = "the preset %q has not met its real program; try `daphnis replay --preset` on its log"
			p.Notes = append(p.Notes, fmt.Sprintf(note, e.Preset))
		}
	}
	if len(hosts) > 0 && len(p.Web.Listen) == 0 && !p.Web.ACME.On {
		p.fail("web.guard", errors.New("needs web.listen or web.acme"))
	}
}
