package stats_test

import (
	"math"
	"slices"
	"sort"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine/random"
)

func TestQuantilesAreExactAndThenClose(t *testing.T) {
	shares := []float64{0, 0.01, 0.05, 0.5, 0.8, 0.95, 0.99, 1}
	for name, draw := range map[string]func(*random.Stream) float64{
		"narrow":     func(s *random.Stream) float64 { return -7e6 + s.Norm() },
		"heavy tail": func(s *random.Stream) float64 { return math.Exp(3 * s.Norm()) },
		"counts":     func(s *random.Stream) float64 { return s.Poisson(9) },
		"mostly 0":   func(s *random.Stream) float64 { return max(0, s.Norm()-1) },
	} {
		for _, n := range []int{1, 20, 4096, 100_000} {
			var q stats.Quantiles
			values, draws := make([]float64, n), random.NewSource(1, n).Stream(name)
			for i := range values {
				values[i] = draw(draws)
				q.Add(values[i])
			}
			slices.Sort(values)
			for i, got := range q.At(shares...) {
				if want := stat.Quantile(shares[i], stat.Empirical, values, nil); got != want {
					// The sketch may miss by less than sampling does, whose error is 0.16% at the median.
					rank := float64(sort.SearchFloat64s(values, got)) / float64(n)
					if n <= 4096 || name == "counts" || math.Abs(rank-shares[i]) > 0.0005 {
						t.Errorf("%s, n = %d: at %v got %v, whose rank is %v; want %v", name, n, shares[i], got, rank,
							want)
					}
				}
			}
		}
	}
}

// The hardest case for the guarantee has all others exactly the indifference behind the best.
func TestSelectionKeepsItsPromise(t *testing.T) {
	const systems, trials, confidence = 5, 1000, 0.9
	for name, c := range map[string]struct {
		jump float64
		gap  float64
		draw func(own *random.Stream, common, lead float64) float64
	}{
		"independent": {0, 0.3, func(own *random.Stream, _, lead float64) float64 { return lead + own.Norm() }},
		"correlated": {
			0, 0.3, func(own *random.Stream, common, lead float64) float64 { return lead + 50*common + own.Norm() },
		},
		"yes/no": {
			1, 0.02, func(_ *random.Stream, common, lead float64) float64 { return math.Floor(common + 0.5 + lead) },
		},
		// The others gain 1 as a rule, and lose 100 once in 50.
		"rare loss": {100, 1, func(_ *random.Stream, common, lead float64) float64 {
			return (1 - lead) * (1 - 100*math.Floor(common+0.02))
		}},
	} {
		draws, right := random.NewSource(1, 1).Stream(name), 0.0
		for range trials {
			selection := stats.NewSelection(systems, 10, c.gap, confidence, c.jump)
			observations := make([]float64, systems)
			for len(selection.Survivors()) > 1 {
				common := draws.Float64()
				for i := range observations {
					observations[i] = c.draw(draws, common, c.gap*float64(i/(systems-1)))
				}
				selection.Add(observations)
			}
			right += float64(selection.Leader() / (systems - 1))
		}
		// A rule that is never wrong would be sampling far more than it needs to.
		if share := right / trials; share < confidence || (share > 0.99 && c.jump == 0) {
			t.Errorf("%s: right in %v of the trials", name, share)
		}
	}
}

func TestStoppingOnPrecisionAllowsForAKnownRareOutcome(t *testing.T) {
	const trials = 400
	for jump, enough := range map[float64]bool{200: true, 0: false} {
		draws, covered := random.NewSource(1, 1).Stream("cost"), 0.0
		for range trials {
			var s stats.Sample
			for s.N()%100 > 0 || !s.IsWithin(0.6, 0.95, stats.Expectation{Jump: jump}) {
				s.Add(5 + draws.Norm() + 200*math.Floor(draws.Float64()+0.005))
			}
			if low, high := s.Interval(0.95); low <= 6 && 6 <= high {
				covered++
			}
		}
		if share := covered / trials; (share > 0.95-3.1*math.Sqrt(0.95*0.05/trials)) != enough {
			t.Errorf("with a jump of %v the intervals covered %v", jump, share)
		}
	}
}

func TestMSERFindsTheEndOfATransient(t *testing.T) {
	draws := random.NewSource(1, 1).Stream("noise")
	series := func(level func(i float64) float64) (values []float64) {
		for i := range 1000 {
			values = append(values, level(float64(i))+draws.Norm())
		}
		return values
	}
	drop, settled := stats.MSER(series(func(i float64) float64 { return 20 * math.Floor(min(i/100, 1)) }))
	if !settled || drop < 100 || drop > 150 {
		t.Errorf("a step at 100: dropped %d, settled %v", drop, settled)
	}
	if _, settled := stats.MSER(series(func(i float64) float64 { return i / 20 })); settled {
		t.Error("a series that keeps rising has settled")
	}
	if drop, settled := stats.MSER(make([]float64, 50)); drop != 0 || !settled {
		t.Errorf("a constant series: dropped %d, settled %v", drop, settled)
	}
}
