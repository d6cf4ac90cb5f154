// Command plugin is plansim with one more model and one more policy.
package main

import (
	"github.com/plansim/plansim/cmd/cli"

	_ "example.com/plugin/mergequeue"
	_ "example.com/plugin/sprint"
)

func main() { cli.Main() }
