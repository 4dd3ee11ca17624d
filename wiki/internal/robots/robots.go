// Package robots merges an operator's robots.txt with ours (RFC 9309).
package robots

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// maxSize is as much as every crawler must read (section 2.5).
const maxSize = 500 << 10

// Merge returns a robots.txt that disallows all that any of the texts does. A
// crawler reads only the groups that name it, so ours go to each agent. It also
// returns the paths that theirs allow in vain, since the speed bump counts them.
func Merge(ours []byte, theirs ...[]byte) (merged []byte, overruled []string) {
	own := parse(ours)
	m := merger{file: parse(theirs...), own: own.combined(own.agents[0])}
	for _, g := range m.groups {
		g.rules = slices.DeleteFunc(g.rules, func(r rule) bool {
			inVain := r.allow && m.own.forbids(r.path)
			if inVain {
				overruled = append(overruled, r.path)
			}
			return inVain
		})
	}

	groups, fits := m.oneGroupEach()
	text := m.around(groups)
	if !fits || len(text) > maxSize {
		text = m.around(m.oursThenTheirs())
	}
	return []byte(text), overruled
}

// Review names what else an operator should know of a merge.
func Review(ours []byte, theirs ...[]byte) (notes []string) {
	notes = parse(theirs...).notes
	if merged, _ := Merge(ours, theirs...); len(merged) > maxSize {
		notes = append(notes, fmt.Sprintf("/robots.txt has %d KiB, and crawlers need to read only 500; shorten yours",
			len(merged)>>10))
	}
	return notes
}

type merger struct {
	*file // theirs
	own   *group
}

func (m merger) around(groups string) string {
	text := joinOnce(m.before)
	if text != "" {
		text += "\n"
	}
	return text + groups + joinOnce(m.after)
}

// oneGroupEach names each agent once, which the simplest crawler understands.
// It gives up when that is plainly too long.
func (m merger) oneGroupEach() (text string, fits bool) {
	var out sections
	bodies := map[string]string{} // by the groups that an agent is in
	size := 0
	for _, a := range m.agents {
		key := fmt.Sprint(a.groups)
		if _, known := bodies[key]; !known {
			theirs := m.combined(a)
			bodies[key] = m.withOurs(theirs).body()
			size += len(bodies[key]) + len(theirs.rules) + len(theirs.other)
		}
		if size > 2*maxSize {
			return "", false
		}
		out.add(a.name, bodies[key])
	}
	return out.String(), true
}

// withOurs adds our rules to an agent's.
func (m merger) withOurs(theirs *group) *group {
	all := &group{delay: max(m.own.delay, theirs.delay), other: theirs.other}
	if !theirs.forbidsAll() {
		all.rules = m.oursFor(theirs.forbids)
	}
	all.rules = append(all.rules, theirs.rules...)
	return all
}

// oursFor returns our rules, without an Allow for what the operator has forbidden.
func (m merger) oursFor(forbidden func(path string) bool) []rule {
	return slices.DeleteFunc(slices.Clone(m.own.rules), func(r rule) bool { return r.allow && forbidden(r.path) })
}

// oursThenTheirs writes our rules for many agents at once, and then the operator's
// groups. A crawler must combine the groups that name it (section 2.2.1).
func (m merger) oursThenTheirs() string {
	forbidden := make([]map[string]bool, len(m.groups)) // of the paths that we allow
	for i, g := range m.groups {
		forbidden[i] = map[string]bool{}
		for _, r := range m.own.rules {
			if r.allow && g.forbids(r.path) {
				forbidden[i][r.path] = true
			}
		}
	}

	var out sections
	for _, a := range m.agents {
		ours := group{delay: m.own.delay}
		for _, i := range a.groups {
			ours.delay = max(ours.delay, m.groups[i].delay)
		}
		ours.rules = m.oursFor(func(path string) bool {
			return slices.ContainsFunc(a.groups, func(i int) bool { return forbidden[i][path] })
		})
		out.add(a.name, ours.body())
	}

	for _, g := range m.groups {
		theirs := group{rules: g.rules, other: g.other}
		if len(theirs.rules) == 0 { // a group without a rule would run into the next
			theirs.rules = m.own.rules[max(len(m.own.rules)-1, 0):]
		}
		out.list = append(out.list, &section{g.agents, theirs.body()})
	}
	return out.String()
}

// body writes what follows a group's User-agent lines.
func (g *group) body() string {
	var lines []string
	for _, r := range g.rules {
		if r.allow {
			lines = append(lines, "Allow: "+r.path)
		} else {
			lines = append(lines, "Disallow: "+r.path)
		}
	}
	if g.delay > 0 {
		lines = append(lines, "Crawl-delay: "+strconv.FormatFloat(g.delay, 'f', -1, 64))
	}
	return joinOnce(append(lines, g.other...))
}

// joinOnce ends each line, and leaves out repeats.
func joinOnce(lines []string) string {
	var b strings.Builder
	seen := map[string]bool{}
	for _, line := range lines {
		if !seen[line] {
			seen[line] = true
			b.WriteString(line + "\n")
		}
	}
	return b.String()
}

// section is a group as it is written.
type section struct {
	agents []string
	body   string
}

// sections puts the agents that are told the same into one group.
type sections struct {
	list   []*section
	byBody map[string]*section
}

func (s *sections) add(agent, body string) {
	// Gemini's crawlers have simple parsers, so the names that they obey stay alone.
	alone := slices.Contains([]string{"*", "archiver", "indexer", "researcher", "webproxy"}, strings.ToLower(agent))
	if shared := s.byBody[body]; shared != nil && !alone {
		shared.agents = append(shared.agents, agent)
		return
	}
	next := &section{[]string{agent}, body}
	s.list = append(s.list, next)
	if s.byBody == nil {
		s.byBody = map[string]*section{}
	}
	if !alone {
		s.byBody[body] = next
	}
}

func (s *sections) String() string {
	var b strings.Builder
	for i, group := range s.list {
		if i > 0 {
			b.WriteString("\n")
		}
		for _, agent := range group.agents {
			b.WriteString("User-agent: " + agent + "\n")
		}
		b.WriteString(group.body)
	}
	return b.String()
}
