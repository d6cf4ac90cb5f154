//go:build ruleguard

// Package lintrules has the project's own rules for golangci-lint.
package lintrules

import "github.com/quasilyte/go-ruleguard/dsl"

// hiddenStatement allows an initialiser only to declare what its condition looks at.
func hiddenStatement(m dsl.Matcher) {
	m.Match(
		`if $first; $_ { $*_ }`,
		`if $first; $_ { $*_ } else { $*_ }`,
		`if $first; $_ { $*_ } else if $*_ { $*_ }`,
		`if $first; $_ { $*_ } else if $*_ { $*_ } else { $*_ }`,
		`if $first; $_ { $*_ } else if $*_ { $*_ } else if $*_ { $*_ }`,
		`switch $first; $_ { $*_ }`,
		`switch $first; { $*_ }`,
	).
		Where(!m["first"].Text.Matches(`^[\w, ]+:=`)).
		At(m["first"]).
		Report(`put this statement on a line of its own`)
}
