package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/plansim/plansim/internal/spelling"
)

// suggestFlag adds the likely flag to the error about one that does not exist.
func suggestFlag(command *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	var known []string
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			known = append(known, flag.Name)
		}
	})
	if nearest, found := spelling.Nearest(unknown.GetSpecifiedName(), known); found {
		return fmt.Errorf("%w; did you mean --%s?", err, nearest)
	}
	return err
}

// atMostOne accepts one argument, which names what, or none.
func atMostOne(what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) > 1 {
			return fmt.Errorf("%s takes one %s or none, but got %d", command.Name(), what, len(args))
		}
		return nil
	}
}

// refuseUnknownTopics makes a slip after help or completion bad input. Cobra would print its help
// and succeed, even into a file that is meant for the script. The output must be set already.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "help":
			command.Args = nameOneUnder(root, "command")
		case "completion":
			command.Args = nameOneUnder(command, "shell")
			command.RunE = func(command *cobra.Command, _ []string) error { return command.Help() }
		}
	}
}

func nameOneUnder(parent *cobra.Command, what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		var known []string
		for _, command := range parent.Commands() {
			known = append(known, command.Name())
		}
		if len(args) > 0 && !slices.Contains(known, args[0]) {
			return fmt.Errorf("there is no %s %q; %s", what, args[0], spelling.Suggest(args[0], known))
		}
		return nil
	}
}
