package robots

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"daphnis/internal/base/textfile"
)

type rule struct {
	allow bool
	path  string
}

// group is some User-agent lines and what follows them.
type group struct {
	agents []string
	rules  []rule
	delay  float64
	other  []string // records that RFC 9309 leaves to others, such as Content-Signal
}

// agent is a crawler, and all the groups that name it.
type agent struct {
	name   string
	groups []int
}

// file is one or more robots.txt. Its first agent is "*".
type file struct {
	groups []*group
	agents []*agent
	byName map[string]*agent // in lower case
	before []string          // records above the first group
	after  []string          // records for the whole site
	notes  []string
}

func parse(texts ...[]byte) *file {
	everyone := &agent{name: "*"}
	f := &file{agents: []*agent{everyone}, byName: map[string]*agent{"*": everyone}}
	for _, text := range texts {
		p := parser{file: f}
		for line := range strings.Lines(string(text)) {
			p.read(line)
		}
	}
	return f
}

// parser reads one text into a file.
type parser struct {
	*file
	current *group
	closed  bool // the next User-agent line starts a new group
}

func (p *parser) read(line string) {
	line, _, _ = strings.Cut(line, "#")
	line = strings.TrimSpace(line)
	key, value, found := strings.Cut(line, ":")
	key = strings.ToLower(strings.TrimSpace(key))
	value = strings.TrimSpace(value)

	switch {
	case line == "" || strings.HasPrefix(line, "```"): // the page "robots" is gemtext
	case !found || key == "" || strings.ContainsAny(key, " \t"):
		p.note("has the line %q, which is left out since it is not like \"Key: value\"", line)
	case key == "user-agent":
		p.addAgent(value)
	case key == "allow" || key == "disallow":
		g := p.inGroup()
		p.closed = true
		if value != "" {
			g.rules = append(g.rules, rule{key == "allow", value})
		}
	case key == "crawl-delay": // like any other record, it does not end the list of agents
		g := p.inGroup()
		seconds, err := strconv.ParseFloat(value, 64)
		if err != nil || !(seconds >= 0 && seconds < 1e9) {
			p.note("has the line %q, which is left out since it gives no number of seconds", line)
			return
		}
		g.delay = max(g.delay, seconds)
	case key == "sitemap" || key == "host":
		p.after = append(p.after, line)
	case p.current == nil:
		p.before = append(p.before, line)
	default: // it does not end the list of agents (section 2.2.4)
		p.current.other = append(p.current.other, line)
	}
}

func (p *parser) note(format, line string) {
	p.notes = append(p.notes, "your robots.txt "+fmt.Sprintf(format, textfile.Shorten(line, 80)))
}

func (p *parser) addAgent(name string) {
	if p.current == nil || p.closed {
		p.current = &group{}
		p.closed = false
		p.groups = append(p.groups, p.current)
	}
	if len(p.current.other) > 0 || p.current.delay > 0 {
		p.note("has no Allow or Disallow line before \"User-agent: %s\", so the agents above it get its rules too; "+
			"to keep them apart, put an empty \"Disallow:\" there", name)
	}

	a := p.byName[strings.ToLower(name)]
	if a == nil {
		a = &agent{name: name}
		p.byName[strings.ToLower(name)] = a
		p.agents = append(p.agents, a)
	}
	index := len(p.groups) - 1
	isInGroup := len(a.groups) > 0 && a.groups[len(a.groups)-1] == index
	if !isInGroup {
		a.groups = append(a.groups, index)
		p.current.agents = append(p.current.agents, a.name)
	}
}

// inGroup returns the group that a rule or a delay belongs to.
func (p *parser) inGroup() *group {
	if p.current == nil { // Gemini crawlers take rules without a group for everyone's
		p.addAgent("*")
		p.closed = true // no agent that follows shares it
	}
	return p.current
}

// combined returns all that the file says to one agent (section 2.2.1).
func (f *file) combined(a *agent) *group {
	all := &group{}
	for _, index := range a.groups {
		g := f.groups[index]
		all.rules = append(all.rules, g.rules...)
		all.other = append(all.other, g.other...)
		all.delay = max(all.delay, g.delay)
	}
	return all
}

// forbids reports whether the longest rule that plainly covers a path is a Disallow.
// Of two that are as long, Allow wins (section 2.2.2).
func (g *group) forbids(path string) bool {
	forbidden := false
	longest := -1
	for _, r := range g.rules {
		wins := len(r.path) > longest || len(r.path) == longest && r.allow
		if wins && strings.HasPrefix(path, strings.TrimRight(r.path, "*")) {
			forbidden = !r.allow
			longest = len(r.path)
		}
	}
	return forbidden
}

// forbidsAll reports whether no further Disallow line could change anything.
func (g *group) forbidsAll() bool {
	return g.forbids("/") && !slices.ContainsFunc(g.rules, func(r rule) bool { return r.allow })
}
