package threshold

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine/random"
)

func lognormal(cv, limit float64) change {
	return gap(must(random.Truncate(random.LognormalWithMean(5, cv), limit)))
}

// alarms splits samples into runs, and counts those in which some metric disagrees.
func alarms(f forecast, samples [4][]float64, replications int) (count int) {
	for from := 0; from < len(samples[0]); from += replications {
		for i, metric := range f.metrics() {
			var run stats.Sample
			for _, value := range samples[i][from : from+replications] {
				run.Add(value)
			}
			expected := stats.Expectation{
				Value: metric.Value, Error: metric.Error, Certain: metric.Certain, Jump: metric.Jump,
			}
			if !run.Agrees(expected, 0.01/4) {
				count++
				break
			}
		}
	}
	return count
}

func TestRareProjectsRaiseNoFalseAlarms(t *testing.T) {
	skipIfShort(t)
	const runs, replications = 100, 200
	steep := func(changes ...change) *params { return short(append(changes, modules(20), compounding(0.011))...) }
	for name, c := range map[string]struct {
		solve solver
		p     *params
	}{
		"one long cycle": {given(every, new(20)), steep()},
		"long period":    {given(periodic, new(220.0)), steep()},
		"huge threshold": {given(fixedThreshold, new(1e12)), steep()},
		"shipped":        {given(every, new(21)), steep(penalty(12))},
		"random counts":  {given(every, new(20)), steep(randomCounts, faultScale(0.05))},
		"from time": {given(every, new(20)),
			steep(gap(random.Constant{Value: 1}), thenGap(random.Exponential{Rate: 0.2}, 1, 3))},
		"one long gap":   {plain(optimal), project(modules(20), lognormal(2, 1000))},
		"one unseen gap": {plain(optimal), project(modules(20), lognormal(1, 3500))},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := must(c.solve(t.Context(), c.p))
			samples := simulate(t, c.p, s.Rule, runs*replications)
			if count := alarms(s.forecast, samples, replications); count > runs/100 {
				t.Errorf("%d false alarms in %d runs", count, runs)
			}
			f := &s.forecast
			f.cost.Jump, f.duration.Jump, f.residual.Jump = 0, 0, 0
			if count := alarms(*f, samples, replications); count <= runs/100 {
				t.Errorf("only %d false alarms without the jumps: the case is too easy", count)
			}
		})
	}
}

// One cycle of exponential gaps lasts a gamma-distributed time, also when tilted by e^(βτ).
func TestJumpAgainstTheGammaDistribution(t *testing.T) {
	for _, m := range []int{1, 10, 200} {
		for _, beta := range []float64{0.001, 0.01, 0.03} {
			shape := float64(m)
			hours := distuv.Gamma{Alpha: shape, Beta: 0.2}.Quantile(1 - rareChance)
			tilted := distuv.Gamma{Alpha: shape, Beta: 0.2 - beta}
			growth := math.Pow(0.2/(0.2-beta), shape) * tilted.Survival(hours) / rareChance
			s := must(every(t.Context(), project(modules(m), compounding(beta/10), switching(0), comprehension(0)), &m))
			// Too large a jump does no more harm once rare projects cost a thousand times the mean.
			rare := 200 * (growth - 1)
			if ratio := s.cost.Jump / rare; ratio < 0.7 || ratio > 2 && rare < 1000*s.cost.Value {
				t.Errorf("%d modules, β = %v: the jump is %.3g times the mean of the rare projects", m, beta, ratio)
			}
		}
	}
}

func TestJumpsLeaveOrdinaryVerdictsSharp(t *testing.T) {
	skipIfShort(t)
	const replications, critical = 20_000, 3.3
	for row, c := range []change{
		modules(200), comprehension(0), switching(7), fixCost(5), compounding(0.0005), faultScale(10),
		gap(random.Exponential{Rate: 0.1}),
	} {
		for _, policy := range searching[:2] {
			s := must(policy.solve(t.Context(), project(c)))
			samples := simulate(t, project(c), s.Rule, 300)
			for _, i := range []int{0, 2} {
				metric := s.metrics()[i]
				margin := critical * stat.StdDev(samples[i], nil) / math.Sqrt(replications)
				allowance := critical * critical * metric.Jump / replications
				// A verdict forgives less than the sum, and the mean strays by less than the margin.
				if allowance > margin/2 || 2*margin+allowance+metric.Error > metric.Value/100 {
					t.Errorf("row %d, %s: %s %+v has an allowance of %.3g beside a margin of %.3g", row, policy.name,
						metricNames[i], metric, allowance, margin)
				}
			}
		}
	}
	s := must(optimal(t.Context(), project()))
	samples := simulate(t, project(), s.Rule, replications)
	for factor, want := range map[float64]int{0.99: 1, 1: 0, 1.01: 1} {
		f := s.forecast
		f.cost.Value *= factor
		if alarms(f, samples, replications) != want {
			t.Errorf("wrong verdict on %v times the cost", factor)
		}
	}
}
