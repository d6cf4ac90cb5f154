// Package cli is plansim's command line. A program that imports its own models and calls
// [Main] has every command for them.
package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/experiments"
)

const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitDisagreed   = 3
	exitInterrupted = 130
)

// grace is how long Ctrl-C waits for work that does not watch its context.
const grace = 500 * time.Millisecond

var errDisagreed = errors.New("an exact prediction disagrees with the simulation")

// Main runs the command line of this process, and exits.
func Main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop() // a second Ctrl-C now kills
		time.Sleep(grace)
		fmt.Fprintln(os.Stderr, "interrupted")
		os.Exit(exitInterrupted)
	})
	os.Exit(Run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// Run runs one command line, given without the program's name, and returns its exit status.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	out := bufio.NewWriter(stdout)
	root := newRootCommand()
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	root.SetOut(out)
	root.SetErr(stderr)
	refuseUnknownTopics(root)
	// Cobra calls this once it has accepted the words and flags, so any error before is theirs.
	accepted := false
	root.PersistentPreRun = func(*cobra.Command, []string) { accepted = true }

	command, err := root.ExecuteContextC(ctx)
	if flushError := out.Flush(); flushError != nil {
		err = errors.Join(fmt.Errorf("writing the output: %w", flushError), err)
	}
	_, isBadInput := errors.AsType[*experiments.InputError](err)
	switch {
	case err == nil:
		return exitDone
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "interrupted")
		return exitInterrupted
	case isBadInput:
		fmt.Fprintln(stderr, err)
		return exitBadInput
	case !accepted:
		fmt.Fprintf(stderr, "%s: %v\nSee %q.\n", root.Name(), err, command.CommandPath()+" --help")
		return exitBadInput
	}
	fmt.Fprintf(stderr, "%s: %v\n", root.Name(), err)
	if errors.Is(err, errDisagreed) {
		return exitDisagreed
	}
	return exitFailed
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "plansim",
		Short: "Solve a project policy, simulate it, and compare the two",
		Long: `A policy is optimal on paper; what happens when a project is run by it?
plansim solves each policy of an experiment file, simulates it many times on all
cores, and sets the prediction beside the outcome.

Exit status: 0 done, 1 the run failed, 2 bad input, 3 an exact prediction
disagreed under --strict, 130 interrupted.`,
		Example: `  plansim models
  plansim init MODEL > first.toml
  plansim run first.toml`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(
		newRunCommand(), newSolveCommand(), newOptimiseCommand(), newCheckCommand(), newTraceCommand(),
		newReportCommand(), newCompareCommand(), newSubmitCommand(), newMergeCommand(), newEnvCommand(),
		newInitCommand(), newModelsCommand(), newSchemaCommand(), newReproduceCommand(),
		newFitCommand(), newCalibrateCommand(), newForecastCommand(),
	)
	return root
}
