package milp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/milp/internal/search"
	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

const defaultSteps = 20_000

// ReplanOptions are the keys of [Replan]. Solver, TimeLimit and Gap are as in [Options], for the first plan.
type ReplanOptions struct {
	Solver    string   `key:"solver" oneof:"builtin,cbc,glpsol" default:"builtin" doc:"of the first plan; the later ones are always builtin's"`
	TimeLimit *float64 `key:"time_limit" above:"0" max:"1e6" unit:"seconds" doc:"for the first plan, as in optimal"`
	Gap       float64  `key:"gap" min:"0" max:"1" default:"0" doc:"stop once the bound is within this share of the NPV"`
	// Steps is the most work for each later plan. Zero means 20,000.
	Steps int `key:"steps" min:"1000" max:"100000000" default:"20000" doc:"the most work for each later plan; a step is about a microsecond"`
}

// Replan starts as [Optimal] does, and solves again after each release from what was really
// built (§4, step 8c). Its rule is a *[Replanner].
func Replan(
	ctx context.Context, problem policies.Problem[releases.Params, ReplanOptions],
) (policies.Solution[releases.Policy], error) {
	options := cmp.Or(problem.Options, &ReplanOptions{})
	if options.Steps != 0 && (options.Steps < 1000 || options.Steps > 100_000_000) {
		return solution{}, input.Errorf("steps", "must be from 1,000 to 100,000,000, not %d", options.Steps)
	}
	s, err := Optimal(ctx, policies.Problem[releases.Params, Options]{
		Params: problem.Params, Seed: problem.Seed, Status: problem.Status,
		Options: &Options{Solver: options.Solver, TimeLimit: options.TimeLimit, Gap: options.Gap},
	})
	if err != nil {
		return solution{}, err
	}
	s.Rule = newReplanner(s.Rule.(*Rule), problem)
	return s, nil
}

// A Replanner is the rule of [Replan]. It remembers nothing from one question to the next, so
// replications can share it.
type Replanner struct {
	first         *Rule
	firstFeatures []int
	believed      *project
	limits        search.Limits
}

func newReplanner(first *Rule, problem policies.Problem[releases.Params, ReplanOptions]) *Replanner {
	options, believed := cmp.Or(problem.Options, &ReplanOptions{}), newProject(problem.Params)
	return &Replanner{
		first: first, firstFeatures: believed.featureNumbers(first.features()), believed: believed,
		limits: search.Limits{Work: float64(cmp.Or(options.Steps, defaultSteps)), Gap: options.Gap, Seed: problem.Seed},
	}
}

// Promise returns the releases of the first plan.
func (r *Replanner) Promise() [][]string { return r.first.Releases }

// Operate runs the cheapest services that the delivered features allow.
func (r *Replanner) Operate(ctx context.Context, status *releases.Status, operations []releases.Operation) error {
	return r.first.Operate(ctx, status, operations)
}

// Scope keeps to the first plan while all has gone by it, since nothing new is then known.
func (r *Replanner) Scope(ctx context.Context, status *releases.Status) ([]string, error) {
	if status.Period >= len(r.first.Releases) || r.isOnPlan(status) {
		return r.first.Scope(ctx, status)
	}
	problem := r.remaining(ctx, status)
	defer problem.Chooser.Release()
	plan := search.Solve(ctx, problem, r.limits, r.firstFeatures).Plan
	// Room that is left over goes to what is due later, and then to what is no longer expected
	// to fit but is worth a try.
	ahead, spares := set.Of(slices.Concat(plan...)...), []int{}
	for _, f := range r.firstFeatures {
		if !problem.Built.Has(f) && !ahead.Has(f) && r.isWorthATry(ctx, problem, ahead, f) {
			ahead.Add(f)
			spares = append(spares, f)
		}
	}
	scope, points := []int{}, 0.0
	for release, features := range append(plan, spares) {
		for _, f := range features {
			if release == 0 || points < r.believed.Capacity(status.Period) {
				scope, points = append(scope, f), points+problem.Features[f].Size
			}
		}
	}
	return r.believed.featureNames(scope), ctx.Err()
}

// isWorthATry weighs the price of a feature's resources against what it would save after the last
// release, and the chance that it gets done by then behind the features ahead of it.
func (r *Replanner) isWorthATry(ctx context.Context, problem *search.Problem, ahead set.Set, f int) bool {
	price := problem.Features[f].Resources.SumBeyond(&set.Set{}, problem.Prices) * problem.Releases[0].Discount
	if price == 0 {
		return true
	}
	without, prerequisites := problem.Built.Union(ahead), set.Of(problem.Features[f].After...)
	if !prerequisites.Within(&without) {
		return false
	}
	var work, room total
	for other := range ahead.Union(set.Of(f)).All() {
		work.add(problem.Features[other].Size, r.believed.SizeNoise)
	}
	for _, release := range problem.Releases {
		room.add(release.Room, r.believed.ProductivityNoise)
	}
	daily := func(features set.Set) float64 { return problem.Chooser.Cheapest(ctx, r.believed.open(features)).Cost }
	saving := (daily(without) - daily(without.Union(set.Of(f)))) * problem.Releases[len(problem.Releases)-1].Weight
	return work.chanceWithin(room)*saving > price
}

// A total is a sum of independent amounts, taken to be lognormal.
type total struct{ mean, variance float64 }

func (t *total) add(mean, cv float64) { t.mean, t.variance = t.mean+mean, t.variance+mean*cv*mean*cv }

// chanceWithin is the chance that t is at most the limit.
func (t *total) chanceWithin(limit total) float64 {
	own, other := math.Log1p(t.variance/t.mean/t.mean), math.Log1p(limit.variance/limit.mean/limit.mean)
	if own+other > 0 {
		return distuv.UnitNormal.CDF((math.Log(limit.mean/t.mean) + (own-other)/2) / math.Sqrt(own+other))
	} else if t.mean <= limit.mean {
		return 1
	}
	return 0
}

func (r *Replanner) isOnPlan(status *releases.Status) bool {
	for release, names := range r.first.Releases {
		for _, name := range names {
			if isDelivered(status, name) != (release < status.Period) {
				return false
			}
		}
	}
	return true
}

func isDelivered(status *releases.Status, name string) bool {
	f := status.Project.FeatureIndex(name)
	return f >= 0 && status.Delivered[f]
}

// remaining is the problem that is left, as the policy believes it to be. It lets work carry
// over, as the team does. Otherwise a small leftover would seem to block a whole release.
func (r *Replanner) remaining(ctx context.Context, status *releases.Status) *search.Problem {
	problem := r.believed.base
	problem.Carry = true
	problem.Chooser, problem.Releases = r.believed.network.For(r.believed.demand), problem.Releases[status.Period:]
	problem.Features, problem.Prices = slices.Clone(problem.Features), r.believed.prices(status.Bought)
	var delivered set.Set
	for i, feature := range r.believed.Features {
		if isDelivered(status, feature.Name) {
			delivered.Add(i)
		} else if f := status.Project.FeatureIndex(feature.Name); f >= 0 && status.Spent[f] > 0 {
			problem.Features[i].Size = pointsLeft(feature.Size, status.Spent[f], r.believed.SizeNoise)
		}
	}
	// A feature that was wrongly assumed to exist is still to build, unless the believed
	// business cannot run without it.
	if problem.Built.Within(&delivered) ||
		!math.IsInf(problem.Chooser.Cheapest(ctx, r.believed.open(delivered)).Cost, 1) {
		problem.Built = set.Set{}
	}
	problem.Built = problem.Built.Union(delivered)
	return &problem
}

// pointsLeft is the mean of what a feature still takes, given that it is unfinished after some
// points, but no more than its estimate. Past an estimate that was thought exact, it is a tenth of that.
func pointsLeft(estimate, spent, cv float64) float64 {
	left := estimate - spent
	if sigma := math.Sqrt(math.Log1p(cv * cv)); sigma > 0 {
		z := math.Log(estimate/spent) / sigma
		left = estimate*distuv.UnitNormal.CDF(z+sigma/2)/distuv.UnitNormal.CDF(z-sigma/2) - spent
	}
	if !(left > 0) {
		return estimate / 10
	}
	return min(left, estimate)
}
