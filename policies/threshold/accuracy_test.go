package threshold

import (
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/coordination"
)

func smoothGap(t *rapid.T) random.Distribution {
	mean := between(t, "mean", 3, 7)
	return rapid.SampledFrom([]random.Distribution{
		random.Exponential{Rate: 1 / mean},
		random.GammaWithMean(mean, 0.25),
		random.GammaWithMean(mean/2, 1.5),
		random.Uniform{Min: mean / 2, Max: 1.5 * mean},
		random.Triangular{Min: 0, Mode: 0, Max: 3 * mean},
		random.PERT{Min: 1, Mode: 1.5, Max: 4 * mean},
		must(random.Truncate(random.LognormalWithMean(mean, 0.8), 12)),
		oneOf(2, 5, 7.5),
	}).Draw(t, "gap")
}

func TestErrorCoversAMuchFinerGrid(t *testing.T) {
	if os.Getenv("CI") == "" || testing.Short() {
		t.Skip("long; set CI to run it")
	}
	rapid.Check(t, func(t *rapid.T) {
		p := drawProject(t, 14, smoothGap)
		if rapid.IntRange(0, 3).Draw(t, "counts") == 3 {
			randomCounts(p)
		}
		m := must(newModel(newWorkMeter(t.Context()), p))
		coarse, fine := precise, accuracy{wanted: 200, needed: 200, soft: 1e10, hard: 1e10}
		if m.timed() { // three dimensions of work: keep the ratio, at a size that a test can afford
			coarse, fine = accuracy{4, 4, 1e10, 1e10}, accuracy{14, 14, 1e10, 1e10}
		} else if m.randomFaults() {
			coarse = rough
		}
		for _, rule := range []bandRule{
			must(m.bestThresholds(rough)).bands(),
			(&Period{Hours: Limit(between(t, "hours", 3, 30))}).bands(),
		} {
			got, want := must(m.predict(rule, coarse)), must(m.predict(rule, fine))
			for i, metric := range got.metrics() {
				near(t, rule.key+": "+metricNames[i], metric.Value, want.metrics()[i].Value, metric.Error)
			}
		}
	})
}

// Where the gaps are discrete and the grid has to round them, the whole tree is the judge.
func TestErrorCoversRoundedAtoms(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProject(t, 8, irrationalGap)
		m := must(newModel(newWorkMeter(t.Context()), p))
		m.constantGaps, m.discrete = false, m.discrete+1 // rules out listing the outcomes
		rule := &Period{Hours: Limit(math.Round(between(t, "hours", 1, 20)))}
		covers(t, "periodic", must(m.predict(rule.bands(), rough)), tree(p, rule, coordination.Status{}))
	})
}

// A mixture's spread hides its parts' atoms, which here tie with the period.
func TestErrorCoversMixtures(t *testing.T) {
	mix := func(a, b random.Distribution) change {
		return gap(must(random.NewMixture(random.Part{Weight: 2, Distribution: a},
			random.Part{Weight: 1, Distribution: b})))
	}
	five, nearlyEleven := random.Constant{Value: 5}, random.Uniform{Min: 11, Max: 11 + 1e-11}
	for _, hours := range []float64{10, 13, 16} {
		want := tree(short(modules(8), gap(oneOf(5, 5, 11))), &Period{Hours: Limit(hours)}, coordination.Status{})
		discrete := must(periodic(t.Context(), short(modules(8), mix(five, oneOf(11))), &hours))
		covers(t, "discrete", discrete.forecast, want)
		near(t, "its error", discrete.cost.Error, 0, 1e-8*want[0])
		covers(t, "half discrete",
			must(periodic(t.Context(), short(modules(8), mix(five, nearlyEleven)), &hours)).forecast, want)
	}
}

// With exponential gaps, the releases in a period are a Poisson count.
func TestPeriodicAgainstPoisson(t *testing.T) {
	p := project(modules(60))
	s := must(periodic(t.Context(), p, new(70.0)))
	want := 1.0
	for cycles := 1.0; cycles < 60; cycles++ {
		want += distuv.Poisson{Lambda: 0.2 * 70 * cycles}.CDF(59 - cycles)
	}
	near(t, "coordinations", s.coordinations.Value, want, min(s.coordinations.Error, 1e-6))
}

func TestNoRuleBeatsOptimal(t *testing.T) {
	skipIfShort(t)
	rapid.Check(t, func(t *rapid.T) {
		p := drawProject(t, 16, smoothGap)
		m := must(newModel(newWorkMeter(t.Context()), p))
		best := must(m.predict(must(m.bestThresholds(medium)).bands(), medium)).cost
		for _, rule := range []bandRule{
			must(releaseBased(t.Context(), p)).Rule.bands(),
			(&Cadence{rapid.IntRange(1, p.Modules).Draw(t, "releases")}).bands(),
			(&FaultLimit{Faults: Limit(between(t, "faults", 0, 20))}).bands(),
		} {
			if cost := must(m.predict(rule, medium)).cost; cost.Value+cost.Error < best.Value-best.Error {
				t.Errorf("%v costs %+v, less than the optimum, %+v", rule.Policy, cost, best)
			}
		}
	})
}

// Narrow gaps give the cost a dip for every whole number of releases.
func TestSearchesFindTheGlobalBest(t *testing.T) {
	skipIfShort(t)
	for _, cv := range []float64{0.03, 0.15} {
		p := short(modules(31), gap(random.GammaWithMean(5, cv)))
		best := must(periodic(t.Context(), p, nil)).cost.Value
		m := must(newModel(newWorkMeter(t.Context()), p))
		for hours := 20.0; hours < 60; hours += 0.5 {
			cost := must(m.predict((&Period{Hours: Limit(hours)}).bands(), medium)).cost
			if cost.Value+cost.Error < best*(1-1e-7) {
				t.Errorf("cv %v: %v hours cost %v, less than the best, %v", cv, hours, cost.Value, best)
			}
		}
		near(t, "best threshold's cost", must(fixedThreshold(t.Context(), p, nil)).cost.Value, best, 1e-7*best)
	}
}

// A from_time that changes nothing must give the answers of the plain solver.
func TestAnIdleFromTimeChangesNothing(t *testing.T) {
	for _, policy := range searching[:2] {
		want := must(policy.solve(t.Context(), short(penalty(13)))).forecast
		timed := short(penalty(13), thenGap(random.Exponential{Rate: 0.2}, 1, 60))
		got := must(policy.solve(t.Context(), timed)).forecast
		near(t, policy.name+": cost", got.cost.Value, want.cost.Value, 2e-6*want.cost.Value)
		near(t, policy.name+": coordinations", got.coordinations.Value, want.coordinations.Value,
			3e-4*want.coordinations.Value)
	}
}
