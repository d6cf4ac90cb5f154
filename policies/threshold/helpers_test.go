package threshold

import (
	"context"
	"flag"
	"math"
	"os"
	"testing"

	"pgregory.net/rapid"

	"github.com/plansim/plansim/engine/random"
	_ "github.com/plansim/plansim/internal/seeded"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/coordination"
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

// solved is a solution with its rule's own type, and its predictions as fields.
type solved[R coordination.Policy] struct {
	Rule R
	forecast
}

type publicSolver[O any] = func(context.Context, policies.Problem[params, O]) (solution, error)

func solveAs[R coordination.Policy, O any](
	ctx context.Context, solve publicSolver[O], p *params, options *O,
) (solved[R], error) {
	s, err := solve(ctx, policies.Problem[params, O]{Params: p, Options: options})
	if err != nil {
		return solved[R]{}, err
	}
	return solved[R]{s.Rule.(R), forecast{
		cost: s.Predictions["cost"], coordinations: s.Predictions["coordinations"],
		duration: s.Predictions["duration"], residual: s.Predictions["residual_faults"], warnings: s.Warnings,
	}}, nil
}

func optimal(ctx context.Context, p *params) (solved[*Thresholds], error) {
	return solveAs[*Thresholds](ctx, Optimal, p, nil)
}

func releaseBased(ctx context.Context, p *params) (solved[*Schedule], error) {
	return solveAs[*Schedule](ctx, ReleaseBased, p, nil)
}

func fixedThreshold(ctx context.Context, p *params, faults *float64) (solved[*FaultLimit], error) {
	return solveAs[*FaultLimit](ctx, FixedThreshold, p, &FixedThresholdOptions{faults})
}

func periodic(ctx context.Context, p *params, hours *float64) (solved[*Period], error) {
	return solveAs[*Period](ctx, Periodic, p, &PeriodicOptions{hours})
}

func every(ctx context.Context, p *params, releases *int) (solved[*Cadence], error) {
	return solveAs[*Cadence](ctx, Every, p, &EveryOptions{releases})
}

func staffForDeadline(ctx context.Context, p *params, deadline float64) (solved[*Staffing], error) {
	return solveAs[*Staffing](ctx, StaffForDeadline, p, &DeadlineOptions{&deadline})
}

func shipForDeadline(ctx context.Context, p *params, deadline float64) (solved[*Shipping], error) {
	return solveAs[*Shipping](ctx, ShipForDeadline, p, &DeadlineOptions{&deadline})
}

// A solver is any of the above, whatever its rule's type.
type solver func(context.Context, *params) (solved[coordination.Policy], error)

func plain[R coordination.Policy](solve func(context.Context, *params) (solved[R], error)) solver {
	return func(ctx context.Context, p *params) (solved[coordination.Policy], error) {
		s, err := solve(ctx, p)
		return solved[coordination.Policy]{s.Rule, s.forecast}, err
	}
}

func given[R coordination.Policy, V any](solve func(context.Context, *params, V) (solved[R], error), value V) solver {
	return plain(func(ctx context.Context, p *params) (solved[R], error) { return solve(ctx, p, value) })
}

type namedSolver struct {
	name  string
	solve solver
}

// searching holds the solvers that choose their own rule, the optimal one first.
var searching = []namedSolver{
	{"threshold", plain(optimal)},
	{"release-based", plain(releaseBased)},
	{"fixed-threshold", given(fixedThreshold, nil)},
	{"every", given(every, nil)},
	{"periodic", given(periodic, nil)},
}

var metricNames = [4]string{"cost", "coordinations", "duration", "residual faults"}

func (f forecast) exactMetrics() (count int) {
	for _, metric := range f.metrics() {
		if metric.Basis == policies.Exact {
			count++
		}
	}
	return count
}

func (f forecast) metrics() [4]policies.Prediction {
	return [4]policies.Prediction{f.cost, f.coordinations, f.duration, f.residual}
}

func near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g within %.3g", what, got, want, tolerance)
	}
}

// covers checks that a forecast is within its own error of the true means.
func covers(t rapid.TB, name string, f forecast, want [4]float64) {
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
		penalty(p.FixCostAt(p.Modules) + between(t, "penalty", 0.5, 15))(p)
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
