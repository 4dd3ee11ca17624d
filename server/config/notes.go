package config

import (
	"cmp"
	"fmt"
	"mime"
	"slices"
	"strings"

	"daphnis/internal/route"
)

// warn names what is valid, but risky or without effect.
func (p *parser) warn() {
	b := &p.Bump
	for _, w := range []struct {
		applies bool
		text    string
	}{
		{!b.Enabled, "the speed bump is off, and with it the lists of addresses and the web's rules on headers (bump.enabled)"},
		{b.Enabled && b.DryRun, "the speed bump refuses nothing (bump.dry_run)"},
		{b.Enabled && !b.Asks(), "the speed bump asks no questions, so slow and distributed crawlers get through (bump.questions, bump.restrict)"},
		{slices.Contains(p.Wiki.Tokens, "hello"), "wiki.tokens holds Phoebe's default token, which everyone knows"},
	} {
		if w.applies {
			p.Warnings = append(p.Warnings, w.text)
		}
	}
	// The top-level types of the IANA's registry.
	kinds := []string{"application", "audio", "font", "haptics", "image", "message", "model", "multipart", "text", "video"}
	for _, name := range p.Wiki.MIMETypes {
		if kind, _, _ := strings.Cut(name, "/"); !slices.Contains(kinds, kind) {
			meant, _, _ := strings.Cut(mime.TypeByExtension("."+kind), ";")
			p.Warnings = append(p.Warnings, fmt.Sprintf("wiki.mime_types: %q is no media type, so it allows nothing; write it like %q", name, cmp.Or(meant, "image/png")))
		} else if name == "image/jpg" {
			p.Warnings = append(p.Warnings, `wiki.mime_types: no program sends "image/jpg"; write "image/jpeg"`)
		}
	}
}

// noteOldDefaults finds keys that an earlier `init` wrote, and that now hold a setting back.
func (p *parser) noteOldDefaults() {
	first := slices.DeleteFunc(route.Patterns(false), func(pattern string) bool { return slices.Contains(route.Patterns(true), pattern) })
	sorted := func(list []string) []string { return slices.Sorted(slices.Values(list)) }
	const needless = "it is now 0, since bump.crawl does its work"
	for _, old := range []struct {
		key, advice string
		repeats     bool
	}{
		{"bump.crowd", needless, p.Bump.Crowd == 10},
		{"bump.share", needless, p.Bump.Share == 16},
		{"bump.robot_share", needless, p.Bump.RobotShare == 5},
		{"bump.network_doubt", needless, p.Bump.NetworkDoubt == 3},
		{"bump.suspicious_paths", "the newer costly routes are added to it all the same", slices.Equal(sorted(p.Bump.Paths.Suspicious), sorted(first))},
	} {
		if old.repeats && p.lines[old.key] > 0 {
			message := fmt.Sprintf("%s only repeats a default that has since changed: %s. You can delete the key", old.key, old.advice)
			p.Notes = append(p.Notes, Problem{p.file, p.lines[old.key], message}.String())
		}
	}
}
