// Command plansim solves project policies, simulates them and compares the two.
package main

import (
	"github.com/plansim/plansim/cmd/cli"
	_ "github.com/plansim/plansim/experiments/builtin"
)

func main() { cli.Main() }
