package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

type traceFlags struct {
	fileFlags
	trial           experiments.Trial
	last            int // replication
	all, stack, csv bool
}

func newTraceCommand() *cobra.Command {
	f := traceFlags{trial: experiments.Trial{Replication: 1}}
	command := f.attach(&cobra.Command{
		Use:   "trace FILE",
		Short: "Print one replication, event by event",
		Long: `Print one replication, event by event. It is the very one that run simulates
under that number, and the last lines are its row of replications.csv.

FILE may be a folder that was given as --out, whose saved plans are then used.`,
		Example: `  plansim trace study.toml --policy 2 --replication 17
  plansim trace results --replication 1-20 --csv > events.csv`,
		RunE: func(command *cobra.Command, args []string) error { return f.trace(command, args[0]) },
	})
	f.addAllowExternal(command)
	flags := command.Flags()
	flags.StringVar(&f.trial.Scenario, "scenario", "",
		"the scenario's `NAME`, or its position from 1 (default the first)")
	flags.StringVar(&f.trial.Policy, "policy", "", "the policy's `NAME`, or its position from 1 (default the first)")
	addFlag(command, "replication", "the replication's number `N`, or a range such as 1-20 (default 1)", f.setRange)
	flags.BoolVar(&f.csv, "csv", false, "print the model's events with all digits, as events.csv has them")
	flags.BoolVar(&f.all, "all", false, "also show each wait, resumption and callback")
	flags.BoolVar(&f.stack, "stack", false, "if the model panics, show the Go stack")
	for i, flag := range []string{"scenario", "policy"} {
		complete := func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			return f.names(args)[i], cobra.ShellCompDirectiveNoFileComp
		}
		_ = command.RegisterFlagCompletionFunc(flag, complete)
	}
	return command
}

func (f *traceFlags) setRange(text string) error {
	if number, err := strconv.ParseInt(text, 0, strconv.IntSize); err == nil {
		f.trial.Replication, f.last = int(number), 0
		return nil
	}
	from, to, _ := strings.Cut(strings.NewReplacer("..", "-", ":", "-").Replace(text), "-")
	first, firstError := strconv.Atoi(from)
	last, lastError := strconv.Atoi(to)
	if firstError != nil || lastError != nil || last < first {
		return errors.New("give a whole number, or a range such as 1-20")
	}
	f.trial.Replication, f.last = first, last
	return nil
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

func (f *traceFlags) trace(command *cobra.Command, path string) error {
	experiment, err := f.load(command, experimentIn(path))
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(command.Context())
	defer stop()
	options := experiments.TraceOptions{Last: f.last, External: f.external(command)}
	if f.csv {
		options.CSV = command.OutOrStdout()
	} else {
		printer := &tracePrinter{out: command.OutOrStdout(), all: f.all, stop: stop}
		options.OnRecord, options.OnEnd = printer.printRecord, printer.printOutcome
	}
	err = experiment.TraceEach(ctx, f.trial, options)
	failure, ok := errors.AsType[*experiments.ReplicationError](err)
	switch {
	case !ok || failure.Stack() == "":
		return err
	case f.stack:
		return fmt.Errorf("%w\n%s", err, failure.Stack())
	default:
		return fmt.Errorf("%w\nAdd --stack to see where in the code", err)
	}
}

// experimentIn returns the experiment of a folder that a plain run has made, and else the path as it is.
func experimentIn(path string) string {
	const stored = "experiment.toml"
	_, snapshotError := os.Stat(filepath.Join(path, "work", stored))
	if _, err := os.Stat(filepath.Join(path, stored)); err == nil && snapshotError != nil {
		return filepath.Join(path, stored)
	}
	return path
}

// A tracePrinter prints replications in words.
type tracePrinter struct {
	out    io.Writer
	all    bool
	stop   func()
	headed bool // the current replication has its heading
	ended  bool // an earlier one is printed
}

func (t *tracePrinter) printRecord(r engine.Record) {
	if !t.all && (r.Action == engine.Waits || r.Action == engine.Resumes || r.Action == engine.Called) {
		return
	}
	if !t.headed {
		if t.ended {
			fmt.Fprintln(t.out)
		}
		fmt.Fprintf(t.out, "%14s  %s\n", "time", "event")
		t.headed = true
	}
	if _, err := fmt.Fprintf(t.out, "%14.4f  %s\n", r.Time, sentence(r)); err != nil {
		t.stop() // the error is reported when the output is flushed
	}
}

func (t *tracePrinter) printOutcome(traced *experiments.Traced) {
	t.headed, t.ended = false, true
	fmt.Fprintf(t.out, "\nScenario %q, policy %q, replication %d:\n", traced.Scenario, traced.Policy,
		traced.Replication)
	for i, metric := range traced.Metrics {
		if value := traced.Values[i]; !math.IsNaN(value) {
			fmt.Fprintln(t.out, " ", words(metric.Name, "=", fmt.Sprint(value), metric.Unit))
		}
	}
}

func sentence(r engine.Record) string {
	if r.Action == engine.Notes {
		return words(r.Process, r.Detail)
	}
	return words(r.Process, string(r.Action), r.Detail)
}

// words joins those that are not empty, and keeps them from steering the terminal.
func words(all ...string) string {
	return wording.Printable(strings.Join(slices.DeleteFunc(all, func(word string) bool { return word == "" }), " "))
}
