package milp

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/milp/internal/search"
	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

const defaultSteps = 20_000

// ReplanOptions are the keys of [Replan]. Solver, TimeLimit and Gap are as in [Options], for the first plan.
type ReplanOptions struct {
	Solver    string   `key:"solver" oneof:"builtin,cbc,glpsol,highs" default:"builtin" doc:"of the first plan; the later ones are always builtin's"`
	TimeLimit *float64 `key:"time_limit" above:"0" max:"1e6" unit:"seconds" doc:"for the first plan, as in optimal"`
	Gap       float64  `key:"gap" min:"0" max:"1" default:"0" doc:"stop once the bound is within this share of the NPV"`
	// Steps is the most work for each later plan. Zero means 20,000.
	Steps     int  `key:"steps" min:"1000" max:"100000000" default:"20000" doc:"the most work for each later plan; a step is about a microsecond"`
	WorkAhead bool `key:"work_ahead" default:"false" doc:"a team that is done early starts on the later releases"`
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
		Options: &Options{
			Solver: options.Solver, TimeLimit: options.TimeLimit, Gap: options.Gap, WorkAhead: options.WorkAhead,
		},
	})
	if err != nil {
		return solution{}, err
	}
	s.Rule = newReplanner(s.Rule.(*Rule), problem)
	if options.WorkAhead { // a team that gets ahead of the plan is given a new one
		approximate(&s)
	}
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

// Scope lists the features of the release that begins.
func (r *Replanner) Scope(ctx context.Context, status *releases.Status) ([]string, error) {
	scope, _, changed := r.replan(ctx, status)
	if !changed {
		return r.first.Scope(ctx, status)
	}
	return r.believed.featureNames(scope), ctx.Err()
}

// Ahead lists the features of the later releases, if the team works ahead.
func (r *Replanner) Ahead(ctx context.Context, status *releases.Status) ([]string, error) {
	if !r.first.WorkAhead {
		return nil, nil
	}
	_, later, changed := r.replan(ctx, status)
	if !changed {
		return r.first.Ahead(ctx, status)
	}
	return r.believed.featureNames(later), ctx.Err()
}

// replan keeps to the first plan while all has gone by it, since nothing new is then known.
func (r *Replanner) replan(ctx context.Context, status *releases.Status) (scope, later []int, changed bool) {
	if status.Period >= len(r.first.Releases) {
		return nil, nil, false
	}
	learned := r.believed.learn(status)
	if learned == nil && r.isOnPlan(status) {
		return nil, nil, false
	}
	problem := r.remaining(ctx, status)
	defer problem.Chooser.Release()
	if learned != nil {
		r.expect(ctx, problem, learned[status.Period+1:])
	}
	plan := search.Solve(ctx, problem, r.limits, r.firstFeatures).Plan
	scope, later = plan[0], slices.Concat(plan[1:]...)
	later = append(later, r.spares(ctx, status, problem, plan)...)
	safer := r.saferOrder(ctx, status, problem, slices.Concat(scope, later))
	if safer != nil {
		end := 0 // of all that the new plan has in this release
		for _, f := range scope {
			end = max(end, slices.Index(safer, f)+1)
		}
		scope, later = slices.Clip(safer[:end]), safer[end:]
	}
	if !r.first.WorkAhead {
		scope = r.fill(problem, status, scope, later)
	}
	return scope, later, true
}

// open returns the services of the search that some features let run.
func (r *Replanner) open(features set.Set) set.Set {
	return r.believed.openIn(r.believed.withValues(), features)
}

// expect gives the periods to come other demands, where the business can serve those as it is.
func (r *Replanner) expect(ctx context.Context, problem *search.Problem, expected demands) {
	problem.Releases = slices.Clone(problem.Releases)
	open := r.open(problem.Built)
	for t, demand := range expected {
		problem.Chooser.SetDemand(demand)
		if problem.Chooser.Cheapest(ctx, open).Cost <= maxDailyCost {
			problem.Releases[t].Demand = demand
		}
	}
}

// spares lists the features of the first plan that are no longer expected to fit, but are worth a try.
func (r *Replanner) spares(
	ctx context.Context, status *releases.Status, problem *search.Problem, plan search.Plan,
) (spares []int) {
	ahead := set.Of(slices.Concat(plan...)...)
	for _, f := range r.firstFeatures {
		if !problem.Built.Has(f) && !ahead.Has(f) && r.isWorthATry(ctx, status, problem, ahead, f) {
			ahead.Add(f)
			spares = append(spares, f)
		}
	}
	return spares
}

// fill adds later features to a scope while the release has room by the estimates. So that a lucky
// team is not idle, it also adds those that the first plan has due, unless a purchase for them can wait.
func (r *Replanner) fill(problem *search.Problem, status *releases.Status, scope, later []int) []int {
	due, points := set.Of(r.firstFeatures[:r.first.due(status.Period)]...), 0.0
	for _, f := range scope {
		points += problem.Features[f].Size
	}
	for _, f := range later {
		canWait := len(problem.Releases) > 1 && stillToBuy(problem, f) > 0
		if points < r.believed.Capacity(status.Period) || (due.Has(f) && !canWait) {
			scope = append(scope, f)
			points += problem.Features[f].Size
		}
	}
	return scope
}

// stillToBuy is the price of a feature's resources that are not bought.
func stillToBuy(problem *search.Problem, f int) float64 {
	return problem.Features[f].Resources.SumBeyond(&set.Set{}, problem.Prices)
}

// isWorthATry weighs the price of a feature's resources against what it would save after the last
// release, and the chance that it gets done by then behind the features ahead of it.
func (r *Replanner) isWorthATry(
	ctx context.Context, status *releases.Status, problem *search.Problem, ahead set.Set, f int,
) bool {
	price := stillToBuy(problem, f) * problem.Releases[0].Discount
	if price == 0 {
		return true
	}
	without, prerequisites := problem.Built.Union(ahead), set.Of(problem.Features[f].After...)
	if !prerequisites.Within(&without) {
		return false
	}
	var work, room total
	for other := range ahead.Union(set.Of(f)).All() {
		feature := &r.believed.Features[other]
		cv := spreadLeft(feature.Size, spentOn(status, feature.Name), r.believed.SizeNoise)
		work.add(problem.Features[other].Size, cv)
	}
	for _, release := range problem.Releases {
		room.add(release.Room, r.believed.ProductivityNoise)
	}
	last := problem.Releases[len(problem.Releases)-1]
	problem.Chooser.SetDemand(last.Demand)
	daily := func(features set.Set) float64 { return problem.Chooser.Cheapest(ctx, r.open(features)).Cost }
	saving := (daily(without) - daily(without.Union(set.Of(f)))) * last.Weight
	return work.chanceWithin(room)*saving > price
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

func spentOn(status *releases.Status, name string) float64 {
	f := status.Project.FeatureIndex(name)
	if f < 0 {
		return 0
	}
	return status.Spent[f]
}

// remaining is the problem that is left, as the policy believes it to be. It lets work carry
// over, as the team does. Otherwise a small leftover would seem to block a whole release.
func (r *Replanner) remaining(ctx context.Context, status *releases.Status) *search.Problem {
	problem := r.believed.base
	problem.Carry = true
	problem.Chooser = r.believed.withValues().For(r.believed.demands[status.Period])
	problem.Releases = problem.Releases[status.Period:]
	problem.Features, problem.Prices = slices.Clone(problem.Features), r.believed.prices(status.Bought)
	var found set.Builder
	for i, feature := range r.believed.Features {
		spent := spentOn(status, feature.Name)
		if isDelivered(status, feature.Name) {
			found.Add(i)
		} else if spent > 0 {
			problem.Features[i].Size = pointsLeft(feature.Size, spent, r.believed.SizeNoise)
		}
	}
	delivered := found.Set()
	// A feature that was wrongly assumed to exist is still to build, unless the believed
	// business cannot run without it.
	if problem.Built.Within(&delivered) ||
		!math.IsInf(problem.Chooser.Cheapest(ctx, r.open(delivered)).Cost, 1) {
		problem.Built = set.Set{}
	}
	problem.Built = problem.Built.Union(delivered)
	return &problem
}
