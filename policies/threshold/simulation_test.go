package threshold

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/coordination"
)

func simulate(t *testing.T, p *params, policy coordination.Policy, replications int) (samples [4][]float64) {
	t.Helper()
	sim := engine.New()
	defer sim.Close()
	for replication := range replications {
		sim.Reset()
		o := must(coordination.Simulate(t.Context(), sim, random.NewSource(1, replication), p, policy))
		for i, value := range []float64{o.Cost, float64(o.Coordinations), o.Duration, o.ResidualFaults} {
			samples[i] = append(samples[i], value)
		}
	}
	return samples
}

func TestForecastsAgreeWithTheSimulation(t *testing.T) {
	skipIfShort(t)
	const replications = 8000
	wavy := make([]float64, 24)
	for i := range wavy {
		wavy[i] = 10 + 3*math.Sin(float64(i))
	}
	policies := append([]namedSolver{
		{"periodic on a tie", given(periodic, new(30.0))},
		{"staff-for-deadline", given(staffForDeadline, 260)},
	}, searching...)
	for name, p := range map[string]*params{
		"plain":         short(),
		"shipping":      short(penalty(22), gap(random.Weibull{Shape: 1.5, Scale: 5})),
		"wavy fix cost": short(fixCost(wavy...), gap(random.GammaWithMean(4, 1.3))),
		"effort":        short(func(p *params) { p.DevelopmentEffort = new(900.0) }),
		"random counts": short(randomCounts, faultScale(6), switching(5), penalty(20)),
		"from release":  short(thenGap(random.Constant{Value: 5}, 9, 0)),
		"from time": short(modules(14), switching(5), penalty(20), gap(random.Uniform{Min: 0, Max: 10}),
			thenGap(random.Uniform{Min: 2, Max: 14}, 1, 30)),
		"constant, timed": short(gap(random.Constant{Value: 5}), thenGap(random.Exponential{Rate: 0.15}, 1, 60)),
		"empirical":       short(gap(oneOf(1.5, 4, 4, 9.25)), penalty(25)),
		"deterministic": short(gap(random.Constant{Value: 0.1 * 50}), thenGap(random.Constant{Value: math.Pi}, 1, 45),
			penalty(11)),
		"no faults": short(compounding(0), penalty(11)),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, policy := range policies {
				s := must(policy.solve(t.Context(), p))
				if s.exactMetrics() != len(metricNames) {
					t.Errorf("%s: not exact: %v", policy.name, s.warnings)
				}
				for i, sample := range simulate(t, p, s.Rule, replications) {
					metric, what := s.metrics()[i], policy.name+": "+metricNames[i]
					if metric.Certain {
						near(t, what+" at least", floats.Min(sample), metric.Value, metric.Error)
						near(t, what+" at most", floats.Max(sample), metric.Value, metric.Error)
						continue
					}
					if name == "deterministic" {
						t.Errorf("%s is not certain", what)
					}
					// Some 300 comparisons at 4.2 standard errors: one false alarm in 100 seeds.
					mean, sd := stat.MeanStdDev(sample, nil)
					near(t, what, mean, metric.Value,
						4.2*sd/math.Sqrt(replications)+metric.Error+10*metric.Jump/replications)
				}
			}
		})
	}
}
