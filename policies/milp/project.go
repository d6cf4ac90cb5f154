package milp

import (
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/internal/business"
	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/policies/milp/internal/network"
	"github.com/plansim/plansim/policies/milp/internal/search"
	"github.com/plansim/plansim/policies/milp/internal/set"
	"github.com/plansim/plansim/processes/releases"
)

// A project is the parameters in the numbers that solvers work with. It does not change.
type project struct {
	*releases.Params
	network *network.Network
	// withValues returns the network that the search uses, in which a value that is not earned is a cost.
	withValues func() *network.Network
	values     []value
	demands    demands
	resources  []string
	required   [][]int   // the features of each service
	weights    []float64 // the present cost of spending 1 on each day of a period
	// base is the problem before the first release, but for its chooser and its sunk cost.
	base search.Problem
}

func newProject(p *releases.Params) *project {
	pr := &project{Params: p, network: network.New(p, nil), resources: names.Sorted(p.Resources)}
	pr.demands = plannedDemands(p)
	first, next := firstDays(p), 0
	pr.weights = make([]float64, len(p.ReleaseDays)+1)
	for period := range pr.weights {
		for day := first[period]; day < first[period+1] && next < len(p.PayDays); {
			until := min(p.PayDays[next]+1, first[period+1])
			pr.weights[period] += float64(until-day) * discount(p, p.PayDays[next])
			day = until
			if day > p.PayDays[next] {
				next++
			}
		}
	}
	pr.base.Built = set.Of(pr.featureNumbers(p.Built)...)
	for _, f := range p.Features {
		feature := search.Feature{Size: f.Size, After: pr.featureNumbers(f.After)}
		for _, name := range f.Resources {
			feature.Resources.Add(slices.Index(pr.resources, name))
		}
		pr.base.Features = append(pr.base.Features, feature)
	}
	for _, s := range p.Services {
		required := pr.featureNumbers(s.Requires)
		pr.required = append(pr.required, required)
		pr.base.Requires = append(pr.base.Requires, set.Of(required...))
	}
	for release := range p.ReleaseDays {
		pr.base.Releases = append(pr.base.Releases, search.Release{
			Room: business.Room(p.Capacity(release)), Discount: discount(p, first[release]),
			Weight: pr.weights[release+1], Demand: pr.demands[release+1],
		})
	}
	pr.base.Prices = pr.prices(boughtAlready(p))
	pr.addValues()
	return pr
}

// featureNumbers leaves out the names that the project does not have.
func (pr *project) featureNumbers(names []string) (features []int) {
	for _, name := range names {
		if f := pr.FeatureIndex(name); f >= 0 {
			features = append(features, f)
		}
	}
	return features
}

func (pr *project) featureNames(features []int) []string {
	names := []string{}
	for _, f := range features {
		names = append(names, pr.Features[f].Name)
	}
	return names
}

func (pr *project) prices(bought map[string]bool) []float64 {
	prices := make([]float64, len(pr.resources))
	for i, name := range pr.resources {
		if !bought[name] {
			prices[i] = pr.Resources[name]
		}
	}
	return prices
}

// open returns the services that some features let run.
func (pr *project) open(features set.Set) set.Set { return pr.openIn(pr.network, features) }

// openWith is open for a flag by feature, which is quicker in a replication.
func (pr *project) openWith(delivered []bool) set.Set {
	var open set.Builder
	isMissing := func(f int) bool { return !delivered[f] }
	for service := range pr.network.Atomic.All() {
		if !slices.ContainsFunc(pr.required[service], isMissing) {
			open.Add(service)
		}
	}
	return open.Set()
}

func (pr *project) openIn(n *network.Network, features set.Set) set.Set {
	var open set.Builder
	for service := range n.Atomic.All() {
		if pr.base.Requires[service].Within(&features) {
			open.Add(service)
		}
	}
	return open.Set()
}

// asIs returns each period's cheapest configuration that needs no new feature.
func (pr *project) asIs(ctx context.Context) ([]network.Choice, error) {
	choices, open := make([]network.Choice, len(pr.demands)), pr.open(pr.base.Built)
	for period, demand := range pr.demands {
		if pr.demands.repeats(period) {
			choices[period] = choices[period-1]
			continue
		}
		choices[period] = pr.network.For(demand).Cheapest(ctx, open)
		if ctx.Err() == nil && math.IsInf(choices[period].Cost, 1) {
			return nil, errTooTangled("no configuration that serves the demand was found in time", "simplify the tree")
		}
	}
	return choices, ctx.Err()
}

// softwareCost is the present cost of the team and of operations, which no plan changes.
func (pr *project) softwareCost() float64 {
	npv, _ := evaluate(pr.Params, search.Plan{}, nil)
	return -npv
}

// problem returns the search over all releases, whose cost is its Offset less the NPV.
func (pr *project) problem(ctx context.Context) (*search.Problem, error) {
	asIs, err := pr.asIs(ctx)
	if err != nil {
		return nil, err
	}
	problem := pr.base
	problem.Chooser = pr.withValues().For(pr.demands[0])
	problem.Sunk = pr.softwareCost() + pr.weights[0]*(asIs[0].Cost+pr.totalValue()-pr.valueOf(pr.base.Built))
	return &problem, nil
}

// decisions are a plan in numbers.
type decisions struct {
	features       search.Plan // nil if there is no software project
	configurations []set.Set   // by period
	incomplete     bool        // a cheaper configuration may exist
}

// configure gives each period of a plan its cheapest configuration. Where the search for it is
// cut short, that of another solver, if given, may be better.
func (pr *project) configure(ctx context.Context, features search.Plan, d demands, given []set.Set) decisions {
	c, chooser, built := decisions{features: features}, pr.network.For(nil), pr.base.Built
	var choice network.Choice
	var was set.Set
	for period := range pr.weights {
		chooser.SetDemand(d[period])
		open := pr.open(built)
		if open != was || !d.repeats(period) {
			choice, was = chooser.Cheapest(ctx, open), open
		}
		c.incomplete = c.incomplete || choice.Incomplete
		if choice.Incomplete {
			for _, other := range slices.Concat(c.configurations, given[:min(period+1, len(given))]) {
				cost := chooser.Run(other, nil)
				if cost < choice.Cost {
					choice.Cost, choice.Services = cost, other
				}
			}
		}
		c.configurations = append(c.configurations, choice.Services)
		if period < len(features) {
			built = built.Union(set.Of(features[period]...))
		}
	}
	return c
}

// dailyCosts gives what each period's services cost a day, or +Inf where they cannot serve the demand.
func (pr *project) dailyCosts(c decisions, d demands) (costs []float64) {
	chooser := pr.network.For(nil)
	for period, services := range c.configurations {
		if d.repeats(period) && services == c.configurations[period-1] {
			costs = append(costs, costs[period-1])
			continue
		}
		chooser.SetDemand(d[period])
		operations := make([]releases.Operation, len(pr.Services))
		cost := chooser.Run(services, operations)
		if !math.IsInf(cost, 1) {
			cost = costPerDay(pr.Params, operations)
		}
		costs = append(costs, cost)
	}
	return costs
}

func (pr *project) npv(c decisions, d demands) float64 {
	npv, _ := evaluate(pr.Params, c.features, pr.net(c.features, pr.dailyCosts(c, d)))
	return npv
}
