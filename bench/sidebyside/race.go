package main

import (
	"cmp"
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

	"gonum.org/v1/gonum/stat"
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
			for ; served == 0 || took < leastTime/1e6*time.Duration(r.customers); served += e.customers {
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
	fmt.Fprintln(table, "simulator\tstyle\tmillion customers a CPU second\t"+
		"times SimPy (range)\ttimes the fastest peer (range)\tmean time in the system")
	for _, e := range r.entrants {
		simpy := r.fastest(e.model, func(other *entrant) bool { return other.isSimPy })
		peer := r.fastest(e.model, func(other *entrant) bool { return other.isPeer })
		want, variance := e.model.trueMean, e.varianceOfMean()
		if math.IsNaN(want) {
			want, variance = simpy.overallMean(), variance+simpy.varianceOfMean()
		}
		mean, allowed := e.overallMean(), 4*math.Sqrt(variance)
		if !(math.Abs(mean-want) <= allowed) {
			const message = "%s, %s: the mean is %.3f, and should be %.3f ± %.3f"
			wrong = append(wrong, fmt.Errorf(message, e.name, e.style, mean, want, allowed))
		}
		fmt.Fprintf(table, "%s\t%s\t%.3g\t%s\t%s\t%.2f, should be %.2f ± %.2f\n",
			e.name, e.style, median(e.speeds), e.ratio(simpy, 1), e.ratio(peer, 2), mean, want, allowed)
	}
	return errors.Join(append(wrong, table.Flush())...)
}

// fastest returns the fastest of some entrants on a model, or nil if there are none.
func (r *race) fastest(m *model, counts func(*entrant) bool) *entrant {
	some := slices.DeleteFunc(slices.Clone(r.entrants), func(e *entrant) bool { return e.model != m || !counts(e) })
	if len(some) == 0 {
		return nil
	}
	return slices.MaxFunc(some, func(a, b *entrant) int { return cmp.Compare(median(a.speeds), median(b.speeds)) })
}

// ratio gives the median and the range, over the rounds, of the entrant's speed over another's.
func (e *entrant) ratio(other *entrant, decimals int) string {
	if other == nil {
		return ""
	}
	ratios := make([]float64, len(e.speeds))
	for round := range ratios {
		ratios[round] = e.speeds[round] / other.speeds[round]
	}
	low, high := slices.Min(ratios), slices.Max(ratios)
	return fmt.Sprintf("%.*f (%.*f–%.*f)", decimals, median(ratios), decimals, low, decimals, high)
}

func (e *entrant) overallMean() float64 { return stat.Mean(e.means, nil) }

func (e *entrant) varianceOfMean() float64 {
	return e.model.variance / float64(len(e.means)*e.customers)
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
