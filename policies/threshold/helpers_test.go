package threshold

import (
	"context"
	"flag"
	"math"
	"os"
	"testing"

	"github.com/plansim/plansim/engine/random"
	_ "github.com/plansim/plansim/internal/seeded"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/coordination"
	"pgregory.net/rapid"
)

// TestMain has the property tests try fewer cases. A flag on the command line still wins.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.checks", "40"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type (
	params = coordination.Params
	change func(*params)
)

// project is the paper's base case (§3.4.2) with some changes.
func project(changes ...change) *params {
	p := &params{
		Modules: 200, TeamSize: 10, SwitchingCost: 14, ComprehensionCost: 0.02,
		FaultScale: 20, FaultCompounding: 0.001, FixCost: []float64{10},
		InterRelease: []coordination.Pace{{Gap: random.Exponential{Rate: 0.2}, FromRelease: 1}},
		FaultCounts:  coordination.ExpectedFaults,
	}
	for _, apply := range changes {
		apply(p)
	}
	return p
}

func modules(m int) change             { return func(p *params) { p.Modules = m } }
func switching(k float64) change       { return func(p *params) { p.SwitchingCost = k } }
func comprehension(k float64) change   { return func(p *params) { p.ComprehensionCost = k } }
func faultScale(k float64) change      { return func(p *params) { p.FaultScale = k } }
func compounding(k float64) change     { return func(p *params) { p.FaultCompounding = k } }
func fixCost(c ...float64) change      { return func(p *params) { p.FixCost = c } }
func penalty(d float64) change         { return func(p *params) { p.ResidualPenalty = &d } }
func gap(d random.Distribution) change { return func(p *params) { p.InterRelease[0].Gap = d } }
func randomCounts(p *params)           { p.FaultCounts = coordination.RandomFaults }

func thenGap(d random.Distribution, release int, time float64) change {
	return func(p *params) {
		p.InterRelease = append(p.InterRelease, coordination.Pace{Gap: d, FromRelease: release, FromTime: time})
	}
}

// short is a project of a few cycles.
func short(changes ...change) *params {
	return project(append([]change{modules(24), compounding(0.003)}, changes...)...)
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("heavy")
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func oneOf(values ...float64) random.Distribution { return must(random.NewEmpirical(values)) }

// A solver is any of the package's, with its rule's type forgotten.
type solver func(context.Context, *params) (Solution[coordination.Policy], error)

func anyRule[R coordination.Policy](s Solution[R], err error) (Solution[coordination.Policy], error) {
	return Solution[coordination.Policy]{s.Rule, s.Forecast, s.Warnings}, err
}

func plain[R coordination.Policy](solve func(context.Context, *params) (Solution[R], error)) solver {
	return func(ctx context.Context, p *params) (Solution[coordination.Policy], error) {
		return anyRule(solve(ctx, p))
	}
}

func given[R coordination.Policy, V any](solve func(context.Context, *params, V) (Solution[R], error), value V) solver {
	return func(ctx context.Context, p *params) (Solution[coordination.Policy], error) {
		return anyRule(solve(ctx, p, value))
	}
}

type namedSolver struct {
	name  string
	solve solver
}

// searching holds the solvers that choose their own rule, the optimal one first.
var searching = []namedSolver{
	{"threshold", plain(Optimal)},
	{"release-based", plain(ReleaseBased)},
	{"fixed-threshold", given(FixedThreshold, nil)},
	{"every", given(Every, nil)},
	{"periodic", given(Periodic, nil)},
}

var metricNames = [4]string{"cost", "coordinations", "duration", "residual faults"}

func (f Forecast) exactMetrics() (count int) {
	for _, metric := range f.metrics() {
		if metric.Exact {
			count++
		}
	}
	return count
}

func (f Forecast) metrics() [4]policies.Estimate {
	return [4]policies.Estimate{f.Cost, f.Coordinations, f.Duration, f.ResidualFaults}
}

func near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g within %.3g", what, got, want, tolerance)
	}
}

// covers checks that a forecast is within its own error of the true means.
func covers(t rapid.TB, name string, f Forecast, want [4]float64) {
	t.Helper()
	for i, metric := range f.metrics() {
		near(t, name+": "+metricNames[i], metric.Value, want[i], metric.Error)
	}
}

// between draws evenly from a range; rapid's own floats crowd around simple values.
func between(t *rapid.T, name string, low, high float64) float64 {
	return low + (high-low)*math.Mod(float64(rapid.IntRange(0, 1000).Draw(t, name))*math.Phi, 1)
}

// drawProject draws a project of some modules whose gaps come from drawGap.
func drawProject(t *rapid.T, most int, drawGap func(*rapid.T) random.Distribution) *params {
	p := project(
		modules(int(between(t, "modules", 1, float64(most+1)))), gap(drawGap(t)),
		switching(between(t, "switching", 0, 6)), comprehension(between(t, "comprehension", 0, 0.1)),
		faultScale(between(t, "scale", 2, 30)), compounding(between(t, "compounding", 0.001, 0.006)),
	)
	if rapid.Bool().Draw(t, "varying fix cost") {
		p.FixCost = nil
		for range p.Modules {
			p.FixCost = append(p.FixCost, between(t, "fix cost", 5, 12))
		}
	}
	if rapid.Bool().Draw(t, "may ship") {
		penalty(fixCostAt(p, p.Modules) + between(t, "penalty", 0.5, 15))(p)
	}
	for range rapid.IntRange(0, 2).Draw(t, "more paces") {
		release, time := rapid.IntRange(1, p.Modules).Draw(t, "from release"), 0.0
		if rapid.Bool().Draw(t, "timed") {
			time = math.Round(between(t, "from time", 1, 4*float64(p.Modules)))
		}
		thenGap(drawGap(t), release, time)(p)
	}
	return p
}
