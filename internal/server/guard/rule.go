package guard

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const (
	// anyDepth stands for any number of segments.
	anyDepth = "**"
	maxRule  = 1000
)

// A Rule picks out requests. It is written "[METHOD ]PATH[?NAME=VALUE&…]", or "Header-Name: *".
type Rule struct {
	text       string
	method     string
	header     string // as headerKey writes it
	path       *pathPattern
	conditions []condition
}

func (r Rule) String() string { return r.text }

// pathPattern matches the start of a path, or with isWhole all of it.
type pathPattern struct {
	segments []choices // nil for anyDepth
	isWhole  bool
}

// choices are the patterns of which one must fit, in lower case.
type choices []string

// condition is about one query parameter.
type condition struct {
	name   string       // "*" for any
	values choices      // nil for any that is set: neither empty nor 0
	path   *pathPattern // instead of values, for a parameter that holds a path
}

// ParseRule reads a rule, or says what is wrong with it.
func ParseRule(text string) (Rule, error) {
	r := Rule{text: text}
	if len(text) > maxRule {
		return r, fmt.Errorf("a rule must fit in %d bytes", maxRule)
	}
	if m := regexp.MustCompile(`^([\w-]+): \*$`).FindStringSubmatch(text); m != nil {
		r.header = headerKey(m[1])
		return r, nil
	}
	m := regexp.MustCompile(`^(?:([A-Z]+) )?(/[^?]*)?(?:\?(.+))?$`).FindStringSubmatch(text)
	if m == nil || m[2]+m[3] == "" {
		return r, fmt.Errorf(`%q is not like "/*/log", "?action=history" or "POST /xfer"`, text)
	}
	r.method = m[1]
	var err error
	if m[2] != "" {
		r.path, err = parsePath(m[2])
	}
	for part := range strings.FieldsFuncSeq(m[3], func(r rune) bool { return r == '&' }) {
		c, conditionErr := parseCondition(part)
		r.conditions = append(r.conditions, c)
		if conditionErr != nil {
			err = conditionErr
		}
	}
	if err != nil {
		return r, fmt.Errorf("%q: %w", text, err)
	}
	return r, nil
}

func parsePath(text string) (*pathPattern, error) {
	p := new(pathPattern)
	text, p.isWhole = strings.CutSuffix(text, "$")
	parts := segmentsOf(text)
	if strings.Count("/"+strings.Join(parts, "//")+"/", "/"+anyDepth+"/") > 1 {
		return nil, fmt.Errorf("a path can have one %s", anyDepth)
	}
	for _, part := range parts {
		if part == anyDepth {
			p.segments = append(p.segments, nil)
			continue
		}
		c, err := parseChoices(part)
		if err != nil {
			return nil, err
		}
		p.segments = append(p.segments, c)
	}
	return p, nil
}

func parseChoices(text string) (choices, error) {
	c := choices(strings.Split(text, "|"))
	for _, choice := range c {
		if _, err := path.Match(choice, ""); err != nil {
			return nil, fmt.Errorf("%q is no pattern", choice)
		}
	}
	return c, nil
}

func parseCondition(text string) (c condition, err error) {
	name, value, hasValue := strings.Cut(text, "=")
	c.name = name
	switch {
	case name == "":
		err = fmt.Errorf("%q names no parameter", text)
	case strings.HasPrefix(value, "/"):
		c.path, err = parsePath(value)
	case hasValue:
		c.values, err = parseChoices(loose(value, "*|"))
	}
	return c, err
}

// segmentsOf reads a decoded path as forgiving programs do.
func segmentsOf(path string) []string {
	segments := strings.FieldsFunc(strings.ToLower(path), func(r rune) bool { return r == '/' })
	for i, segment := range segments {
		segments[i] = strings.ReplaceAll(strings.TrimSpace(segment), " ", "_")
	}
	return slices.DeleteFunc(segments, func(segment string) bool { return segment == "" })
}

// loose keeps only letters and digits, in lower case, and the characters in also.
func loose(text, also string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(also, r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}

// headerKey is the same for all names that CGI and PHP take for one.
func headerKey(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "-")) }
