//go:build ruleguard

// Package lint holds the project's own rules for golangci-lint, which keep code to one step a line.
package lint

import "github.com/quasilyte/go-ruleguard/dsl"

func hiddenWork(m dsl.Matcher) {
	m.Match(
		`if $init; $_ { $*_ }`,
		`if $init; $_ { $*_ } else { $*_ }`,
		`if $init; $_ { $*_ } else if $*_ { $*_ }`,
		`if $init; $_ { $*_ } else if $*_ { $*_ } else { $*_ }`,
		`switch $init; { $*_ }`,
		`switch $init; $_ { $*_ }`,
	).
		Where(!m["init"].Text.Matches(`^\w+(, \w+)* := `)).
		Report(`the clause before the semicolon is for declaring a value; give this step its own line`)
}

func joinedAssignments(m dsl.Matcher) {
	m.Match(`$a, $b = $c, $d`).
		Where(m["a"].Text != m["d"].Text || m["b"].Text != m["c"].Text). // a swap is one step
		Report(`give each assignment its own line`)
	m.Match(`$_, $*_ := $_, $_, $*_`, `$_, $_, $_, $*_ = $_, $_, $*_`).
		Report(`give each assignment its own line`)
}

func longConditions(m dsl.Matcher) {
	m.Match(`$_ && $_`, `$_ || $_`).
		Where(m["$$"].Text.Matches(`(?s)( (&&|\|\|)\s.*){3}`)).
		Report(`this condition has four terms or more; give a part of it a name`)
}
