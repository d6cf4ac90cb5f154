package milp

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"math"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/milp/internal/search"
	"github.com/plansim/plansim/processes/releases"
)

// A Status says what is known of a plan.
type Status string

// The statuses.
const (
	// Proved means that no plan has a higher NPV.
	Proved Status = "optimal"
	// Feasible means only that the plan keeps every rule.
	Feasible Status = "feasible"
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
	// WorkAhead is set if the team works ahead.
	WorkAhead *Ahead `json:"work_ahead,omitempty"`
}

// Ahead is what becomes of a plan if the team works ahead and all estimates hold.
type Ahead struct {
	Releases [][]string `json:"releases"` // as delivered
	NPV      float64    `json:"npv"`
	CashFlow []Payment  `json:"cash_flow"`
}

// A Period is a release, or the time after the last.
type Period struct {
	FirstDay   int     `json:"first_day"`
	LastDay    int     `json:"last_day"`
	Points     float64 `json:"points"`
	Capacity   float64 `json:"capacity"`
	CostPerDay float64 `json:"cost_per_day"` // of the services
	// ValuePerDay is what the features that were delivered before the period earn.
	ValuePerDay float64 `json:"value_per_day,omitempty"`
}

// solution is what every solver returns.
type solution = policies.Solution[releases.Policy]

// GivenOptions are the keys of [Given].
type GivenOptions struct {
	Releases  [][]string `key:"releases,optional" doc:"the features of each release, most urgent first; give at least []"`
	WorkAhead bool       `key:"work_ahead" default:"false" doc:"a team that is done early starts on the later releases"`
}

// GreedyOptions are the keys of [Greedy].
type GreedyOptions struct {
	WorkAhead bool `key:"work_ahead" default:"false" doc:"a team that is done early starts on the later releases"`
}

// AsIs builds nothing, pays for no software, and runs the cheapest services that it has (§5).
// Its rule is a *[Rule].
func AsIs(
	ctx context.Context, problem policies.Problem[releases.Params, struct{}],
) (policies.Solution[releases.Policy], error) {
	pr, err := prepare(problem.Params)
	if err != nil {
		return solution{}, err
	}
	return pr.follow(ctx, nil, false)
}

// Given follows the user's own plan. Its rule is a *[Rule].
func Given(
	ctx context.Context, problem policies.Problem[releases.Params, GivenOptions],
) (policies.Solution[releases.Policy], error) {
	options := cmp.Or(problem.Options, &GivenOptions{})
	pr, err := prepare(problem.Params, options.Check)
	if err != nil {
		return solution{}, err
	}
	features := make(search.Plan, len(pr.ReleaseDays))
	for release, names := range options.Releases {
		features[release] = pr.featureNumbers(names)
	}
	return pr.follow(ctx, features, options.WorkAhead)
}

// Greedy builds first what saves the most a day per point. Its rule is a *[Rule].
func Greedy(
	ctx context.Context, problem policies.Problem[releases.Params, GreedyOptions],
) (policies.Solution[releases.Policy], error) {
	pr, err := prepare(problem.Params)
	if err != nil {
		return solution{}, err
	}
	all, err := pr.problem(ctx)
	if err != nil {
		return solution{}, err
	}
	options := cmp.Or(problem.Options, &GreedyOptions{})
	return pr.follow(ctx, search.Greedy(ctx, all, defaultWork).Plan, options.WorkAhead)
}

// follow makes the solution that builds some features, and runs the cheapest services that they allow.
func (pr *project) follow(ctx context.Context, features search.Plan, workAhead bool) (solution, error) {
	chosen := pr.configure(ctx, features, pr.demands, nil)
	plan, err := pr.plan(ctx, chosen, workAhead)
	if err != nil {
		return solution{}, err
	}
	return pr.solution(chosen, plan)
}

// plan prices the decisions, and gives their features and services by name.
func (pr *project) plan(ctx context.Context, c decisions, workAhead bool) (Plan, error) {
	asIs, err := pr.asIs(ctx)
	if err != nil {
		return Plan{}, err
	}
	plan := Plan{Status: Feasible, Releases: [][]string{}}
	costs, first, idle := pr.dailyCosts(c, pr.demands), firstDays(pr.Params), decisions{}
	values := pr.dailyValues(c.features)
	for period, services := range c.configurations {
		names := []string{}
		for s := range services.All() {
			names = append(names, pr.Services[s].Name)
		}
		details := Period{
			FirstDay: first[period], LastDay: first[period+1] - 1, CostPerDay: costs[period],
			ValuePerDay: values[period],
		}
		if period < len(c.features) {
			plan.Releases = append(plan.Releases, pr.featureNames(c.features[period]))
			details.Capacity = pr.Capacity(period)
			for _, f := range c.features[period] {
				details.Points += pr.Features[f].Size
			}
		}
		plan.Configurations = append(plan.Configurations, names)
		plan.Periods = append(plan.Periods, details)
		idle.configurations = append(idle.configurations, asIs[period].Services)
	}
	plan.NPV, plan.CashFlow = evaluate(pr.Params, c.features, pr.net(c.features, costs))
	plan.AsIsNPV, plan.AsIsCashFlow = evaluate(pr.Params, nil, pr.net(nil, pr.dailyCosts(idle, pr.demands)))
	if sum := plan.NPV + plan.AsIsNPV; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return Plan{}, errors.New("the flows of its services cannot be balanced to working precision; " +
			"choose units that bring the ratios closer to 1")
	}
	if workAhead {
		plan.WorkAhead = pr.priceAhead(ctx, c)
	}
	return plan, nil
}

func (pr *project) priceAhead(ctx context.Context, c decisions) *Ahead {
	delivered, starts := pr.workAhead(c.features)
	running := c
	if !c.incomplete { // else the rule keeps to the plan's configurations
		running = pr.configure(ctx, delivered, pr.demands, nil)
	}
	ahead := &Ahead{}
	for _, features := range delivered {
		ahead.Releases = append(ahead.Releases, pr.featureNames(features))
	}
	perDay := pr.net(delivered, pr.dailyCosts(running, pr.demands))
	ahead.NPV, ahead.CashFlow = evaluateStarts(pr.Params, starts, perDay)
	return ahead
}

// solution gives a plan its rule, its predictions and its description.
func (pr *project) solution(c decisions, plan Plan) (solution, error) {
	s := solution{Plan: plan, Advice: plan.String(), Tables: plan.tables()}
	pr.predict(&s, &plan)
	rule := &Rule{WorkAhead: plan.WorkAhead != nil}
	if c.features != nil {
		rule.Releases = plan.Releases
	}
	if c.incomplete {
		rule.Configurations = plan.Configurations
		s.Warnings = append(s.Warnings, "the services are too tangled to search in full, so the plan's own "+
			"configurations are kept whatever the demand, and cheaper ones may exist")
	}
	state, err := json.Marshal(rule)
	s.Rule, s.State = rule, state
	return s, err
}
