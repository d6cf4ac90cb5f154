package milp

import (
	"fmt"
	"slices"
	"testing"

	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/releases"
)

// addValues gives some features a value, and adds groups.
func (m *maker) addValues(groups int) {
	for i := range m.Features {
		if m.IntN(3) == 0 {
			m.Features[i].Value = m.between(0, 100)
		}
	}
	for i := range groups {
		group := releases.Group{Name: fmt.Sprint("g", i), Value: m.between(0, 300)}
		for _, f := range m.Perm(len(m.Features))[:1+m.IntN(3)] {
			group.Features = append(group.Features, m.Features[f].Name)
		}
		m.Groups = append(m.Groups, group)
	}
}

// additiveProject has values, and in two of three cases a line of steps whose better services need ever more.
func additiveProject(t failer, seed uint64, features, releaseCount int) *releases.Params {
	m := newMaker(seed, features, releaseCount)
	m.addValues(features / 2)
	if seed%3 == 0 {
		return checked(t, m.Params)
	}
	var steps []string
	for i := range 2 {
		in, out := fmt.Sprint("flow", i), fmt.Sprint("flow", i+1)
		var alternatives, requires []string
		for _, f := range m.Perm(features)[:3] {
			alternatives = append(alternatives, m.add(releases.Service{
				OutputsPerInput: ratios{in: {out: 0.9}}, Requires: slices.Clone(requires),
				CostPerUnit: amounts{in: m.between(0, 10)}, CostPerDay: m.between(0, 200),
			}))
			requires = append(requires, m.Features[f].Name)
		}
		steps = append(steps, m.add(releases.Service{OneOf: alternatives}))
	}
	m.Root = m.add(releases.Service{AllOf: steps})
	m.DemandByPeriod = map[string][]float64{"flow0": {m.between(1, 90), m.between(1, 90), m.between(1, 90)}}
	return checked(t, m.Params)
}

// padded puts so many useless features first that the problem is large, and only minimum cuts are used.
func padded(t failer, p *releases.Params) *releases.Params {
	large := *p
	large.Features = nil
	for i := range set.Small {
		large.Features = append(large.Features, releases.Feature{Name: fmt.Sprint("useless", i), Size: 1})
	}
	large.Features = append(large.Features, p.Features...)
	return checked(t, &large)
}

func TestMinimumCutsAgreeWithBruteForce(t *testing.T) {
	for seed := range uint64(40) {
		small := additiveProject(t, seed, 6, 2+int(seed%2))
		want, p := bruteForce(small), padded(t, small)
		s := optimal(t, p, Options{})
		if !near(s.Plan.NPV, want, 1e-9) || s.Plan.Status != Proved || planFaults(p, s.Plan.Releases) != nil {
			t.Fatalf("seed %d: brute force gives %.2f, not: %v", seed, want, &s.Plan)
		}
		for _, s := range []solved{s, solve(t, Greedy, p, GreedyOptions{WorkAhead: true})} {
			got := simulate(t, p, s.Rule, 1)
			if !near(got.NPV, s.Predictions["npv"].Value, 1e-10) || got.Slipped > 0 {
				t.Fatalf("seed %d: the process gives %+v for: %v", seed, got, &s.Plan)
			}
		}
	}
}

func TestTheGeneralSearchTakesALargeBacklog(t *testing.T) {
	for seed := range uint64(16) {
		small := randomProject(t, seed, 8, 3, 1+int(seed%2)) // one stage is an independent choice
		if demandFaults(small) != nil {
			continue
		}
		want, got := optimal(t, small, Options{}).Plan, optimal(t, padded(t, small), Options{}).Plan
		if !near(got.NPV, want.NPV, 1e-9) || got.Status != Proved {
			t.Errorf("seed %d:\n%v\n%v", seed, &want, &got)
		}
	}
}

// asServices gives the value of each group as a choice, between a service that costs as much and a free one.
func asServices(t failer, p *releases.Params) (tree *releases.Params, total float64) {
	m := &maker{Params: new(*p)}
	m.Groups = nil
	var choices []string
	for _, group := range p.Groups {
		without, with := releases.Service{CostPerDay: group.Value}, releases.Service{Requires: group.Features}
		choices = append(choices, m.add(releases.Service{OneOf: []string{m.add(without), m.add(with)}}))
		total += group.Value
	}
	m.Root = m.add(releases.Service{AllOf: choices})
	return checked(t, m.Params), total
}

func TestALargeBacklogHasOneOptimumInEveryFormAndByEverySolver(t *testing.T) {
	m := newMaker(1, 700, 1)
	m.Horizon, m.DiscountRate, m.PayDays, m.Development.PayDays = 100, 0, []int{100}, []int{100}
	m.Development.Productivity = []float64{30}
	m.addValues(250)
	p := checked(t, m.Params)
	tree, total := asServices(t, p)
	want, got := optimal(t, p, Options{}), optimal(t, tree, Options{})
	if !near(got.Plan.NPV+100*total, want.Plan.NPV, 1e-10) || want.Plan.Status != Proved || got.Plan.Status != Proved {
		t.Errorf("as groups: %v\nas services: %v", &want.Plan, &got.Plan)
	}
	if outcome := simulate(t, tree, got.Rule, 1); !near(outcome.NPV, got.Plan.NPV, 1e-10) {
		t.Errorf("the process gives %+v for: %v", outcome, &got.Plan)
	}
	need(t, "cbc")
	theirs := optimal(t, p, Options{Solver: "cbc", Gap: 1e-3}).Plan
	if theirs.NPV > want.Plan.NPV*(1+1e-10) || *theirs.Bound < want.Plan.NPV*(1-1e-7) {
		t.Errorf("builtin: %v\ncbc: %v", &want.Plan, &theirs)
	}
}

func TestReplanGoesOnWithALargeBacklog(t *testing.T) {
	project := func() *releases.Params {
		p := additiveProject(t, 3, 30, 3)
		p.Resources = amounts{"r0": 0, "r1": 0}
		return padded(t, p)
	}
	believed, truth := project(), project()
	truth.Development.TeamSize[0] = 0
	// With the first release lost, replan does as well as a plan made for that, or better by carrying work over.
	replan, informed := solve(t, Replan, believed, ReplanOptions{Steps: 1e6}), optimal(t, truth, Options{})
	fixed := simulate(t, truth, optimal(t, believed, Options{}).Rule, 1).NPV
	if got := simulate(t, truth, replan.Rule, 1).NPV; got < informed.Plan.NPV-1e-6 || got <= fixed {
		t.Errorf("replan gives %.2f, the informed plan %.2f and the fixed one %.2f", got, informed.Plan.NPV, fixed)
	}
}
