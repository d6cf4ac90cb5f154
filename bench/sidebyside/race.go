package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/plansim/plansim/bench/internal/mm1"
)

// A quick entrant runs again until it has had this much CPU time in a round, for each million customers.
const leastTime = time.Second

type race struct {
	customers, rounds int
	entrants          []*entrant
}

// run takes the entrants in turn, so that a machine whose speed drifts treats all alike.
func (r *race) run(ctx context.Context) error {
	for round := range r.rounds {
		fmt.Fprintf(os.Stderr, "round %d of %d\n", round+1, r.rounds)
		for _, e := range r.entrants {
			var took time.Duration
			served := 0
			for ; served == 0 || took < leastTime/1e6*time.Duration(r.customers); served += e.queues * r.customers {
				one, err := e.runOnce(ctx)
				if err != nil {
					return fmt.Errorf("%s, %s: %w", e.name, e.style, err)
				}
				took += one
			}
			e.speeds = append(e.speeds, float64(served)/took.Seconds()/1e6)
		}
	}
	return nil
}

func (e *entrant) runOnce(ctx context.Context) (time.Duration, error) {
	words := e.command(strconv.Itoa(len(e.means) + 1))
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return 0, err
	}
	mean, err := e.mean(output)
	e.means = append(e.means, mean)
	return command.ProcessState.UserTime() + command.ProcessState.SystemTime(), err
}

// print returns an error if a mean is wrong.
func (r *race) print(out io.Writer) error {
	var wrong []error
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "simulator\tstyle\tmillion customers a CPU second\ttimes SimPy (range)\tmean time in the system")
	for _, e := range r.entrants {
		simpy := r.entrants[slices.IndexFunc(r.entrants,
			func(other *entrant) bool { return other.isSimPy && other.style == e.against })]
		ratios := make([]float64, r.rounds)
		for round := range ratios {
			ratios[round] = e.speeds[round] / simpy.speeds[round]
		}
		mean, allowed := 0.0, allowedGap(len(e.means)*e.queues*r.customers)
		for _, one := range e.means {
			mean += one / float64(len(e.means))
		}
		if !(math.Abs(mean-trueMean) <= allowed) {
			wrong = append(wrong,
				fmt.Errorf("%s, %s: the mean is %.3f, and should be %.3f ± %.3f", e.name, e.style, mean, trueMean,
					allowed))
		}
		fmt.Fprintf(table, "%s\t%s\t%.3g\t%.1f (%.1f–%.1f)\t%.2f, should be %.0f ± %.2f\n",
			e.name, e.style, median(e.speeds), median(ratios), slices.Min(ratios), slices.Max(ratios), mean, trueMean,
			allowed)
	}
	return errors.Join(append(wrong, table.Flush())...)
}

const trueMean = 1 / (mm1.ServiceRate - mm1.ArrivalRate)

// allowedGap is four standard errors. The variance of the mean wait is from Daley, "The serial
// correlation coefficients of waiting times in a stationary single server queue", 1968.
func allowedGap(customers int) float64 {
	const load = mm1.ArrivalRate / mm1.ServiceRate
	variance := load * (2 + 5*load - 4*load*load + load*load*load) / math.Pow(1-load, 4)
	return 4 * math.Sqrt(variance/float64(customers)) / mm1.ServiceRate
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
