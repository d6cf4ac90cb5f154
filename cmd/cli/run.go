package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/cmd/internal/terminal"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/report"
	"github.com/plansim/plansim/internal/shell"
)

// runFlags serve run, solve and merge, which differ in the work that they do.
type runFlags struct {
	fileFlags
	options experiments.Options
	json    bool
	all     bool
	strict  bool
}

type work func(context.Context, *experiments.Experiment, experiments.Options) (*experiments.Results, error)

func newRunCommand() *cobra.Command {
	var f runFlags
	var shard experiments.Shard
	run := func(ctx context.Context, e *experiments.Experiment,
		options experiments.Options) (*experiments.Results, error) {
		if shard.Count == 0 {
			options.Report = report.Write
			return e.Run(ctx, options)
		}
		if options.Reuse {
			return nil, &experiments.InputError{Faults: []experiments.Fault{{Place: "--reuse",
				Message: "cannot be used with --shard; give the shards a folder of their own"}}}
		}
		if f.json || f.strict {
			options.Notify("warning: a shard has no results of its own; give --json and --strict to merge")
		}
		return nil, e.RunShard(ctx, shard, options)
	}
	command := f.command(run, &cobra.Command{
		Use:   "run FILE",
		Short: "Solve each policy, simulate it, and compare",
		Example: `  plansim run study.toml
  plansim run study.toml --set team_size=5 --replications 100000 --out results
  plansim run study.toml --shard 3/8 --out results`,
		PostRun: func(command *cobra.Command, _ []string) {
			if shard.Count > 0 {
				merge := shell.Join("plansim", "merge", shell.Path(f.options.Out))
				fmt.Fprintf(command.ErrOrStderr(), "Shard %v is done. Once all are, run: %s\n", shard, merge)
			}
		},
	})
	f.addReplications(command)
	f.addStrict(command)
	f.addNoDesign(command)
	addOut(command, &f.options.Out, "store the results and the report in `DIR`; carry on from work saved there")
	addFlag(command, "shard", "do only share `i/n` of the replications, for merge to join", setShard(&shard))
	command.Flags().BoolVar(&f.options.Reuse, "reuse", false,
		"replace another experiment in --out, and keep the work they share")
	return command
}

func setShard(shard *experiments.Shard) func(string) error {
	return func(text string) error {
		index, count, _ := strings.Cut(text, "/")
		shard.Index, _ = positive(index)
		shard.Count, _ = positive(count)
		if shard.Index == 0 || shard.Index > shard.Count {
			return errors.New("write i/n with i from 1 to n, as in --shard 3/8")
		}
		return nil
	}
}

func addOut(command *cobra.Command, dir *string, usage string) {
	command.Flags().Func("out", usage, setPath(dir))
	_ = command.MarkFlagDirname("out") // fails only for an unknown flag
}

func newSolveCommand() *cobra.Command {
	var f runFlags
	var export string
	solve := func(ctx context.Context, e *experiments.Experiment,
		options experiments.Options) (*experiments.Results, error) {
		if export != "" {
			if err := e.Export(ctx, export); err != nil {
				return nil, err
			}
		}
		return e.Solve(ctx, options)
	}
	command := f.command(solve, &cobra.Command{
		Use:     "solve FILE",
		Short:   "Print plans and predictions, without simulating",
		Example: "  plansim solve study.toml --json",
	})
	f.addNoDesign(command)
	command.Flags().Func("export", "first write the optimisation problem to `FILE`, such as plan.lp or plan.mps",
		setPath(&export))
	f.addShorthand(command, "replications", "ready the folder of --out for `N` replications, not the file's number")
	addOut(command, &f.options.Out, "save the solved policies in `DIR`, for runs and shards to use")
	return command
}

func (f *runFlags) addOutput(command *cobra.Command) {
	addWorkers(command, &f.options.Workers)
	f.addAllowExternal(command)
	command.Flags().BoolVar(&f.json, "json", false, "print JSON, with the whole plans and all digits")
	command.Flags().BoolVar(&f.options.NoCurves, "no-curves", false, "leave the plans' long curves out of the JSON")
	command.Flags().BoolVar(&f.all, "all", false, "print every scenario, metric and plan, not only the answer")
}

func (f *runFlags) addNoDesign(command *cobra.Command) {
	command.Flags().BoolVar(&f.options.NoDesign, "no-design", false, "leave out the points of the [design] table")
}

func (f *runFlags) addStrict(command *cobra.Command) {
	command.Flags().BoolVar(&f.strict, "strict", false, "exit with status 3 if an exact prediction disagrees")
}

func (f *runFlags) command(do work, command *cobra.Command) *cobra.Command {
	f.addOutput(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		experiment, err := f.load(command, args[0])
		if err != nil {
			return err
		}
		return f.withReplay(f.perform(command, func(options experiments.Options) (*experiments.Results, error) {
			return do(command.Context(), experiment, options)
		}), args[0])
	}
	return f.attach(command)
}

// perform shows the progress of some work, and then its results if it has any.
func (f *runFlags) perform(command *cobra.Command, do func(experiments.Options) (*experiments.Results, error)) error {
	bar := terminal.NewProgress(command.ErrOrStderr())
	f.options.Progress, f.options.Status = bar.Update, bar.Status
	f.options.Notify = func(text string) { fmt.Fprintln(command.ErrOrStderr(), text) }
	// Solvers that run side by side may each start as many goroutines as there are workers.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(min(f.options.Workers, runtime.NumCPU())))
	defer runtime.KeepAlive(ballast())
	f.options.Abridge, f.options.External = true, f.external(command)
	stream := &jsonStream{out: command.OutOrStdout(), bar: bar}
	if f.json {
		f.options.JSON = stream
	}
	results, err := do(f.options)
	bar.Close()
	if results == nil {
		return err
	}
	printError := f.print(command, results, stream.begun) // even if storing failed, so that nothing is lost
	if err == nil && f.options.Out != "" && results.Replications > 0 && terminal.IsTerminal(command.ErrOrStderr()) {
		if out, ok := command.OutOrStdout().(*bufio.Writer); ok {
			_ = out.Flush() // an error stays, and the last Flush reports it
		}
		fmt.Fprintln(command.ErrOrStderr(), "\nThe report is", filepath.Join(f.options.Out, "report.html"))
	}
	return cmp.Or(err, printError)
}

// A jsonStream takes the JSON of work that writes it as it goes.
type jsonStream struct {
	out   io.Writer
	bar   *terminal.Progress
	begun bool
}

func (s *jsonStream) Write(text []byte) (int, error) {
	if !s.begun && terminal.IsTerminal(os.Stdout) {
		s.bar.Close() // it would be drawn into the text
	}
	s.begun = true
	return s.out.Write(text)
}

// ballast gives each core the room for garbage that Go gives a whole small program. Otherwise
// the collector, which stops all workers, would run the more often the more there are. It is
// never touched, so it takes no memory itself.
func ballast() []byte { return make([]byte, (runtime.GOMAXPROCS(0)-1)*4<<20) }

func (f *runFlags) print(command *cobra.Command, results *experiments.Results, streamed bool) error {
	warn(command.ErrOrStderr(), results.SolverWarnings())
	switch out := command.OutOrStdout(); {
	case f.json && streamed:
	case f.json:
		if err := results.WriteJSON(out); err != nil {
			return fmt.Errorf("writing JSON: %w", err)
		}
	case f.all:
		report.WriteFullText(out, results)
	default:
		report.WriteText(out, results)
	}
	if _, disagreed := results.Verdicts(); f.strict && disagreed > 0 {
		return errDisagreed
	}
	return nil
}
