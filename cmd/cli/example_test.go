package cli_test

import (
	"context"
	"fmt"
	"os"

	"github.com/plansim/plansim/cmd/cli"
	_ "github.com/plansim/plansim/experiments/builtin"
)

// This is all of a program that has every command, for the models that it imports.
func ExampleMain() {
	cli.Main()
}

func ExampleRun() {
	status := cli.Run(context.Background(), []string{"run", "missing.toml"}, os.Stdout, os.Stdout)
	fmt.Println("exit status", status)
	// Output:
	// missing.toml: file does not exist; check the name and the folder
	// exit status 2
}
