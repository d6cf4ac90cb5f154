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

// A quick simulator runs again until it has had this much CPU time in a round, for each million customers.
const leastTime = time.Second

type comparison struct {
	customers, rounds int
	simulators        []*simulator
}

// run takes the simulators in turn, so that a machine whose speed drifts treats all alike.
func (c *comparison) run(ctx context.Context) error {
	for round := range c.rounds {
		fmt.Fprintf(os.Stderr, "round %d of %d\n", round+1, c.rounds)
		for _, s := range c.simulators {
			var took time.Duration
			served := 0
			for ; served == 0 || took < leastTime/1e6*time.Duration(c.customers); served += s.customers {
				one, err := s.runOnce(ctx)
				if err != nil {
					return fmt.Errorf("%s, %s: %w", s.name, s.style, err)
				}
				took += one
			}
			s.speeds = append(s.speeds, float64(served)/took.Seconds()/1e6)
		}
	}
	return nil
}

func (s *simulator) runOnce(ctx context.Context) (time.Duration, error) {
	words := s.command(strconv.Itoa(len(s.means) + 1))
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return 0, err
	}
	mean, err := s.mean(output)
	s.means = append(s.means, mean)
	return command.ProcessState.UserTime() + command.ProcessState.SystemTime(), err
}

// print returns an error if a mean is wrong.
func (c *comparison) print(out io.Writer) error {
	var wrong []error
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "simulator\tstyle\tmillion customers a CPU second\t"+
		"times SimPy (range)\ttimes the fastest peer (range)\tmean time in the system")
	for _, s := range c.simulators {
		simpy := c.fastest(s.model, func(other *simulator) bool { return other.isSimPy })
		peer := c.fastest(s.model, func(other *simulator) bool { return other.isPeer })
		want, variance := s.model.trueMean, s.varianceOfMean()
		if math.IsNaN(want) {
			want, variance = simpy.overallMean(), variance+simpy.varianceOfMean()
		}
		mean, allowed := s.overallMean(), 4*math.Sqrt(variance)
		if !(math.Abs(mean-want) <= allowed) {
			const message = "%s, %s: the mean is %.3f, and should be %.3f ± %.3f"
			wrong = append(wrong, fmt.Errorf(message, s.name, s.style, mean, want, allowed))
		}
		fmt.Fprintf(table, "%s\t%s\t%.3g\t%s\t%s\t%.2f, should be %.2f ± %.2f\n",
			s.name, s.style, median(s.speeds), s.ratio(simpy, 1), s.ratio(peer, 2), mean, want, allowed)
	}
	return errors.Join(append(wrong, table.Flush())...)
}

// fastest returns the fastest of some simulators on a model, or nil if there are none.
func (c *comparison) fastest(m *model, counts func(*simulator) bool) *simulator {
	some := slices.DeleteFunc(slices.Clone(c.simulators), func(s *simulator) bool { return s.model != m || !counts(s) })
	if len(some) == 0 {
		return nil
	}
	return slices.MaxFunc(some, func(a, b *simulator) int { return cmp.Compare(median(a.speeds), median(b.speeds)) })
}

// ratio gives the median and the range, over the rounds, of the simulator's speed over another's.
func (s *simulator) ratio(other *simulator, decimals int) string {
	if other == nil {
		return ""
	}
	ratios := make([]float64, len(s.speeds))
	for round := range ratios {
		ratios[round] = s.speeds[round] / other.speeds[round]
	}
	low, high := slices.Min(ratios), slices.Max(ratios)
	return fmt.Sprintf("%.*f (%.*f–%.*f)", decimals, median(ratios), decimals, low, decimals, high)
}

func (s *simulator) overallMean() float64 { return stat.Mean(s.means, nil) }

func (s *simulator) varianceOfMean() float64 {
	return s.model.variance / float64(len(s.means)*s.customers)
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
