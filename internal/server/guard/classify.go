// Package guard puts other web programs behind the speed bump. It tells their
// costly requests from the rest by rules, and passes on those that are let in.
package guard

import (
	"net/http"
	"path"
	"slices"
	"strings"

	"daphnis/bump"
	"daphnis/internal/base/urlpath"
)

// Rules say what a program's requests cost. Plain ones only keep the rest of a path from being read as a command.
type Rules struct{ Costly, Open, Plain []Rule }

// Request is as much of one as the rules read.
type Request struct {
	Method string
	Target string // path and query, as they were sent
	Form   string // a small URL-encoded body
	Header http.Header
}

// reading is one way in which a program may understand a request.
type reading struct {
	*Request
	segments   []string
	parameters []parameter
}

type parameter struct{ name, value, looseName, looseValue string }

func (r reading) hasHeader(key string) bool {
	for name := range r.Header {
		if len(name) == len(key) && headerKey(name) == key {
			return true
		}
	}
	return false
}

// parametersOf reads "do[diff]=x" as "do=diff", as DokuWiki does.
func parametersOf(query, separators string) (all []parameter) {
	for part := range strings.FieldsFuncSeq(query, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		name, value, _ := strings.Cut(strings.ReplaceAll(part, "+", " "), "=")
		name = urlpath.Unescape(name)
		value = urlpath.Unescape(value)
		if outer, key, found := strings.Cut(name, "["); found {
			name = outer
			key, _, _ = strings.Cut(key, "]")
			if key != "" {
				all = append(all, newParameter(name, key))
				continue
			}
		}
		all = append(all, newParameter(name, value))
	}
	return all
}

// newParameter ends a text at a zero byte, as programs in C do.
func newParameter(name, value string) parameter {
	name, _, _ = strings.Cut(name, "\x00")
	value, _, _ = strings.Cut(value, "\x00")
	return parameter{name, value, loose(name, ""), loose(value, "")}
}

// readings covers where programs differ: whether a semicolon parts parameters, and whether ".." leads up.
func (r *Request) readings() (all []reading) {
	rawPath, query, _ := strings.Cut(r.Target, "?")
	if r.Form != "" {
		query += "&" + r.Form
	}
	decoded, _, _ := strings.Cut(urlpath.Unescape(rawPath), "\x00")
	paths := []string{decoded}
	if strings.Contains(decoded, "/.") {
		paths = append(paths, path.Clean(decoded))
	}
	separators := []string{"&"}
	if strings.Contains(query, ";") {
		separators = append(separators, "&;")
	}
	for _, p := range paths {
		for _, s := range separators {
			all = append(all, reading{r, segmentsOf(p), parametersOf(query, s)})
		}
	}
	return all
}

// KindOf says what a request is. It is costly if any reading of it is.
func (rules *Rules) KindOf(r *Request) bump.Kind {
	kind := bump.KindPage
	for _, each := range r.readings() {
		switch rules.kindOf(each) {
		case bump.KindCostly:
			return bump.KindCostly
		case bump.KindOpen:
			kind = bump.KindOpen
		default:
		}
	}
	rawPath, _, _ := strings.Cut(r.Target, "?")
	switch {
	case r.Target == "/robots.txt" && isReading(r.Method):
		return bump.KindRobots
	case kind == bump.KindOpen:
		return kind
	case !isReading(r.Method):
		return bump.KindForm
	case bump.IsAsset(rawPath):
		return bump.KindAsset
	}
	return kind
}

func isReading(method string) bool {
	return slices.Contains([]string{http.MethodGet, http.MethodHead}, method)
}

// kindOf settles a request that both lists claim, so that nothing open can be added to a costly address.
func (rules *Rules) kindOf(r reading) bump.Kind {
	costly := judge(rules.Costly, r, (*condition).holdsForAny)
	open := judge(rules.Open, r, (*condition).holdsForAll)
	plain := judge(rules.Plain, r, (*condition).holdsForAll)
	if plain.byPath && plain.at < costly.at {
		costly.byPath = false
	}
	if plain.byPath && plain.at < open.at {
		open.byPath = false
		open.isRooted = false
	}
	switch {
	case costly.byHeader, costly.byPath && (!open.byPath || costly.at < open.at):
		return bump.KindCostly
	case open.isRooted, open.byQuery:
		return bump.KindOpen
	case costly.byQuery:
		return bump.KindCostly
	case open.byPath:
		return bump.KindOpen
	}
	return bump.KindPage
}
