package admin

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"daphnis/bump"
	"daphnis/internal/base/units"
	"daphnis/internal/traffic"
	"daphnis/internal/visit"
)

const (
	usualBlock   = "1d"
	longestBlock = 365 * units.Day

	blockPrompt   = "Address or network to block, and for how long, such as: 192.0.2.0/24 7d"
	unblockPrompt = "Address or network to unblock"
)

func blockURL(duration, label string) string {
	return bump.BasePath + "/block/" + duration + "/" + label
}

func unblockURL(label string) string { return bump.BasePath + "/unblock/" + label }

// labelOf names what a block of prefix covers, which is at least one whole visitor.
func labelOf(prefix netip.Prefix) string { return bump.Label(bump.Widen(prefix)) }

// block serves block, which asks whom, and block/DURATION/ADDRESS.
func (p *Pages) block(r *visit.Request, target string) (visit.Reply, error) {
	duration, address, _ := strings.Cut(target, "/")
	if target == "" {
		fields := strings.Fields(typed(r))
		if len(fields) == 0 {
			return visit.Prompt(blockPrompt), nil
		}
		address = fields[0]
		duration = cmp.Or(strings.Join(fields[1:], " "), usualBlock)
	}

	prefix, err := bump.ParsePrefix(address)
	if err != nil {
		return badInput(err)
	}
	length, err := blockLength(duration, target == "" && r.Posted() != nil)
	if err != nil {
		return badInput(err)
	}
	if length < time.Second || length > longestBlock {
		return badInput(fmt.Errorf("a block lasts from 1s to %s; use bump.deny for longer", units.Duration(longestBlock)))
	}
	length = length.Truncate(time.Second)

	label := labelOf(prefix)
	if target == "" && r.Posted() == nil {
		return visit.Redirect(blockURL(units.Duration(length), label)), nil
	}
	return p.confirmed(r, fmt.Sprintf("Block %s for %s", label, units.Duration(length)), func() (visit.Reply, error) {
		return p.applyBlock(r.Time, prefix, length)
	})
}

// blockLength takes a bare number for seconds, but not from the browser's form,
// which acts without asking "Block … for 7s?" first.
func blockLength(text string, fromForm bool) (time.Duration, error) {
	if !fromForm && !strings.Contains(text, " ") {
		length, err := units.ParseDuration(text)
		if err == nil {
			return length, nil
		}
	}
	return units.ParseTypedDuration(text)
}

func (p *Pages) applyBlock(now time.Time, prefix netip.Prefix, length time.Duration) (visit.Reply, error) {
	if err := p.Engine.BlockByAdmin(now, prefix, length); err != nil {
		return failed(err)
	}
	p.Traffic.Note(now, traffic.Block, prefix, length)

	lines := []string{
		fmt.Sprintf("%s is blocked for %s. Answering the question does not lift this.", labelOf(prefix), units.Duration(length)),
	}
	switch settings := p.Engine.Settings(); {
	case !settings.Enabled || settings.DryRun:
		lines = append(lines, "But the speed bump refuses nobody now (bump.enabled, bump.dry_run).")
	case slices.ContainsFunc(settings.Allow, prefix.Overlaps):
		lines = append(lines, "But what is on bump.allow in config.toml is still served.")
	}
	return done("Block", lines...)
}

// unblock serves unblock, which asks whom, and unblock/ADDRESS.
func (p *Pages) unblock(r *visit.Request, target string) (visit.Reply, error) {
	if target == "" && typed(r) == "" {
		return visit.Prompt(unblockPrompt), nil
	}
	prefix, err := bump.ParsePrefix(cmp.Or(target, typed(r)))
	if err != nil {
		return badInput(err)
	}

	label := labelOf(prefix)
	if target == "" && r.Posted() == nil {
		return visit.Redirect(unblockURL(label)), nil
	}
	return p.confirmed(r, "Unblock "+label, func() (visit.Reply, error) {
		return p.applyUnblock(r.Time, prefix)
	})
}

func (p *Pages) applyUnblock(now time.Time, prefix netip.Prefix) (visit.Reply, error) {
	result := p.Engine.Unblock(now, prefix)
	p.Traffic.Note(now, traffic.Unblock, prefix, 0)

	lines := []string{cleared(result, labelOf(prefix))}
	if result.Within.IsValid() {
		lines = append(lines, fmt.Sprintf("It is still inside the blocked network %s, which you can unblock too.", result.Within))
	}
	if slices.ContainsFunc(p.Engine.Settings().Deny, prefix.Overlaps) {
		lines = append(lines, "It is still on bump.deny in config.toml.")
	}
	if result.Visitors+result.Networks > 0 {
		lines = append(lines, "To keep it from being blocked again, add it to bump.allow in config.toml.")
	}
	return done("Unblock", lines...)
}

func cleared(result bump.Unblocked, label string) string {
	switch {
	case result.Visitors+result.Networks > 0:
		visitors := units.Count(result.Visitors, "visitor")
		return fmt.Sprintf("Cleared %s and %s in %s.", visitors, units.Count(result.Networks, "network"), label)
	case result.Within.IsValid():
		return label + " had no block of its own."
	}
	return label + " was not blocked."
}

// typed returns what was entered at a prompt or in a form.
func typed(r *visit.Request) string {
	if posted := r.Posted(); posted != nil {
		return strings.TrimSpace(posted.Text)
	}
	return r.Input
}
