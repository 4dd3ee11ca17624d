package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"github.com/agnivade/levenshtein"

	"daphnis/internal/base/textfile"
)

// Problem is one mistake in the file.
type Problem struct {
	File    string
	Line    int // 0 if it has no one place
	Message string
}

func (p Problem) String() string {
	if p.Line == 0 {
		return p.File + ": " + textfile.OneLine(p.Message)
	}
	return fmt.Sprintf("%s, line %d: %s", p.File, p.Line, textfile.OneLine(p.Message))
}

// Problems is the error for a bad file: all its mistakes, in order.
type Problems []Problem

func (list Problems) Error() string {
	lines := make([]string, len(list))
	for i, p := range list {
		lines[i] = p.String()
	}
	return strings.Join(lines, "\n")
}

// parser reads one file into one Config.
type parser struct {
	*Config
	file     string
	meta     toml.MetaData
	setters  map[string]setter
	lines    map[string]int // of each key that the file sets
	problems Problems
}

// Parse reads a config that came from path, whose folder is the capsule.
func Parse(path string, data []byte) (*Config, error) {
	c := defaults(filepath.Dir(path))
	p := &parser{Config: c, file: path, setters: c.keys(), lines: map[string]int{}}
	source, encoding := textfile.Decode(data)
	if encoding == textfile.Windows1252 {
		c.Warnings = append(c.Warnings, FileName+" is not UTF-8, and was read as Windows-1252")
	}
	var top map[string]toml.Primitive
	var err error
	p.meta, err = toml.Decode(string(source), &top)
	if err != nil {
		return nil, Problems{syntaxProblem(path, source, err)}
	}
	p.read("", top)
	if len(p.problems) == 0 { // or the defaults that stand in would be blamed
		p.complete()
	}
	if len(p.problems) > 0 {
		slices.SortStableFunc(p.problems, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
		return nil, p.problems
	}
	return c, nil
}

func (p *parser) read(section string, entries map[string]toml.Primitive) {
	known := slices.Sorted(maps.Keys(p.setters))
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		key := section + name
		entry := entries[name]
		p.lines[key] = p.lineOf(entry)
		var v value
		if err := p.meta.PrimitiveDecode(entry, &v); err != nil {
			p.fail(key, err)
			continue
		}
		_, isTable := v.(map[string]value)
		var inner map[string]toml.Primitive
		if isTable && p.meta.PrimitiveDecode(entry, &inner) != nil {
			inner = nil
		}
		isSection := slices.ContainsFunc(known, func(k string) bool { return strings.HasPrefix(k, key+".") })
		switch setter := p.setters[key]; {
		case setter != nil:
			p.fail(key, setter(v))
		case isSection && !isTable:
			p.fail(key, fmt.Errorf("this is a section; write it [%s]", key))
		case section == "" && len(inner) > 0:
			p.read(key+".", inner) // under a mistyped section, each key gets its suggestion
		case !isSection:
			p.problems = append(p.problems, Problem{p.file, p.lines[key], unknownKey(key, known).Error()})
		}
	}
}

// lineOf finds a key's line. Package toml tells that only in an error, so it is given one.
func (p *parser) lineOf(entry toml.Primitive) int {
	position, _ := errors.AsType[toml.ParseError](p.meta.PrimitiveDecode(entry, new(refuser)))
	return position.Position.Line
}

type refuser struct{}

func (*refuser) UnmarshalTOML(value) error { return errors.ErrUnsupported }

// fail notes each line of err, if there is one, as a problem with key.
func (p *parser) fail(key string, err error) {
	if err == nil {
		return
	}
	for message := range strings.SplitSeq(err.Error(), "\n") {
		p.problems = append(p.problems, Problem{p.file, p.lines[key], key + ": " + message})
	}
}

// unknownKey suggests the nearest known key, which may be the same name in another section.
func unknownKey(key string, known []string) error {
	last := func(k string) string { return k[strings.LastIndexByte(k, '.')+1:] }
	wanted := strings.ToLower(textfile.Truncate(key, 64))
	distance := func(k string) int {
		return min(levenshtein.ComputeDistance(wanted, k), 1+2*levenshtein.ComputeDistance(last(wanted), last(k)))
	}
	nearest := slices.MinFunc(known, func(a, b string) int { return distance(a) - distance(b) })
	return fmt.Errorf("unknown key %q; did you mean %q?", key, nearest)
}
