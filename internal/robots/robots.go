// Package robots merges an operator's robots.txt with ours (RFC 9309).
package robots

import (
	"slices"
	"strconv"
	"strings"
)

type rule struct {
	allow bool
	path  string
}

type group struct {
	agent string
	rules []rule
	delay float64
}

// file is parsed robots.txt. Its first group is the one for "*".
type file struct {
	groups []*group
	other  []string // Sitemap lines and the like
}

func (f *file) read(text []byte) {
	var current []*group
	inRules := true
	for line := range strings.Lines(string(text)) {
		line, _, _ = strings.Cut(line, "#")
		key, value, found := strings.Cut(line, ":")
		key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
		if key == "user-agent" {
			if inRules {
				current, inRules = nil, false
			}
			current = append(current, f.groupOf(value))
			continue
		}
		if key != "allow" && key != "disallow" && key != "crawl-delay" {
			if found && !strings.ContainsAny(key, " \t") {
				f.other = append(f.other, strings.TrimSpace(line))
			}
			continue
		}
		if inRules = true; current == nil { // Gemini crawlers take these for everyone's
			current = f.groups[:1]
		}
		for _, g := range current {
			if r := (rule{key == "allow", value}); key == "crawl-delay" {
				seconds, _ := strconv.ParseFloat(value, 64)
				g.delay = max(g.delay, seconds)
			} else if value != "" && !slices.Contains(g.rules, r) {
				g.rules = append(g.rules, r)
			}
		}
	}
}

func (f *file) groupOf(agent string) *group {
	for _, g := range f.groups {
		if strings.EqualFold(g.agent, agent) {
			return g
		}
	}
	f.groups = append(f.groups, &group{agent: agent})
	return f.groups[len(f.groups)-1]
}

func parse(texts ...[]byte) *file {
	f := &file{groups: []*group{{agent: "*"}}}
	for _, text := range texts {
		f.read(text)
	}
	return f
}

// forbids reports whether a group's Disallow lines plainly cover a path.
func (g *group) forbids(path string) bool {
	return slices.ContainsFunc(g.rules, func(r rule) bool { return !r.allow && strings.HasPrefix(path, strings.TrimRight(r.path, "*")) })
}

// Merge returns a robots.txt that disallows all that any of the texts does. A
// crawler reads only the group that names it, so ours go into each. It also
// returns the paths that theirs allow in vain, since the speed bump counts them.
func Merge(ours []byte, theirs ...[]byte) (merged []byte, overruled []string) {
	own, f := parse(ours).groups[0], parse(theirs...)
	var b strings.Builder
	for i, g := range f.groups {
		if i > 0 {
			b.WriteString("\n")
		}
		b.WriteString("User-agent: " + g.agent + "\n")
		write := func(r rule) {
			if r.allow {
				b.WriteString("Allow: " + r.path + "\n")
			} else {
				b.WriteString("Disallow: " + r.path + "\n")
			}
		}
		for _, r := range own.rules {
			if !r.allow || !g.forbids(r.path) {
				write(r)
			}
		}
		for _, r := range g.rules {
			switch {
			case slices.Contains(own.rules, r):
			case r.allow && own.forbids(r.path):
				overruled = append(overruled, r.path)
			default:
				write(r)
			}
		}
		if delay := max(own.delay, g.delay); delay > 0 {
			b.WriteString("Crawl-delay: " + strconv.FormatFloat(delay, 'f', -1, 64) + "\n")
		}
	}
	for _, line := range f.other {
		b.WriteString(line + "\n")
	}
	return []byte(b.String()), overruled
}
