package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
)

func newOptimiseCommand() *cobra.Command {
	var f runFlags
	optimise := func(
		ctx context.Context, e *experiments.Experiment, options experiments.Options,
	) (*experiments.Results, error) {
		options.Report = report.Write
		return e.Optimise(ctx, options)
	}
	command := f.command(optimise, &cobra.Command{
		Use:     "optimise FILE",
		Aliases: []string{"optimize"},
		Short:   "Search for the best values of some keys, and run those",
		Long: `Searches the keys that the file's [optimise] table varies for the best value of
its [objective], and then runs the chosen point on fresh replications.`,
		Example: `  plansim optimise study.toml --out results
  plansim optimise study.toml --set optimise.budget=100000`,
	})
	f.addReplications(command)
	f.addStrict(command)
	f.addNoDesign(command)
	addOut(command, &f.options.Out, "store the results and the report in `DIR`; carry on from work saved there")
	return command
}
