package cli

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/internal/wording"
)

// pilotTime bounds the trial from which check estimates a run's time.
const pilotTime = 2 * time.Second

func newCheckCommand() *cobra.Command {
	var f fileFlags
	workers := runtime.GOMAXPROCS(0)
	command := f.attach(&cobra.Command{
		Use:     "check FILE",
		Short:   "Validate an experiment file, and say how much work a run would be",
		Example: "  plansim check study.toml --replications 1000000",
		RunE: func(command *cobra.Command, args []string) error {
			experiment, err := f.load(command, args[0])
			if err != nil {
				return err
			}
			ctx, cancel := context.WithTimeout(command.Context(), pilotTime)
			defer cancel()
			seconds, err := experiment.Pilot(ctx)
			estimate := fmt.Sprintf("A brief trial puts that at %s on %s.",
				wording.Duration(seconds/float64(workers)), wording.Count(workers, "core", "cores"))
			if cores := runtime.NumCPU(); workers > cores {
				estimate += fmt.Sprintf(" This machine has %d.", cores)
			}
			if errors.Is(err, context.DeadlineExceeded) {
				estimate = fmt.Sprintf("There is no estimate of the time: a trial of one scenario was not over in %v.", pilotTime)
			} else if err != nil {
				return f.withReplay(err, args[0])
			}
			design := experiment.Design()
			scenarios, policies, replications := len(design.Scenarios), len(design.Policies), design.Replications
			fmt.Fprintf(command.OutOrStdout(), "%s is valid.\n%s × %s × %s = %s.\n%s\n", args[0],
				wording.Count(scenarios, "scenario", "scenarios"), wording.Count(policies, "policy", "policies"),
				wording.Count(replications, "replication", "replications"),
				wording.Count(scenarios*policies*replications, "simulation", "simulations"), estimate)
			if most := design.MaxReplications; most > replications {
				fmt.Fprintf(command.OutOrStdout(), "That is the least: a scenario may go on to %s.\n", wording.Count(most, "replication", "replications"))
			}
			return nil
		},
	})
	f.addReplications(command)
	addWorkers(command, &workers)
	return command
}
