package threshold

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
)

var allPolicies = append(slices.Clone(searching), namedSolver{"staff-for-deadline", given(staffForDeadline, 300)})

// In each of these the optimum never coordinates early, or always does, and so has a closed form.
func TestExtremeProjects(t *testing.T) {
	const m = 8
	once := func(overhead, growth float64) float64 { return overhead + 200*math.Expm1(m*math.Log1p(growth)) }
	always := func(overhead, growth float64) float64 { return m * (overhead + 200*growth) }
	for name, c := range map[string]struct {
		change change
		cost   float64
	}{
		"no compounding":   {compounding(0), 140},
		"tiny compounding": {compounding(1e-300), 140},
		"slow compounding": {compounding(1e-9), once(140, 5e-8/(1-5e-8))},
		"no faults":        {func(p *params) { p.FaultScale, p.FaultCompounding = 0, 1e9 }, 140},
		"free fixes":       {fixCost(0), 140},
		"free switching":   {switching(0), always(0, 1.0/19)},
		"cheap switching":  {switching(1e-30), always(0, 1.0/19)},
		"dear switching":   {switching(1e40), 1e41},
		"dear fixes":       {fixCost(1e40), 1e39 * always(0, 1.0/19)},
		"tiny gaps":        {gap(random.Exponential{Rate: 1e20}), 140},
		"huge gaps":        {gap(random.Uniform{Min: 4000, Max: 5000}), always(140, (math.Exp(50)-math.Exp(40))/10)},
		"all but constant": {gap(random.Uniform{Min: 1, Max: 1 + 1e-13}), once(140, math.Expm1(0.01))},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := project(modules(m), comprehension(0), c.change)
			for _, policy := range searching {
				s := must(policy.solve(t.Context(), p))
				near(t, policy.name+": cost", s.cost.Value, c.cost, min(s.cost.Error, 1e-8*c.cost))
				must(json.Marshal([]any{s.Rule, s.metrics()}))
			}
		})
	}
}

func TestALongProject(t *testing.T) {
	skipIfShort(t)
	perRelease := func(m int) float64 {
		cost := func(m int) float64 {
			return must(optimal(t.Context(), project(modules(m), comprehension(0)))).cost.Value
		}
		return (cost(m) - cost(200)) / float64(m-200)
	}
	near(t, "cost of one more release", perRelease(10_000), perRelease(300), 1e-4)
}

func TestRefusals(t *testing.T) {
	var eras []change
	for i := range maxEras + 1 {
		eras = append(eras, thenGap(random.Constant{Value: 1}, 1, float64(i+1)))
	}
	long := project(modules(100_000), thenGap(random.Exponential{Rate: 1}, 1, 400_000))
	for _, c := range []struct {
		key   string
		solve solver
		p     *params
	}{
		{"threshold", given(fixedThreshold, new(-1.0)), project()},
		{"hours", given(periodic, new(math.NaN())), project()},
		{"releases", given(every, new(0)), project()},
		{"deadline", given(staffForDeadline, 0), project()},
		{"residual_penalty", given(shipForDeadline, 300), short()},
		{"deadline", given(shipForDeadline, 119), short(penalty(12))},
		{"deadline", given(shipForDeadline, 119), short(penalty(12), faultScale(0))},
		{"releases", given(every, new(50_000)), project(modules(100_000))},
		{"hours", given(periodic, new(1e9)), project(modules(100_000))},
		{"switching_cost", plain(optimal), project(switching(1e300))},
		{"fault_compounding", plain(optimal), project(gap(random.Constant{Value: 60_000}))},
		{"inter_release", plain(optimal), project(eras...)},
		{"inter_release", plain(optimal), long},
		{"inter_release", plain(releaseBased), long},
		{"inter_release", given(every, nil), long},
		{"inter_release", given(periodic, nil), long},
	} {
		_, err := c.solve(t.Context(), c.p)
		if refusal, ok := errors.AsType[*input.Error](err); !ok || refusal.Key != c.key {
			t.Errorf("error = %v, want one about %s", err, c.key)
		}
	}
}

func TestApproximateForecastsSaySo(t *testing.T) {
	for name, p := range map[string]*params{
		"timed counts": short(modules(8), randomCounts, thenGap(random.Exponential{Rate: 0.1}, 1, 10)),
		"many faults":  short(randomCounts, faultScale(2e6), fixCost(1e-4)),
	} {
		s := must(optimal(t.Context(), p))
		p.FaultCounts = coordination.ExpectedFaults
		near(t, name+": cost", s.cost.Value, must(optimal(t.Context(), p)).cost.Value, 0)
		if s.exactMetrics() > 0 || len(s.warnings) != 1 {
			t.Errorf("%s: %d metrics exact, warnings %q", name, s.exactMetrics(), s.warnings)
		}
	}
	if s := must(periodic(t.Context(), project(compounding(0.015)), new(3000.0))); s.exactMetrics() > 0 {
		t.Error("a mean that is ruled by rare projects is called exact")
	}
}

func TestCancelling(t *testing.T) {
	p := project(modules(100_000))
	for _, policy := range allPolicies {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		start := time.Now()
		_, err := policy.solve(ctx, p)
		cancel()
		if took := time.Since(start); !errors.Is(err, context.DeadlineExceeded) || took > 3*time.Second {
			t.Errorf("%s: error %v after %v", policy.name, err, took)
		}
	}
}

func TestPlansRestoreTheirRules(t *testing.T) {
	for _, p := range []*params{
		short(modules(8), switching(2)),
		short(modules(8), faultScale(0), penalty(11)),
		short(modules(8), switching(2), fixCost(9, 9, 9, 2, 9, 9, 9, 9), gap(oneOf(3, 6)), thenGap(oneOf(9), 1, 20)),
	} {
		for _, policy := range allPolicies {
			rule := must(policy.solve(t.Context(), p)).Rule
			restored := reflect.New(reflect.TypeOf(rule).Elem()).Interface()
			err := json.Unmarshal(must(json.Marshal(rule)), restored)
			if err != nil || !reflect.DeepEqual(restored, rule) {
				t.Errorf("%s: restored %#v from %#v, error %v", policy.name, restored, rule, err)
			}
			if sentence := fmt.Sprint(rule); len(sentence) > 75 {
				t.Errorf("%s: %q is too long", policy.name, sentence)
			}
			for _, m := range []int{3, 30} { // the rule may meet a project that it was not made for
				if counts := simulate(t, short(modules(m)), rule, 1)[1]; counts[0] < 1 {
					t.Errorf("%s: no coordination in %d modules", policy.name, m)
				}
			}
		}
	}
}
