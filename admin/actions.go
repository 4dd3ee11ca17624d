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
	"daphnis/internal/desk"
	"daphnis/internal/route"
	"daphnis/internal/traffic"
	"daphnis/internal/visit"
	"daphnis/server/gemini"
	"daphnis/wiki/gemtext"
)

const (
	usualBlock   = "1d"
	longestBlock = 365 * units.Day

	blockPrompt   = "Address or network to block, and for how long, such as: 192.0.2.0/24 7d"
	unblockPrompt = "Address or network to unblock"
)

func badInput(err error) (visit.Reply, error) {
	var back gemtext.Doc
	back.Link(statusPath, "Status")
	return visit.Reply{}, visit.WithLinks(gemini.Errorf(gemini.StatusBadRequest, "%v", err), back)
}

// failed shows the cause: admins may see paths that visitors may not.
func failed(err error) (visit.Reply, error) {
	return visit.Reply{}, gemini.Errorf(gemini.StatusTemporaryFailure, "%v", err)
}

func done(title string, lines ...string) (visit.Reply, error) {
	var doc gemtext.Doc
	doc.Heading(1, title)
	for _, line := range lines {
		doc.Text(line)
	}
	doc.Gap()
	doc.Link(bump.BasePath+"/status", "Status")
	doc.Link(bump.BasePath, "Menu")
	return visit.Page(title, doc), nil
}

func (p *Pages) confirmed(r *visit.Request, question string, act func() (visit.Reply, error)) (visit.Reply, error) {
	switch {
	case r.Posted() != nil: // the door has checked where the form came from
		return act()
	case r.Web != nil:
		return askInBrowser(question, "Yes", statusPath), nil
	}
	declined, _ := done("Nothing was changed")
	return p.desk().Converse(&desk.Dialog{
		Request: r, Ticket: route.Find(r.Path, false).Ticket, Input: r.Input, Title: question, Declined: declined,
		Act: func(string) (visit.Reply, error) { return act() },
	}, "")
}

func (p *Pages) reset(r *visit.Request) (visit.Reply, error) {
	return p.confirmed(r, "Forget every visitor, block and count", func() (visit.Reply, error) {
		p.Engine.Reset()
		p.desk().Forget()
		p.Traffic.Note(r.Time, traffic.Reset, netip.Prefix{}, 0)
		return done("Reset", "The speed bump has forgotten every visitor, block and count.")
	})
}

func (p *Pages) save() (visit.Reply, error) {
	result, err := p.Daemon.SaveBlocks()
	if err != nil {
		return failed(err)
	}
	return done("Save", result)
}

func (p *Pages) load(r *visit.Request) (visit.Reply, error) {
	return p.confirmed(r, "Add the saved blocks, and those in Phoebe’s speed-bump.json, to the ones in force", func() (visit.Reply, error) {
		results, err := p.Daemon.LoadBlocks()
		if err != nil {
			return failed(err)
		}
		return done("Load", results...)
	})
}

func unblockURL(label string) string { return bump.BasePath + "/unblock/" + label }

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

// unblock serves unblock, which asks whom, and unblock/ADDRESS.
func (p *Pages) unblock(r *visit.Request, target string) (visit.Reply, error) {
	if target == "" && typed(r) == "" {
		return visit.Prompt(unblockPrompt), nil
	}
	prefix, err := bump.ParsePrefix(cmp.Or(target, typed(r)))
	if err != nil {
		return badInput(err)
	}
	label := bump.Label(bump.Widen(prefix))
	if target == "" && r.Posted() == nil {
		return visit.Redirect(unblockURL(label)), nil
	}
	return p.confirmed(r, "Unblock "+label, func() (visit.Reply, error) {
		result := p.Engine.Unblock(r.Time, prefix)
		p.Traffic.Note(r.Time, traffic.Unblock, prefix, 0)
		lines := []string{cleared(result, label)}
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
	label := bump.Label(bump.Widen(prefix))
	if target == "" && r.Posted() == nil {
		return visit.Redirect(blockURL(units.Duration(length), label)), nil
	}
	return p.confirmed(r, fmt.Sprintf("Block %s for %s", label, units.Duration(length)), func() (visit.Reply, error) {
		if err := p.Engine.BlockByAdmin(r.Time, prefix, length); err != nil {
			return failed(err)
		}
		p.Traffic.Note(r.Time, traffic.Block, prefix, length)
		lines := []string{
			fmt.Sprintf("%s is blocked for %s. Answering the question does not lift this.", label, units.Duration(length)),
		}
		switch settings := p.Engine.Settings(); {
		case !settings.Enabled || settings.DryRun:
			lines = append(lines, "But the speed bump refuses nobody now (bump.enabled, bump.dry_run).")
		case slices.ContainsFunc(settings.Allow, prefix.Overlaps):
			lines = append(lines, "But what is on bump.allow in config.toml is still served.")
		}
		return done("Block", lines...)
	})
}

func (p *Pages) find(r *visit.Request) (visit.Reply, error) {
	if r.Input == "" {
		return visit.Prompt("Address or network to find"), nil
	}
	prefix, err := bump.ParsePrefix(r.Input)
	if err != nil && len(p.desk().Writers(strings.TrimSpace(r.Input))) > 0 {
		return p.author(r, "")
	} else if err != nil {
		return badInput(err)
	}
	v := statusView{now: r.Time, Report: p.Engine.Report(r.Time, statusRows, prefix), settings: p.Engine.Settings()}
	v.inBrowser = r.Web != nil
	v.Networks = slices.DeleteFunc(v.Networks, func(b bump.NetworkBlock) bool { return !b.Network.Overlaps(prefix) })
	title := "Visitors in " + bump.Label(prefix)
	v.doc.Heading(1, title)
	if slices.ContainsFunc(v.settings.Allow, prefix.Overlaps) {
		v.doc.Text("It is on bump.allow in config.toml.")
	}
	if slices.ContainsFunc(v.settings.Deny, prefix.Overlaps) {
		v.doc.Text("It is on bump.deny in config.toml.")
	}
	v.tables()
	v.reasons()
	v.doc.Gap()
	v.doc.Link(statusPath, "Status")
	return v.page(title), nil
}
