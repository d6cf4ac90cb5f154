package fit

import (
	"errors"
	"math"
	"sort"
	"testing"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/engine/random"
)

// failures draws a test of the given length, on software with 200 faults that each show at rate 0.05.
func failures(trial, end int) (times, counts []float64) {
	stream := random.NewSource(8, trial).Stream("faults")
	counts = make([]float64, end)
	for range int(stream.Poisson(200)) {
		if t := stream.Exp() / 0.05; t < float64(end) {
			times = append(times, t)
			counts[int(t)]++
		}
	}
	return times, counts
}

func TestGrowthMatchesABruteForceSearch(t *testing.T) {
	times, counts := failures(0, 40)
	check := func(g Growth, err error, logLikelihood func(Growth) float64) {
		t.Helper()
		best, searchErr := optimize.Minimize(optimize.Problem{Func: func(p []float64) float64 {
			return -logLikelihood(Growth{Total: math.Exp(p[0]), Rate: math.Exp(p[1])})
		}}, []float64{4, -2}, nil, &optimize.NelderMead{})
		if err := errors.Join(err, searchErr); err != nil {
			t.Fatal(err)
		}
		near(t, "total", g.Total, math.Exp(best.X[0]), 1e-6)
		near(t, "rate", g.Rate, math.Exp(best.X[1]), 1e-6)
		near(t, "log-likelihood", g.LogLik, -best.F, 1e-10)
		near(t, "remaining", g.Remaining, g.Total-float64(len(times)), 1e-10)
	}
	g, err := GrowthFromCounts(counts)
	check(g, err, func(g Growth) (total float64) {
		for i, c := range counts {
			total += distuv.Poisson{Lambda: g.At(float64(i+1)) - g.At(float64(i))}.LogProb(c)
		}
		return total
	})
	ends := []float64{1, 2, 5, 6, 20, 23, 40}
	pooled, starts := make([]float64, len(ends)), append([]float64{0}, ends...)
	for _, t := range times {
		pooled[sort.SearchFloat64s(ends, t)]++
	}
	g, err = GrowthFromPeriods(pooled, ends)
	check(g, err, func(g Growth) (total float64) {
		for i, c := range pooled {
			total += distuv.Poisson{Lambda: g.At(ends[i]) - g.At(starts[i])}.LogProb(c)
		}
		return total
	})
	g, err = GrowthFromFailures(times, 40)
	check(g, err, func(g Growth) (total float64) {
		for _, t := range times {
			total += math.Log(g.Total*g.Rate) - g.Rate*t
		}
		return total - g.At(40)
	})
}

func TestTheIntervalOfRemainingFaultsCovers(t *testing.T) {
	const trials = 150
	truth, missed := 200*math.Exp(-2), 0
	for trial := range trials {
		times, _ := failures(trial, 40)
		g, err := GrowthFromFailures(times, 40)
		if err != nil {
			t.Fatal(err)
		}
		if truth < g.RemainingInterval[0] || truth > g.RemainingInterval[1] {
			missed++
		}
	}
	atMost(t, "a miss", missed, trials, 0.05)
	atMost(t, "a hit", trials-missed, trials, 0.95)
}

func TestGrowthWithoutAMaximum(t *testing.T) {
	for _, c := range []struct {
		counts []float64
		want   error
	}{{[]float64{1, 2, 3}, ErrNoSlowdown}, {[]float64{4, 4, 4, 4}, ErrNoSlowdown}, {[]float64{9, 0, 0}, ErrAllAtOnce}} {
		if _, err := GrowthFromCounts(c.counts); !errors.Is(err, c.want) {
			t.Errorf("%v: got %v", c.counts, err)
		}
	}
	if _, err := GrowthFromFailures([]float64{1, 2, 3}, 3); !errors.Is(err, ErrNoSlowdown) {
		t.Errorf("steady failures: got %v", err)
	}
	if g, _ := GrowthFromCounts([]float64{5, 4, 5, 4}); !math.IsInf(g.RemainingInterval[1], 1) {
		t.Errorf("a slight fall should leave the total unbounded: %+v", g)
	}
}

// The paper's base case: k_c = 20, k_d = 0.001 and ten people.
var feng = Compounding{Scale: 20, Rate: 0.01}

func TestCompoundingRecoversTheCurve(t *testing.T) {
	c, err := CompoundingFromPairs(t.Context(), []float64{0, 40, 80, 120},
		[]float64{0, feng.At(40), feng.At(80), feng.At(120)})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "scale", c.Scale, 20, 1e-9)
	near(t, "rate", c.Rate, 0.01, 1e-9)
	for want, faults := range map[error][]float64{ErrNoCompounding: {2, 4, 6}, ErrOnlyAtLongest: {0, 0, 6}} {
		if _, err := CompoundingFromPairs(t.Context(), []float64{1, 2, 3}, faults); !errors.Is(err, want) {
			t.Errorf("%v: got %v", faults, err)
		}
	}
}

func TestTheIntervalsOfCompoundingCover(t *testing.T) {
	const trials = 200
	missed := 0
	for trial := range trials {
		stream := random.NewSource(9, trial).Stream("pairs")
		var times, faults []float64
		for t := 5.0; t <= 250; t += 5 { // a birth process gives a gamma mixture of Poisson counts
			times = append(times, t)
			faults = append(faults, stream.Poisson(stream.Gamma(feng.Scale)*feng.At(t)/feng.Scale))
		}
		c, err := CompoundingFromPairs(t.Context(), times, faults)
		if err != nil {
			t.Fatal(err)
		}
		for truth, interval := range map[float64]*[2]float64{feng.Scale: c.ScaleInterval, feng.Rate: c.RateInterval} {
			if truth < interval[0] || truth > interval[1] {
				missed++
			}
		}
	}
	atMost(t, "a miss", missed/2, trials, 0.05)
	atMost(t, "a hit", trials-missed/2, trials, 0.95)
}
