package search

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/plansim/plansim/policies/milp/internal/network"
	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

// randomProblem is a chain of four choices, with tight releases, dear resources and high interest.
func randomProblem(t *testing.T, seed uint64) *Problem {
	const features = 7
	r := rand.New(rand.NewPCG(seed, 0))
	p := &Problem{Prices: []float64{300 * r.Float64(), 300 * r.Float64()}, Carry: seed%4 == 0, Requires: []set.Set{{}}}
	for f := range features {
		p.Features = append(p.Features, Feature{Size: float64(2 + r.IntN(8))})
		if f > 0 && r.IntN(3) == 0 {
			p.Features[f].After = []int{r.IntN(f)}
		}
		if r.IntN(2) == 0 {
			p.Features[f].Resources.Add(r.IntN(2))
		}
	}
	for release := range 3 {
		p.Releases = append(p.Releases, Release{
			Room: float64(9 + r.IntN(7)), Discount: math.Pow(0.7, float64(release)), Weight: float64(r.IntN(5)),
			Demand: []float64{10 * float64(1+release*int(seed%3))},
		})
	}
	params := &releases.Params{
		Horizon: 2, ReleaseDays: []int{1}, PayDays: []int{2}, Root: "root", Demand: map[string]float64{"0": 10},
		Development: releases.Development{TeamSize: []float64{1}, Productivity: []float64{1}},
		Services:    []releases.Service{{Name: "root"}},
	}
	for stage := range 4 {
		in, out := fmt.Sprint(stage), fmt.Sprint(stage+1)
		choice := releases.Service{Name: in}
		for i := range 3 {
			choice.OneOf = append(choice.OneOf, fmt.Sprint(in, "/", i))
			params.Services = append(params.Services, releases.Service{
				Name: choice.OneOf[i], OutputsPerInput: map[string]map[string]float64{in: {out: 0.7 + 0.5*r.Float64()}},
				CostPerUnit: map[string]float64{in: float64(9-4*i) + 3*r.Float64()}, CostPerDay: 30 * r.Float64(),
			})
			p.Requires = append(p.Requires, set.Of(r.Perm(features)[:i*(1+r.IntN(2))]...))
		}
		params.Services, p.Requires = append(params.Services, choice), append(p.Requires, set.Set{})
		params.Services[0].AllOf = append(params.Services[0].AllOf, in)
	}
	var report input.Report
	params.Check(&report)
	if report.Errors != nil {
		t.Fatal(report.Errors)
	}
	p.Chooser = network.New(params, nil).For([]float64{10})
	return p
}

func isPossible(p *Problem, plan schedule) bool {
	left := 0.0
	for t, release := range p.Releases {
		if !p.Carry {
			left = 0
		}
		left += release.Room
		for f, feature := range p.Features {
			if plan[f] != t {
				continue
			}
			left -= feature.Size
			if left < 0 || slices.ContainsFunc(feature.After, func(before int) bool { return plan[before] > t }) {
				return false
			}
		}
	}
	return true
}

func leastOfAllSchedules(s *solver, plan schedule, f int) float64 {
	if f == len(plan) {
		if !isPossible(s.Problem, plan) {
			return math.Inf(1)
		}
		cost, _ := s.price(plan, nil)
		return cost
	}
	least := math.Inf(1)
	for plan[f] = 0; plan[f] <= s.unplanned; plan[f]++ {
		least = min(least, leastOfAllSchedules(s, plan, f+1))
	}
	return least
}

// Annealing finds the best plan of most small problems, which would hide a proof that skips some.
func TestTheProofAloneFindsTheBestPlanAndTheRelaxationStaysBelowIt(t *testing.T) {
	count, raised := 300, 0
	if testing.Short() {
		count = 20
	}
	for seed := range uint64(count) {
		s := newSolver(context.Background(), randomProblem(t, seed))
		least, simple := leastOfAllSchedules(s, s.nothing(), 0), s.bound
		s.raiseBound(s.spent() + 1000)
		if s.bound > least*(1+1e-12) {
			t.Errorf("seed %d: the bound %v exceeds the least cost %v", seed, s.bound, least)
		} else if s.bound > simple {
			raised++
		}
		if !s.prove(0, math.Inf(1)) {
			t.Fatalf("seed %d: no proof", seed)
		}
		if r := s.result(); math.Abs(r.Cost-least) > 1e-9*least || !r.Proved || !isPossible(s.Problem, s.best) {
			t.Errorf("seed %d: the least cost is %v, but got %+v", seed, least, r)
		}
	}
	if raised < count/4 {
		t.Errorf("the relaxation raised only %d of %d bounds", raised, count)
	}
}
