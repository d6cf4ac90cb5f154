// Command plansim solves project policies, simulates them and compares the two.
//
//	plansim models
//	plansim init MODEL > study.toml
//	plansim run study.toml --out results
//
// "plansim --help" lists the commands, and the README leads to the manual.
package main

import (
	"github.com/plansim/plansim/cmd/cli"
	_ "github.com/plansim/plansim/experiments/builtin"
)

func main() { cli.Main() }
