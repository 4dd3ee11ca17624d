package guard

import (
	"path"
	"slices"
	"strings"
)

func (c choices) fit(text string) bool {
	return slices.ContainsFunc(c, func(choice string) bool {
		if !strings.ContainsAny(choice, `*?[\`) {
			return choice == text
		}
		ok, _ := path.Match(choice, text) // parseChoices has tried it
		return ok
	})
}

func (c choices) isAny() bool { return len(c) == 1 && c[0] == "*" }

func (p *pathPattern) isRooted() bool {
	return !slices.ContainsFunc(p.segments, func(c choices) bool { return c == nil })
}

// find returns where in a path the pattern's first named segment stands, at the earliest.
func (p *pathPattern) find(segments []string) (at int, found bool) {
	gap := slices.IndexFunc(p.segments, func(c choices) bool { return c == nil })
	if gap < 0 {
		firstFixed := slices.IndexFunc(p.segments, func(c choices) bool { return !c.isAny() })
		return max(0, firstFixed), fitsStart(p.segments, segments, p.isWhole)
	}
	if !fitsStart(p.segments[:gap], segments, false) {
		return 0, false
	}
	for at := gap; at <= len(segments); at++ {
		if fitsStart(p.segments[gap+1:], segments[at:], p.isWhole) {
			return at, true
		}
	}
	return 0, false
}

func fitsStart(patterns []choices, segments []string, whole bool) bool {
	if len(segments) < len(patterns) || whole && len(segments) > len(patterns) {
		return false
	}
	for i, c := range patterns {
		if !c.fit(segments[i]) {
			return false
		}
	}
	return true
}

func (c *condition) fits(p parameter) bool {
	switch {
	case c.path != nil:
		_, found := c.path.find(segmentsOf(p.value))
		return found
	case c.values != nil:
		return c.values.fit(p.looseValue)
	}
	return c.name == "*" || p.looseValue != "" && p.looseValue != "0"
}

// holdsForAny is the test for a costly rule: any spelling, and any one of several values, may be what the program acts on.
func (c *condition) holdsForAny(parameters []parameter) bool {
	name := loose(c.name, "")
	return slices.ContainsFunc(parameters, func(p parameter) bool { return (c.name == "*" || p.looseName == name) && c.fits(p) })
}

// holdsForAll is the test for an open rule: the very name must be there, and no spelling of it may say anything else.
func (c *condition) holdsForAll(parameters []parameter) bool {
	name := loose(c.name, "")
	isThere := false
	for _, p := range parameters {
		if c.name != "*" && p.looseName != name {
			continue
		}
		if !c.fits(p) {
			return false
		}
		isThere = isThere || c.name == "*" || p.name == c.name
	}
	return isThere
}

// verdict is what one list of rules says of a request.
type verdict struct {
	byPath   bool
	at       int // the earliest place in the path
	isRooted bool
	byQuery  bool // by a rule without a path
	byHeader bool
}

func judge(rules []Rule, r reading, holds func(*condition, []parameter) bool) (v verdict) {
	for i := range rules {
		rule := &rules[i]
		if rule.header != "" {
			v.byHeader = v.byHeader || r.hasHeader(rule.header)
			continue
		}
		if !rule.fitsBesidesPath(r, holds) {
			continue
		}
		if rule.path == nil {
			v.byQuery = true
			continue
		}
		at, found := rule.path.find(r.segments)
		if found && (!v.byPath || at < v.at) {
			v.byPath = true
			v.at = at
		}
		v.isRooted = v.isRooted || found && rule.path.isRooted()
	}
	return v
}

func (rule *Rule) fitsBesidesPath(r reading, holds func(*condition, []parameter) bool) bool {
	if rule.method != "" && rule.method != r.Method {
		return false
	}
	for i := range rule.conditions {
		if !holds(&rule.conditions[i], r.parameters) {
			return false
		}
	}
	return true
}
