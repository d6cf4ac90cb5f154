package cli

import (
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/wording"
)

// checkTime leaves room for starting up and winding down within two seconds.
const checkTime = 1800 * time.Millisecond

func newCheckCommand() *cobra.Command {
	var f fileFlags
	options := experiments.CheckOptions{Within: checkTime, Workers: runtime.GOMAXPROCS(0)}
	command := f.attach(&cobra.Command{
		Use:     "check FILE",
		Short:   "Validate an experiment file, and estimate a run's time, memory and disk",
		Example: "  plansim check study.toml --replications 1000000",
		RunE: func(command *cobra.Command, args []string) error {
			options.External = f.external(command)
			checked, err := experiments.Check(command.Context(), args[0], options, f.overrides...)
			if checked != nil {
				warn(command.ErrOrStderr(), checked.Warnings)
			}
			if err != nil {
				return f.withReplay(err, args[0])
			}
			writeChecked(command.OutOrStdout(), args[0], checked, options.Workers)
			return nil
		},
	})
	f.addReplications(command)
	f.addAllowExternal(command)
	addWorkers(command, &options.Workers)
	command.Flags().BoolVar(&options.All, "all", false, "check every scenario of a large sweep, however long it takes")
	return command
}

func writeChecked(w io.Writer, file string, checked *experiments.Checked, workers int) {
	design := checked.Design
	scenarios, policies, replications := len(design.Scenarios), len(design.Policies), design.Replications
	if checked.Scenarios == scenarios {
		fmt.Fprintf(w, "%s is valid.\n", file)
	} else {
		fmt.Fprintf(w, "%s is valid in the %s that there was time for; --all checks the rest, as run does.\n",
			file, wording.Count(checked.Scenarios, "scenario", "scenarios"))
	}
	fmt.Fprintf(w, "%s × %s × %s = %s.\n",
		wording.Count(scenarios, "scenario", "scenarios"), wording.Count(policies, "policy", "policies"),
		wording.Count(replications, "replication", "replications"),
		wording.Count(scenarios*policies*replications, "simulation", "simulations"))
	if design.Points > 0 {
		fmt.Fprintf(w, "The design adds %s to each scenario, with %s each: %s more.\n",
			wording.Count(design.Points, "point", "points"),
			wording.Count(design.PointReplications, "replication", "replications"),
			wording.Count(scenarios*design.Points*policies*design.PointReplications, "simulation", "simulations"))
	}
	if cost := checked.Cost; checked.NeedsExternal {
		fmt.Fprintln(w, "There is no estimate: the file names a program, which only --allow-external starts.")
	} else if cost == nil {
		fmt.Fprintln(w, "There is no estimate: a trial of one scenario was not over in time.")
	} else {
		fmt.Fprintf(w, "A brief trial puts that at %s on %s.",
			wording.Duration(cost.Seconds/float64(workers)), wording.Count(workers, "core", "cores"))
		if workers > runtime.NumCPU() {
			fmt.Fprintf(w, " This machine has %d.", runtime.NumCPU())
		}
		fmt.Fprintf(w, "\nIt takes about %s of memory, and with --out about %s of disk besides the report.\n",
			roughBytes(cost.Memory), roughBytes(cost.Disk))
	}
	if design.MaxReplications > replications {
		fmt.Fprintf(w, "That is the least: a scenario may go on to %s.\n",
			wording.Count(design.MaxReplications, "replication", "replications"))
	}
}

// roughBytes gives a size to two digits.
func roughBytes(size float64) string {
	units := []string{"kB", "MB", "GB", "TB"}
	size /= 1000
	for size >= 995 && len(units) > 1 {
		size, units = size/1000, units[1:]
	}
	return wording.Fixed(size, min(1, wording.DecimalsFor(size))) + " " + units[0]
}
