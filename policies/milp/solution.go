package milp

import (
	"context"
	"errors"
	"math"

	"github.com/plansim/plansim/policies/milp/internal/search"
	"github.com/plansim/plansim/processes/releases"
)

// A Status says what is known of a plan.
type Status string

// The statuses.
const (
	// Proved means that no plan has a higher NPV.
	Proved Status = "optimal"
	// feasible means only that the plan keeps every rule.
	feasible Status = "feasible"
)

// A Plan is what a policy means to do, and what that is worth without noise.
type Plan struct {
	Releases [][]string `json:"releases"`
	// Configurations has the atomic services of each release, and then of the time after the last.
	Configurations [][]string `json:"configurations"`
	Periods        []Period   `json:"periods"`
	NPV            float64    `json:"npv"`
	AsIsNPV        float64    `json:"as_is_npv"`
	Status         Status     `json:"status"`
	// Bound, if a solver made the plan, is an NPV that no plan exceeds.
	Bound        *float64     `json:"bound,omitempty"`
	Solver       string       `json:"solver,omitempty"`
	CashFlow     []Payment    `json:"cash_flow"`
	AsIsCashFlow []Payment    `json:"as_is_cash_flow"`
	Sensitivity  *Sensitivity `json:"sensitivity,omitempty"`
}

// A Period is a release, or the time after the last.
type Period struct {
	FirstDay   int     `json:"first_day"`
	LastDay    int     `json:"last_day"`
	Points     float64 `json:"points"`
	Capacity   float64 `json:"capacity"`
	CostPerDay float64 `json:"cost_per_day"` // of the services
}

// A Solution is a solved policy.
type Solution struct {
	Rule     releases.Policy
	Plan     Plan
	Warnings []string
	stored   storedRule
}

// AsIs builds nothing, pays for no software, and runs the cheapest services that it has (§5).
func AsIs(ctx context.Context, p *releases.Params) (Solution, error) {
	return newProject(p).follow(ctx, nil)
}

// Given follows the user's plan, which must have passed CheckReleases.
func Given(ctx context.Context, p *releases.Params, plan [][]string) (Solution, error) {
	pr, features := newProject(p), make(search.Plan, len(p.ReleaseDays))
	for release, names := range plan {
		features[release] = pr.featureNumbers(names)
	}
	return pr.follow(ctx, features)
}

// Greedy builds first what saves the most a day per point.
func Greedy(ctx context.Context, p *releases.Params) (Solution, error) {
	pr := newProject(p)
	problem, err := pr.problem(ctx)
	if err != nil {
		return Solution{}, err
	}
	return pr.follow(ctx, search.Greedy(ctx, problem, defaultWork).Plan)
}

func (pr *project) follow(ctx context.Context, features search.Plan) (Solution, error) {
	return pr.solution(ctx, pr.configure(ctx, features, pr.demand, nil))
}

// solution prices a course and puts it into words.
func (pr *project) solution(ctx context.Context, c course) (Solution, error) {
	asIs, err := pr.asIs(ctx)
	if err != nil {
		return Solution{}, err
	}
	plan := Plan{Status: feasible, Releases: [][]string{}}
	costs, first, idle := pr.dailyCosts(c, pr.demand), firstDays(pr.Params), course{}
	for period, services := range c.configurations {
		var names []string
		for s := range services.All() {
			names = append(names, pr.Services[s].Name)
		}
		details := Period{FirstDay: first[period], LastDay: first[period+1] - 1, CostPerDay: costs[period]}
		if period < len(c.features) {
			plan.Releases, details.Capacity = append(plan.Releases, pr.featureNames(c.features[period])), pr.Capacity(period)
			for _, f := range c.features[period] {
				details.Points += pr.Features[f].Size
			}
		}
		plan.Configurations, plan.Periods = append(plan.Configurations, names), append(plan.Periods, details)
		idle.configurations = append(idle.configurations, asIs.Services)
	}
	plan.NPV, plan.CashFlow = evaluate(pr.Params, c.features, costs)
	plan.AsIsNPV, plan.AsIsCashFlow = evaluate(pr.Params, nil, pr.dailyCosts(idle, pr.demand))
	if sum := plan.NPV + plan.AsIsNPV; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return Solution{}, errors.New("the flows of its services cannot be balanced to working precision; choose units that bring the ratios closer to 1")
	}
	s := Solution{Plan: plan}
	if c.features != nil {
		s.stored.Releases = plan.Releases
	}
	if c.doubtful {
		s.stored.Configurations = plan.Configurations
		s.Warnings = append(s.Warnings, "the services are too tangled to search in full, so the plan's own configurations are kept whatever the demand, and cheaper ones may exist")
	}
	s.Rule = newRule(s.stored)
	return s, nil
}
