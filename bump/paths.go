package bump

import (
	"regexp"
	"slices"
	"strings"

	"daphnis/internal/base/urlpath"
	"daphnis/internal/route"
)

// Paths classifies paths. One list feeds both robots.txt and the rule, so a
// crawler that obeys the one never meets the other.
type Paths struct {
	// Suspicious holds patterns as robots.txt reads them: each matches the start
	// of a path, in every space; * stands for any text, and a final $ for the end.
	Suspicious []string
	// Exceptions take paths out of the rule.
	Exceptions []*regexp.Regexp
	Spaces     []string
	Static     []string // where folders are mounted
}

// DefaultPaths returns the paths of an empty config.
func DefaultPaths() Paths {
	return Paths{
		Suspicious: route.Patterns(false),
		Exceptions: []*regexp.Regexp{regexp.MustCompile(`/do/(all/|blog/)?(atom|rss)$`)},
	}
}

// Route returns the route that answers a path.
func (p *Paths) Route(full string) route.Match {
	space, local := p.splitSpace(full)
	m := route.Find(local, space != "")
	m.Whole = full
	m.Space = space
	return m
}

// splitSpace takes any unknown first segment for a space, so that a log can be
// judged without its config. On a live capsule, no link leads to such a path.
func (p *Paths) splitSpace(full string) (space, local string) {
	first, rest, _ := strings.Cut(strings.TrimPrefix(full, "/"), "/")
	if first == "" {
		return "", full
	}
	if !slices.Contains(p.Spaces, first) {
		couldBeSpace := rest != "" && !route.Owns(first) && !p.isStatic(full)
		if !couldBeSpace {
			return "", full
		}
	}
	return first, full[1+len(first):]
}

func (p *Paths) isStatic(full string) bool {
	return slices.ContainsFunc(p.Static, func(mount string) bool {
		_, under := urlpath.Under(full, mount)
		return under
	})
}

func (p *Paths) disallowed(full, local string, query bool) bool {
	full = strings.TrimSuffix(full, "/")
	local = strings.TrimSuffix(local, "/")
	excepts := func(re *regexp.Regexp) bool { return re.MatchString(full) || re.MatchString(local) }
	return p.listed(full, local, query) && !slices.ContainsFunc(p.Exceptions, excepts)
}

func (p *Paths) listed(full, local string, query bool) bool {
	return slices.ContainsFunc(p.Suspicious, func(pattern string) bool {
		return matches(pattern, local, query) || len(full) > len(local) && matches(pattern, full, query)
	})
}

// matches follows RFC 9309, section 2.2.3. The end of a URL that has a query
// is not the end of its path.
func matches(pattern, s string, query bool) bool {
	// A short cut: both start with a slash, and most differ in the byte after it.
	if min(len(pattern), len(s)) > 1 && pattern[1] != s[1] && pattern[1] != '*' {
		return false
	}

	pattern, anchored := strings.CutSuffix(pattern, "$")
	part, pattern, more := strings.Cut(pattern, "*")
	s, ok := strings.CutPrefix(s, part)
	if anchored && !more {
		return ok && s == "" && !query
	}
	for ok && more {
		part, pattern, more = strings.Cut(pattern, "*")
		if anchored && !more {
			return strings.HasSuffix(s, part) && (part == "" || !query)
		}
		_, s, ok = strings.Cut(s, part)
	}
	return ok
}
