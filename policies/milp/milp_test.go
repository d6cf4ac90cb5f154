package milp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/plansim/plansim/internal/seeded"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/milp/internal/program"
	"github.com/plansim/plansim/policies/milp/internal/search"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

func TestTheReportsTablesAreReproduced(t *testing.T) {
	plan := optimal(t, patentOffice(t), Options{Sensitivity: &DemandRange{}}).Plan
	const table1 = "[[TF1 BF1] [BF3] [BF2] [BF4]] [[AA BA CA] [AB BA CA] [AB BA CB] [AB BB CB] [AC BB CB]]"
	if got := fmt.Sprint(plan.Releases, plan.Configurations); got != table1 {
		t.Errorf("Table 1 is %s", got)
	}
	if math.Abs(plan.NPV+6748777.45) > 0.005 || math.Abs(plan.AsIsNPV+9611947.49) > 0.005 {
		t.Errorf("NPV %.3f, As-Is %.3f", plan.NPV, plan.AsIsNPV)
	}
	for row, printed := range map[int]float64{0: 6236485.38, 9: 6697548.37, 15: 7004923.56, 20: 7261069.65} {
		fixed, free := plan.Sensitivity.Fixed[row], plan.Sensitivity.Reconfigured[row]
		if math.Abs(fixed.NPC-printed) > 0.2 || free.NPC != fixed.NPC || free.Switches != nil ||
			fixed.UnitCost != fixed.NPC/float64(90+row) {
			t.Errorf("Table 3 prints %.2f, not %+v and %+v", printed, fixed, free)
		}
	}
}

func TestTheSecondAnalysisSwitchesServices(t *testing.T) {
	p := patentOffice(t)
	p.Services[p.ServiceIndex("AC")].CostPerDay = 1500 // AB, at 200 + 23.2 a unit, is cheaper below 56 units
	s := optimal(t, p, Options{Sensitivity: &DemandRange{Span: new(50.0), Step: new(50.0)}}).Plan.Sensitivity
	saving := (1500 - 200 - 23.2*50) * 280 * discount(p, 520)
	got := s.Fixed[0].NPC - s.Reconfigured[0].NPC
	if !near(got, saving, 1e-9) || !slices.Equal(s.Reconfigured[0].Switches, []int{5}) {
		t.Errorf("it saves %v, not %v: %+v", got, saving, s)
	}
}

func servable(t *rapid.T, features, releaseCount, stages int) *releases.Params {
	p := randomProject(t, rapid.Uint64().Draw(t, "seed"), features, releaseCount, stages)
	if demandFaults(p) != nil {
		t.Skip("cannot be served")
	}
	return p
}

func TestWithoutNoiseTheProcessPaysWhatIsPredicted(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := servable(t, 8, 3, 3)
		best, greedy := optimal(t, p, Options{}), solve(t, Greedy, p, GreedyOptions{})
		asIs, replan := solve(t, AsIs, p, struct{}{}), solve(t, Replan, p, ReplanOptions{Steps: 1000})
		for i, s := range []solved{asIs, best, greedy, given(t, p, greedy.Plan.Releases[:1]), replan} {
			outcome := simulate(t, p, s.Rule, 1)
			if !near(outcome.NPV, s.Plan.NPV, 1e-12) || outcome.Slipped != 0 ||
				(i > 0 && s.Plan.NPV > best.Plan.NPV+1e-6) {
				t.Fatalf("policy %d gave %+v for: %v", i, outcome, &s.Plan)
			}
		}
	})
}

func TestNoFeatureOfAnOptimalPlanCanBeSpared(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := servable(t, 8, 3, 2)
		best := optimal(t, p, Options{}).Plan
		for _, name := range slices.Concat(best.Releases...) {
			var without [][]string
			for _, names := range best.Releases {
				without = append(without, slices.DeleteFunc(slices.Clone(names), func(other string) bool {
					return other == name
				}))
			}
			if planFaults(p, without) == nil && given(t, p, without).Plan.NPV >= best.NPV {
				t.Fatalf("%s is useless in %v", name, best.Releases)
			}
		}
	})
}

func TestASearchThatIsCutShortGivesAValidBound(t *testing.T) {
	unproved := 0
	rapid.Check(t, func(t *rapid.T) {
		p := servable(t, 14, 4, 3)
		problem, _ := newProject(p).problem(context.Background())
		best := problem.Offset - optimal(t, p, Options{}).Plan.NPV
		limits := search.Limits{
			Work: rapid.Float64Range(0, 3000).Draw(t, "work"),
			Gap:  rapid.SampledFrom([]float64{0, 0.03}).Draw(t, "gap"),
		}
		r := search.Solve(context.Background(), problem, limits, nil)
		if r.Bound > best*(1+1e-9) || r.Cost < best*(1-1e-9) || (r.Proved && !near(r.Cost, best, 1e-9)) {
			t.Fatalf("the least cost is %v, but got %+v", best, r)
		}
		if !r.Proved {
			unproved++
		}
	})
	if unproved == 0 {
		t.Error("no search was cut short")
	}
}

func TestAVastMILPIsRefused(t *testing.T) {
	p := patentOffice(t)
	p.ReleaseDays = slices.Repeat([]int{1}, 120)
	var names []string
	for i := range 150 {
		names = append(names, fmt.Sprint(i))
	}
	for _, name := range names {
		p.Features, p.Services = append(p.Features, releases.Feature{Name: name}),
			append(p.Services, releases.Service{Name: name, Requires: names})
	}
	intake := &p.Services[p.ServiceIndex("A")]
	intake.OneOf = append(intake.OneOf, names...)
	err, ok := errors.AsType[*input.Error](WriteLP(t.Context(), io.Discard, checked(t, p)))
	if !ok || !strings.Contains(err.Error(), "2,000,000") {
		t.Errorf("got %v", err)
	}
}

// The flow of chips is 0, and comes out as the difference of demands of very different size.
func TestRoundingLeavesNoFlowUnbalanced(t *testing.T) {
	m := newMaker(1, 1, 1)
	m.Root = m.add(releases.Service{AllOf: []string{
		m.add(releases.Service{
			InputsPerOutput: ratios{"chips": {"metal": 1}, "part": {"metal": 0.5}}, CostPerUnit: amounts{"metal": 16.4},
		}),
		m.add(releases.Service{
			InputsPerOutput: ratios{"chips": {"paint": 0.8}, "part": {"paint": 1}}, CostPerUnit: amounts{"part": 42.7},
		}),
		m.add(releases.Service{InputsPerOutput: ratios{"metal": {"chips": 0.5}}, CostPerUnit: amounts{"metal": 58.8}}),
		m.add(releases.Service{
			InputsPerOutput: ratios{"metal": {"ore": 0.8}}, CostPerUnit: amounts{"ore": 22.05, "metal": 2},
		}),
	}})
	m.Demand = amounts{"ore": 501.73592272680406, "paint": 0.002610830057114278, "part": 40.53862601642709}
	simulate(t, checked(t, m.Params), &Rule{}, 1) // fails if the process finds a flow out of balance
}

func TestASolversFalseClaimIsNotBelieved(t *testing.T) {
	pr := newProject(patentOffice(t))
	f, err := pr.formulate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	idle := given(t, pr.Params, [][]string{})
	claim := program.Answer{
		Values: make([]float64, len(f.Variables)), Cost: -idle.Plan.NPV / f.unit, Bound: -idle.Plan.NPV / f.unit,
		Optimal: true,
	}
	found, err := pr.verify(t.Context(), "liar", f, claim)
	if err != nil || found.proved || found.bound < -6748777.46 || len(found.warnings) != 2 {
		t.Errorf("%+v, %v", found, err)
	}
	claim.Cost, claim.Bound = 0, 0
	found, err = pr.verify(t.Context(), "liar", f, claim)
	if err != nil || found.proved || !strings.Contains(fmt.Sprint(found.warnings), "rounding") {
		t.Errorf("a price that is too good gave %+v, %v", found, err)
	}
	for i := range claim.Values {
		claim.Values[i] = 1
	}
	if _, err := pr.verify(t.Context(), "liar", f, claim); err == nil || !strings.Contains(err.Error(), "capacity") {
		t.Errorf("an overfull release gave %v", err)
	}
}

// bypass makes "done" from a flow, or else from something dear.
func (m *maker) bypass(flow string) string {
	return m.add(releases.Service{
		OutputsPerInput: ratios{flow: {"done": 1}, "bought": {"done": 1}}, CostPerUnit: amounts{"bought": 1e4},
	})
}

// tangled is a chain that the demand can bypass at a price, and in which every configuration costs about the same.
func tangled(t *testing.T, stages int) *releases.Params {
	m := newMaker(1, 2, 1)
	var parts []string
	for i := range stages {
		in, out := fmt.Sprint("flow", i), fmt.Sprint("flow", i+1)
		rent := m.between(100, 200)
		parts = append(parts, m.add(releases.Service{OneOf: []string{
			m.add(releases.Service{
				OutputsPerInput: ratios{in: {out: 1}}, CostPerDay: rent, CostPerUnit: amounts{in: 5},
			}),
			m.add(releases.Service{OutputsPerInput: ratios{in: {out: 1}}, CostPerUnit: amounts{in: 5 + rent/11}}),
		}}))
	}
	parts = append(parts, m.bypass(fmt.Sprint("flow", stages)))
	m.Root, m.Demand = m.add(releases.Service{AllOf: parts}), amounts{"done": 10}
	return checked(t, m.Params)
}

func TestBuiltinRefusesWhatIsBeyondIt(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	_, err := Optimal(t.Context(), policies.Problem[releases.Params, Options]{Params: tangled(t, 40)})
	if _, ok := errors.AsType[*input.Error](err); !ok || !strings.Contains(err.Error(), `"cbc" or "glpsol"`) {
		t.Errorf("got %v", err)
	}
}

func TestAnInterruptEndsTheSearch(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Optimal(ctx, policies.Problem[releases.Params, Options]{
		Params: randomProject(t, 2, 100, 10, 15), Options: &Options{TimeLimit: new(1e6)},
		Status: func(string) { cancel() },
	})
	cancel()
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDemandsThatCannotBeServedAreNamed(t *testing.T) {
	for want, change := range map[string]func(p *releases.Params){
		`root: no configuration can serve "application" before`: func(p *releases.Params) {
			p.Services[p.ServiceIndex("BA")].Requires = []string{"TF1"}
		},
		`demand.stamp: no configuration can serve "stamp" before`: func(p *releases.Params) {
			p.Demand["stamp"], p.Services[p.ServiceIndex("CB")].OutputsPerInput = 1,
				ratios{"adjudicated": {"letter": 1, "stamp": 1}}
		},
		`demand.stamp: no configuration can serve "stamp"; a flow`: func(p *releases.Params) {
			p.Demand["stamp"], p.Services[p.ServiceIndex("CB")].OutputsPerInput = 1,
				ratios{"adjudicated": {"letter": 1, "stamp": 0}}
		},
	} {
		p := patentOffice(t)
		change(p)
		if got := demandFaults(checked(t, p)); len(got) != 1 || !strings.HasPrefix(got[0].Error(), want) {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestBadPlansAreRefused(t *testing.T) {
	for want, plan := range map[string][][]string{
		"releases: missing":                                nil,
		"releases: lists 5 releases":                       make([][]string, 5),
		`releases.1: unknown feature "TF2"`:                {{"TF2"}},
		`releases.2: "TF1" is built already or planned`:    {{"TF1"}, {"TF1"}},
		`releases.1: "BF1" comes after "TF1"`:              {{"BF1"}, {"TF1"}},
		"releases.2: has 420 points but a capacity of 300": {{"TF1"}, {"BF2", "BF1"}},
	} {
		faults := planFaults(patentOffice(t), plan)
		if len(faults) != 1 || !strings.HasPrefix(faults[0].Error(), want) {
			t.Errorf("got %v, want %s", faults, want)
		}
	}
}

func TestAnOutsideSolverTakesOverWhereBuiltinRefuses(t *testing.T) {
	need(t, "cbc")
	if testing.Short() {
		t.Skip("slow")
	}
	p, cheapest := tangled(t, 24), 0.0
	for _, s := range p.Services {
		if s.CostPerDay > 0 {
			cheapest += 10 * (5 + s.CostPerDay/11)
		}
	}
	// cbc may not finish this either, so what is asked of it is a plan that runs and an honest bound.
	best, _ := evaluate(p, search.Plan{}, []float64{cheapest, cheapest})
	s := optimal(t, p, Options{Solver: "cbc", TimeLimit: new(0.2)})
	if s.Plan.NPV > best*(1-1e-9) || *s.Plan.Bound < best*(1+1e-9) ||
		!near(simulate(t, p, s.Rule, 1).NPV, s.Plan.NPV, 1e-12) {
		t.Errorf("the best NPV is %.2f, but: %v", best, &s.Plan)
	}
}

// The last stage has two drivers that can share the work, and the chain has too many configurations
// to list. Its flows are therefore bounded by what they may cost.
func TestTheMILPHoldsWhereOnlyCostsLimitTheFlows(t *testing.T) {
	need(t, "glpsol")
	m := newMaker(3, 4, 2)
	var parts []string
	for i := range 15 {
		parts = append(parts, m.choice(fmt.Sprint("flow", i), fmt.Sprint("flow", i+1), 0, false))
	}
	parts = append(parts, m.bypass("flow15"))
	m.Root, m.Demand = m.add(releases.Service{AllOf: parts}), amounts{"done": 10}
	p := checked(t, m.Params)
	ours, theirs := optimal(t, p, Options{}).Plan, optimal(t, p, Options{Solver: "glpsol", TimeLimit: new(1.0)}).Plan
	if ours.Status != Proved || ours.NPV > *theirs.Bound*(1-1e-7) || theirs.NPV > ours.NPV*(1-1e-9) {
		t.Errorf("\n%v\n%v", &ours, &theirs)
	}
}

func TestAnInterruptEndsAnExport(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := WriteLP(ctx, io.Discard, patentOffice(t)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestBadOptionsFromGoAreErrors(t *testing.T) {
	p := patentOffice(t)
	for key, options := range map[string]Options{
		"solver": {Solver: "cplex"}, "time_limit": {TimeLimit: new(-1.0)}, "gap": {Gap: math.NaN()},
		"sensitivity.step": {Sensitivity: &DemandRange{Step: new(-1.0)}},
	} {
		_, err := Optimal(t.Context(), policies.Problem[releases.Params, Options]{Params: p, Options: &options})
		if fault, ok := errors.AsType[*input.Error](err); !ok || fault.Key != key {
			t.Errorf("a bad %s gave %v", key, err)
		}
	}
	_, noPlan := Given(t.Context(), policies.Problem[releases.Params, GivenOptions]{Params: p})
	_, unchecked := AsIs(t.Context(), policies.Problem[releases.Params, struct{}]{Params: &releases.Params{}})
	steps := policies.Problem[releases.Params, ReplanOptions]{Params: p, Options: &ReplanOptions{Steps: -1}}
	_, badSteps := Replan(t.Context(), steps)
	if noPlan == nil || unchecked == nil || badSteps == nil {
		t.Errorf("got %v, %v and %v", noPlan, unchecked, badSteps)
	}
}

func TestATinyDemandHasNoCostPerUnit(t *testing.T) {
	p := patentOffice(t)
	p.Demand["application"] = 1e-308
	options := &Options{Sensitivity: &DemandRange{}}
	_, err := Optimal(t.Context(), policies.Problem[releases.Params, Options]{Params: p, Options: options})
	if fault, ok := errors.AsType[*input.Error](err); !ok || fault.Key != "sensitivity" {
		t.Errorf("got %v", err)
	}
}

func TestSensitivityScalesEveryPeriodsDemand(t *testing.T) {
	p, higher := patentOffice(t), patentOffice(t)
	p.DemandByPeriod = map[string][]float64{"application": {48, 100}} // 94 a day on average
	higher.DemandByPeriod = map[string][]float64{"application": {72, 150}}
	plan := optimal(t, p, Options{Sensitivity: &DemandRange{Span: new(47.0), Step: new(47.0)}}).Plan
	row, want := plan.Sensitivity.Reconfigured[2], given(t, higher, plan.Releases).Plan.NPV
	if row.Demand != 141 || !near(-row.NPC, want, 1e-12) {
		t.Errorf("got %+v, want a cost of %v", row, -want)
	}
}
