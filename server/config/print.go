package config

import (
	"fmt"
	"log/slog"
	"maps"
	"net/netip"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"daphnis/bump"
	"daphnis/certs"
	"daphnis/internal/base/units"
	"daphnis/internal/base/urlpath"
	"daphnis/internal/server/guard"
	"daphnis/wiki"
)

// TOML returns every setting in force, as a config.toml for the same folder.
// Tokens are left out, so that it can be shown to others.
func (c *Config) TOML() string {
	shown := *c
	shown.Server.Certificates = maps.Clone(c.Server.Certificates)
	shown.Wiki.Static = slices.Clone(c.Wiki.Static)
	shown.Web.Guard = slices.Clone(c.Web.Guard)
	shown.Scripts.Programs = slices.Clone(c.Scripts.Programs)
	shown.eachPath(func(path string) string {
		if relative, err := filepath.Rel(c.Dir, path); err == nil && (!filepath.IsAbs(path) || filepath.IsLocal(relative)) {
			return filepath.ToSlash(relative)
		}
		return path
	})
	var b strings.Builder
	var current string
	for _, k := range shown.table() {
		name := k.name
		if section, rest, found := strings.Cut(name, "."); found {
			name = rest
			if section != current {
				current = section
				fmt.Fprintf(&b, "\n[%s]\n", section)
			}
		}
		if value := k.show(); strings.HasSuffix(name, "tokens") && len(value) > len("[]") {
			fmt.Fprintf(&b, "# %s is set, and not shown\n", name)
		} else {
			fmt.Fprintf(&b, "%s = %s\n", name, value)
		}
	}
	return b.String()
}

// quoted writes a basic string of TOML, whose escapes are not Go's.
func quoted(s string) string {
	var b strings.Builder
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case r == '\n':
			b.WriteString(`\n`)
		case r < ' ' || r >= 0x7f && r < 0xa0:
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}

func listOf[T any](items []T, write func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = write(item)
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

func tableOf[T any](entries map[string]T) string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		pairs = append(pairs, " "+quoted(name)+" = "+written(entries[name]))
	}
	return "{" + strings.Join(pairs, ",") + strings.Repeat(" ", min(1, len(pairs))) + "}"
}

func optional(applies bool, text string) string {
	if applies {
		return ", " + text
	}
	return ""
}

// written is the way back from a reader: a setting as TOML.
func written(v value) string {
	switch v := v.(type) {
	case bool, int:
		return fmt.Sprint(v)
	case int64:
		return quoted(units.Size(v))
	case time.Duration:
		return quoted(units.Duration(v))
	case slog.Level:
		return quoted(strings.ToLower(v.String()))
	case []string:
		return listOf(v, quoted)
	case Networks:
		return written([]netip.Prefix(v))
	case []netip.Prefix:
		return listOf(v, func(p netip.Prefix) string { return quoted(bump.Label(p)) })
	case []certs.Fingerprint:
		return listOf(v, func(f certs.Fingerprint) string { return quoted(f.String()) })
	case []*regexp.Regexp:
		return listOf(v, func(re *regexp.Regexp) string { return quoted(re.String()) })
	case map[string]string:
		return tableOf(v)
	case map[string][]string:
		return tableOf(v)
	case map[string]certs.Pair:
		return listOf(slices.Sorted(maps.Keys(v)), func(host string) string {
			return fmt.Sprintf("{ host = %s, cert = %s, key = %s }", quoted(host), quoted(v[host].Cert), quoted(v[host].Key))
		})
	case []bump.Question:
		return listOf(v, func(q bump.Question) string {
			return fmt.Sprintf("{ question = %s, answers = %s }", quoted(q.Text), written(q.Answers))
		})
	case []wiki.Mount:
		return listOf(v, writtenMount)
	case []guard.Entry:
		return listOf(v, writtenGuard)
	case []wiki.Redirect:
		return listOf(v, writtenRedirect)
	}
	return quoted(fmt.Sprint(v))
}

func writtenMount(m wiki.Mount) string {
	return "{ path = " + quoted(urlpath.EscapePath(m.Path)) + ", dir = " + quoted(m.Dir) +
		optional(m.Host != "", "host = "+quoted(m.Host)) +
		optional(m.Listing, "listing = true") +
		optional(m.Private, "private = true") + " }"
}

func writtenRedirect(r wiki.Redirect) string {
	return "{ from = " + quoted(strings.ReplaceAll(r.From, "%", "%25")) +
		optional(r.To != "", "to = "+quoted(r.To)) +
		optional(r.To == "", "gone = true") +
		optional(r.Temporary, "permanent = false") +
		optional(r.Host != "", "host = "+quoted(r.Host)) + " }"
}
