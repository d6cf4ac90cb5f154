package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments"
)

type traceFlags struct {
	fileFlags
	trial      experiments.Trial
	all, stack bool
}

func newTraceCommand() *cobra.Command {
	var f traceFlags
	command := f.attach(&cobra.Command{
		Use:   "trace FILE",
		Short: "Print one replication, event by event",
		Long: `Print one replication, event by event. It is the very one that run simulates
under that number, and the last lines are its row of replications.csv.`,
		Example: "  plansim trace study.toml --policy 2 --replication 17",
		RunE:    func(command *cobra.Command, args []string) error { return f.trace(command, args[0]) },
	})
	flags := command.Flags()
	flags.StringVar(&f.trial.Scenario, "scenario", "", "the scenario's `NAME`, or its position from 1 (default the first)")
	flags.StringVar(&f.trial.Policy, "policy", "", "the policy's `NAME`, or its position from 1 (default the first)")
	flags.IntVar(&f.trial.Replication, "replication", 1, "the replication's number `N`")
	flags.BoolVar(&f.all, "all", false, "also show each wait, resumption and callback")
	flags.BoolVar(&f.stack, "stack", false, "if the model panics, show the Go stack")
	for i, flag := range []string{"scenario", "policy"} {
		_ = command.RegisterFlagCompletionFunc(flag, func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			return f.names(args)[i], cobra.ShellCompDirectiveNoFileComp
		})
	}
	return command
}

// names returns the scenarios and the policies of the file on the command line, if it can be read.
func (f *traceFlags) names(args []string) (names [2][]string) {
	if len(args) > 0 {
		if experiment, err := experiments.Load(args[0], f.overrides...); err == nil {
			design := experiment.Design()
			names[0], names[1] = design.Scenarios, design.Policies
		}
	}
	return names
}

func (f *traceFlags) trace(command *cobra.Command, file string) error {
	experiment, err := f.load(command, file)
	if err != nil {
		return err
	}
	out, headed := command.OutOrStdout(), false
	ctx, stop := context.WithCancel(command.Context())
	defer stop()
	traced, err := experiment.Trace(ctx, f.trial, func(r engine.Record) {
		if !f.all && (r.Action == engine.Waits || r.Action == engine.Resumes || r.Action == engine.Called) {
			return
		}
		if !headed {
			headed = true
			fmt.Fprintf(out, "%14s  %s\n", "time", "event")
		}
		if _, err := fmt.Fprintf(out, "%14.4f  %s\n", r.Time, sentence(r)); err != nil {
			stop() // the error is reported when the output is flushed
		}
	})
	if failure, ok := errors.AsType[*experiments.ReplicationError](err); ok && failure.Stack() != "" {
		if f.stack {
			return fmt.Errorf("%w\n%s", err, failure.Stack())
		}
		return fmt.Errorf("%w\nAdd --stack to see where in the code", err)
	} else if err != nil {
		return err
	}
	fmt.Fprintf(out, "\nScenario %q, policy %q, replication %d:\n", traced.Scenario, traced.Policy, traced.Replication)
	for i, metric := range traced.Metrics {
		if value := traced.Values[i]; !math.IsNaN(value) {
			fmt.Fprintln(out, " ", words(metric.Name, "=", fmt.Sprint(value), metric.Unit))
		}
	}
	return nil
}

func sentence(r engine.Record) string {
	if r.Action == engine.Notes {
		return words(r.Process, r.Detail)
	}
	return words(r.Process, string(r.Action), r.Detail)
}

// words joins those that are not empty.
func words(all ...string) string {
	return strings.Join(slices.DeleteFunc(all, func(word string) bool { return word == "" }), " ")
}
