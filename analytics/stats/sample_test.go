package stats_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine/random"
)

func sampleOf(n int, draw func(i int) float64) *stats.Sample {
	var s stats.Sample
	for i := range n {
		s.Add(draw(i))
	}
	return &s
}

func ones(count, n int) *stats.Sample {
	return sampleOf(n, func(i int) float64 { return float64(min(1, max(0, count-i))) })
}

func TestIntervalsUseTheTabulatedCriticalValues(t *testing.T) {
	for n, want := range map[int]float64{
		2: 12.7062, 10: 2.2622, 31: 2.0423, 121: 1.9799, 10_001: 1.9602, 10_002: 1.9602, 1_000_000: 1.9600,
	} {
		s := sampleOf(n, func(i int) float64 { return 1e9 + float64(i) })
		wantSE := math.Sqrt(float64(n+1) / 12) // the variance of 0 … n-1 is n(n+1)/12
		low, high := s.Interval(0.95)
		if got := (high - low) / 2 / s.SE(); math.Abs(got-want) > 5e-5 || math.Abs(s.SE()/wantSE-1) > 1e-9 {
			t.Errorf("n = %d: t = %v, want %v; se = %v, want %v", n, got, want, s.SE(), wantSE)
		}
	}
}

// The ends of Wilson's interval are the shares that the score test just accepts.
func TestWilsonsIntervalInvertsTheScoreTest(t *testing.T) {
	const n = 40
	for count := 0; count <= n; count++ {
		share := float64(count) / n
		low, high := ones(count, n).WilsonInterval(0.95)
		for _, end := range []float64{low, high} {
			if gap := math.Abs(end-share) - 1.959963985*math.Sqrt(end*(1-end)/n); math.Abs(gap) > 1e-7 || low >= high {
				t.Errorf("%d of %d: [%v, %v]", count, n, low, high)
			}
		}
	}
}

func TestCorrectPredictionsRarelyDisagree(t *testing.T) {
	const alpha, experiments = 0.01, 4000
	most := 0.0
	for (distuv.Binomial{N: experiments, P: alpha}).CDF(most) < 0.999 {
		most++
	}
	rare := func(p float64) func(*random.Stream) float64 {
		return func(s *random.Stream) float64 { return 13 + math.Floor(s.Float64()+p) }
	}
	for name, c := range map[string]struct {
		draw func(*random.Stream) float64
		mean float64
	}{
		"normal":       {(*random.Stream).Norm, 0},
		"exponential":  {(*random.Stream).Exp, 1},
		"left-skewed":  {func(s *random.Stream) float64 { return -s.Exp() }, -1},
		"lognormal":    {random.LognormalWithMean(1, 2).Sample, 1},
		"one in 20":    {rare(0.05), 13.05},
		"one in 100":   {rare(0.01), 13.01},
		"one in 10000": {rare(1e-4), 13.0001},
	} {
		for _, n := range []int{2, 5, 20, 100, 700} {
			draws, alarms := random.NewSource(1, n).Stream(name), 0.0
			for range experiments {
				if !sampleOf(n, func(int) float64 { return c.draw(draws) }).Agrees(stats.Expectation{Value: c.mean},
					alpha) {
					alarms++
				}
			}
			if alarms > most {
				t.Errorf("%s, n = %d: %v false alarms in %d experiments", name, n, alarms, experiments)
			}
		}
	}
}

func TestWrongPredictionsDisagree(t *testing.T) {
	draws := random.NewSource(1, 1).Stream("noise")
	noisy := sampleOf(10_000, func(int) float64 { return 100 + 10*draws.Norm() })
	steady := sampleOf(10_000, func(int) float64 { return 13 })
	for name, c := range map[string]struct {
		sample *stats.Sample
		theory stats.Expectation
		agrees bool
	}{
		"1% too high":                     {noisy, stats.Expectation{Value: 101}, false},
		"1% too low":                      {noisy, stats.Expectation{Value: 99}, false},
		"within its numerical error":      {noisy, stats.Expectation{Value: 101, Error: 1}, true},
		"never varied, 1% off":            {steady, stats.Expectation{Value: 13.13}, false},
		"never varied, rare outcome":      {steady, stats.Expectation{Value: 13.0002, Jump: 1}, true},
		"never varied, outcome not rare":  {steady, stats.Expectation{Value: 13.01, Jump: 1}, false},
		"never varied, rare huge outcome": {steady, stats.Expectation{Value: 14, Jump: 1e4}, true},
		"certain, but for rounding":       {steady, stats.Expectation{Value: 13 + 1e-12, Certain: true}, true},
		"certain, a little off":           {steady, stats.Expectation{Value: 13.0002, Certain: true}, false},
	} {
		if c.sample.Agrees(c.theory, 1e-4) != c.agrees {
			t.Errorf("%s: agrees should be %v", name, c.agrees)
		}
	}
}

func TestSharesAreJudgedByTheBinomialTails(t *testing.T) {
	const n, alpha = 60, 0.01
	for _, p := range []float64{0.001, 0.3, 0.97} {
		for count := 0; count <= n; count++ {
			var below, above float64
			for k := 0; k <= n; k++ {
				chance := distuv.Binomial{N: n, P: p}.Prob(float64(k))
				if k <= count {
					below += chance
				}
				if k >= count {
					above += chance
				}
			}
			got := ones(count, n).ShareAgrees(stats.Expectation{Value: p}, alpha)
			if got != (min(below, above) > alpha/2) {
				t.Errorf("%d of %d at p = %v: agrees %v, but the tails are %v and %v", count, n, p, got, below, above)
			}
		}
	}
	always := (stats.Expectation{Value: 1})
	if !ones(n, n).ShareAgrees(always, alpha) || ones(n-1, n).ShareAgrees(always, alpha) {
		t.Error("a share of 1 must agree with all ones, and with nothing else")
	}
}
