package config

import (
	"cmp"
	"fmt"
	"mime"
	"slices"
	"strings"

	"daphnis/internal/route"
)

func (p *parser) warnf(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}

// warn names what is valid, but risky or without effect.
func (p *parser) warn() {
	b := &p.Bump
	if !b.Enabled {
		p.warnf("the speed bump is off, and with it the lists of addresses and the web's rules on headers (bump.enabled)")
	}
	if b.Enabled && b.DryRun {
		p.warnf("the speed bump refuses nothing (bump.dry_run)")
	}
	if b.Enabled && !b.Asks() {
		p.warnf("the speed bump asks no questions, so slow and distributed crawlers get through (bump.questions, bump.restrict)")
	}
	if slices.Contains(p.Wiki.Tokens, "hello") {
		p.warnf("wiki.tokens holds Phoebe's default token, which everyone knows")
	}
	p.warnOfMediaTypes()
}

func (p *parser) warnOfMediaTypes() {
	// The top-level types of the IANA's registry.
	kinds := []string{"application", "audio", "font", "haptics", "image", "message", "model", "multipart", "text", "video"}
	for _, name := range p.Wiki.MIMETypes {
		if kind, _, _ := strings.Cut(name, "/"); !slices.Contains(kinds, kind) {
			meant, _, _ := strings.Cut(mime.TypeByExtension("."+kind), ";")
			p.warnf("wiki.mime_types: %q is no media type, so it allows nothing; write it like %q",
				name, cmp.Or(meant, "image/png"))
		} else if name == "image/jpg" {
			p.warnf(`wiki.mime_types: no program sends "image/jpg"; write "image/jpeg"`)
		}
	}
}

// noteOldDefaults finds keys that an earlier `init` wrote, and that now hold a setting back.
func (p *parser) noteOldDefaults() {
	later := route.Patterns(true)
	first := slices.DeleteFunc(route.Patterns(false), func(pattern string) bool { return slices.Contains(later, pattern) })
	slices.Sort(first)
	hasFirstPaths := slices.Equal(slices.Sorted(slices.Values(p.Bump.Paths.Suspicious)), first)

	const needless = "it is now 0, since bump.crawl does its work"
	for _, old := range []struct {
		key, advice string
		repeats     bool
	}{
		{"bump.crowd", needless, p.Bump.Crowd == 10},
		{"bump.share", needless, p.Bump.Share == 16},
		{"bump.robot_share", needless, p.Bump.RobotShare == 5},
		{"bump.network_doubt", needless, p.Bump.NetworkDoubt == 3},
		{"bump.suspicious_paths", "the newer costly routes are added to it all the same", hasFirstPaths},
	} {
		if old.repeats && p.lines[old.key] > 0 {
			message := fmt.Sprintf("%s only repeats a default that has since changed: %s. You can delete the key",
				old.key, old.advice)
			p.Notes = append(p.Notes, Problem{p.file, p.lines[old.key], message}.String())
		}
	}
}
