package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
)

func newMergeCommand() *cobra.Command {
	var f runFlags
	command := &cobra.Command{
		Use:   "merge DIR",
		Short: "Join the shards in a folder into the results of a single run",
		Example: `  plansim run study.toml --shard 1/2 --out results
  plansim run study.toml --shard 2/2 --out results
  plansim merge results`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return fmt.Errorf("merge takes one folder, but got %d; copy separate ones together first", len(args))
			} else if len(args) == 0 || args[0] == "" {
				return errors.New("merge takes one folder: the one that the shards were given as --out")
			}
			return nil
		},
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(command *cobra.Command, args []string) error {
			f.options.Out, f.options.Report = args[0], report.Write
			return f.perform(command, func(options experiments.Options) (*experiments.Results, error) {
				return experiments.Merge(command.Context(), options)
			})
		},
	}
	f.addOutput(command)
	f.addStrict(command)
	return command
}
