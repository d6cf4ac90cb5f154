package cli

import (
	"cmp"
	"context"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/cmd/internal/terminal"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
)

// runFlags serve run and solve, which differ in the work that they do.
type runFlags struct {
	fileFlags
	options experiments.Options
	json    bool
	strict  bool
}

type work func(context.Context, *experiments.Experiment, experiments.Options) (*experiments.Results, error)

func newRunCommand() *cobra.Command {
	var f runFlags
	run := func(ctx context.Context, e *experiments.Experiment, options experiments.Options) (*experiments.Results, error) {
		options.Report = report.Write
		return e.Run(ctx, options)
	}
	command := f.command(run, &cobra.Command{
		Use:   "run FILE",
		Short: "Solve each policy, simulate it, and compare",
		Example: `  plansim run study.toml
  plansim run study.toml --set team_size=5 --replications 100000 --out results`,
	})
	f.addReplications(command)
	command.Flags().Func("out", "store results.json, experiment.toml, the CSV files and the report in `DIR`", setPath(&f.options.Out))
	_ = command.MarkFlagDirname("out") // fails only for an unknown flag
	command.Flags().BoolVar(&f.strict, "strict", false, "exit with status 3 if an exact prediction disagrees")
	return command
}

func newSolveCommand() *cobra.Command {
	var export string
	solve := func(ctx context.Context, e *experiments.Experiment, options experiments.Options) (*experiments.Results, error) {
		if export != "" {
			if err := e.Export(export); err != nil {
				return nil, err
			}
		}
		return e.Solve(ctx, options)
	}
	command := new(runFlags).command(solve, &cobra.Command{
		Use:     "solve FILE",
		Short:   "Print plans and predictions, without simulating",
		Example: "  plansim solve study.toml --json",
	})
	command.Flags().Func("export", "first write the optimisation problem to `FILE`, such as plan.lp or plan.mps", setPath(&export))
	return command
}

func (f *runFlags) command(do work, command *cobra.Command) *cobra.Command {
	addWorkers(command, &f.options.Workers)
	command.Flags().BoolVar(&f.json, "json", false, "print JSON, with the whole plans and all digits")
	command.RunE = func(command *cobra.Command, args []string) error {
		experiment, err := f.load(command, args[0])
		if err != nil {
			return err
		}
		bar := terminal.NewProgress(command.ErrOrStderr())
		f.options.Progress, f.options.Status = bar.Update, bar.Status
		f.options.Notify = func(text string) { fmt.Fprintln(command.ErrOrStderr(), text) }
		// Solvers that run side by side may each start as many goroutines as there are workers.
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(min(f.options.Workers, runtime.NumCPU())))
		results, err := do(command.Context(), experiment, f.options)
		bar.Close()
		if results == nil {
			return f.withReplay(err, args[0])
		}
		printError := f.print(command, results) // even if storing failed, so that nothing is lost
		return cmp.Or(err, printError)
	}
	return f.attach(command)
}

func (f *runFlags) print(command *cobra.Command, results *experiments.Results) error {
	warn(command.ErrOrStderr(), results.SolverWarnings())
	if !f.json {
		terminal.WriteResults(command.OutOrStdout(), results)
	} else if err := results.WriteJSON(command.OutOrStdout()); err != nil {
		return fmt.Errorf("writing JSON: %w", err)
	}
	if _, disagreed := results.Verdicts(); f.strict && disagreed > 0 {
		return errDisagreed
	}
	return nil
}
