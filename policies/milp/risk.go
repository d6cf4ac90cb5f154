package milp

import (
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies/milp/internal/search"
	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/releases"
)

// futures is the number of random futures on which two orders of work are compared.
const futures = 64

// saferOrder returns the same features in the order of the first plan, if that costs less under
// noise than the new order, and else nil. A plan for the mean sizes may well put a large feature
// that just fits before a small one that is sure to.
func (r *Replanner) saferOrder(
	ctx context.Context, status *releases.Status, problem *search.Problem, order []int,
) []int {
	if (r.believed.SizeNoise == 0 && r.believed.ProductivityNoise == 0) || len(problem.Requires) > set.Small {
		return nil // in a large business one feature matters little, and each future is slow to price
	}
	listed, planned := set.Of(order...), set.Of(r.firstFeatures...)
	old := slices.Concat(
		slices.DeleteFunc(slices.Clone(r.firstFeatures), func(f int) bool { return !listed.Has(f) }),
		slices.DeleteFunc(slices.Clone(order), planned.Has),
	)
	if slices.Equal(old, order) {
		return nil
	}
	type period struct {
		release   int
		delivered set.Set
	}
	known := map[period]float64{}
	dailyCost := func(release int, delivered set.Set) float64 {
		cost, ok := known[period{release, delivered}]
		if !ok {
			problem.Chooser.SetDemand(problem.Releases[release].Demand)
			cost = problem.Chooser.Cheapest(ctx, r.open(delivered)).Cost
			known[period{release, delivered}] = cost
		}
		return cost
	}
	if r.meanCost(status, problem, old, dailyCost) < r.meanCost(status, problem, order, dailyCost) {
		return old
	}
	return nil
}

// meanCost is what the periods to come cost if the team works through an order. Every order meets the same futures.
func (r *Replanner) meanCost(
	status *releases.Status, problem *search.Problem, order []int, dailyCost func(int, set.Set) float64,
) (cost float64) {
	stream := random.NewSource(r.limits.Seed, 0).Stream("futures")
	draw := func(mean, sigma float64) float64 { return mean * math.Exp(sigma*stream.Norm()-sigma*sigma/2) }
	sigmaOf := func(cv float64) float64 { return math.Sqrt(math.Log1p(cv * cv)) }
	features, sigmas := slices.Sorted(slices.Values(order)), make([]float64, len(problem.Features))
	for _, f := range features {
		feature := &r.believed.Features[f]
		sigmas[f] = sigmaOf(spreadLeft(feature.Size, spentOn(status, feature.Name), r.believed.SizeNoise))
	}
	order = r.believed.workOrder(slices.Clone(order), problem.Built)
	sizes, productivity := make([]float64, len(problem.Features)), sigmaOf(r.believed.ProductivityNoise)
	for range futures {
		for _, f := range features {
			sizes[f] = draw(problem.Features[f].Size, sigmas[f])
		}
		delivered, left, room := problem.Built, order, 0.0
		for t, release := range problem.Releases {
			room += draw(release.Room, productivity)
			for len(left) > 0 && sizes[left[0]] <= room {
				room -= sizes[left[0]]
				delivered.Add(left[0])
				left = left[1:]
			}
			cost += release.Weight * dailyCost(t, delivered)
		}
	}
	return cost / futures
}
