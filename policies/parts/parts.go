// Package parts makes policies for a product's life out of the policies of the five models.
//
// [Combine] solves each [Part] for its own paper's view of the product, as a manager who had read
// only that paper would. [Joint] chooses the parts and their settings together, by simulation. Each
// gives a *[Plan], and predicts the metrics "npv" and "slipped" as its release plan does.
package parts

import (
	"cmp"
	"context"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/milp"
	"github.com/plansim/plansim/policies/staffing"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// A Part is a policy of one of the five models, with its options. The zero Part stands for the default.
type Part[P, D any] struct {
	// Kind names it in plans and messages.
	Kind string
	// Check may be nil. It reports what is wrong with the options, under the part's own key.
	Check func(*P, *input.Report)
	// Solve may be called once for each release.
	Solve func(context.Context, policies.Problem[P, struct{}]) (policies.Solution[D], error)
	// Restore may be nil, and the part is then solved again.
	Restore func(context.Context, policies.Problem[P, struct{}], policies.Stored) (D, error)

	needsNoView bool // its rule is the same for every view
}

// Of makes a part of a solver and its options, which may be nil for the defaults.
func Of[P, D, O any](
	kind string, solve func(context.Context, policies.Problem[P, O]) (policies.Solution[D], error), options *O,
) Part[P, D] {
	solveWithOptions := func(ctx context.Context, p policies.Problem[P, struct{}]) (policies.Solution[D], error) {
		return solve(ctx, withOptions(p, options))
	}
	return Part[P, D]{Kind: kind, Solve: solveWithOptions}
}

func withOptions[P, O any](p policies.Problem[P, struct{}], options *O) policies.Problem[P, O] {
	return policies.Problem[P, O]{
		Params: p.Params, Options: options, Seed: p.Seed, Workers: p.Workers, Status: p.Status,
	}
}

func (p Part[P, D]) isGiven() bool { return p.Solve != nil }

// Options are the parts for [Combine].
type Options struct {
	// Plan is by default the optimal one.
	Plan Part[releases.Params, releases.Policy]
	// Integrate is by default never to.
	Integrate Part[coordination.Params, coordination.Policy]
	// Debug is by default to build first.
	Debug Part[allocation.Params, allocation.Policy]
	// Assign is by default the list of the components in the order of the plan.
	Assign Part[scheduling.Params, scheduling.Policy]
	// Staffing is by default the teams of the parameters.
	Staffing Part[maintenance.Params, maintenance.Policy]
	// Capacity is the share of the capacity that the plan counts on. Zero means 1.
	Capacity float64
}

const maxCapacity = 2

func (o *Options) capacity() float64 { return cmp.Or(o.Capacity, 1) }

// CheckParams adds to the parameters' own Check what the solvers of the five models refuse.
func CheckParams(p *lifecycle.Params, report *input.Report) {
	report.Under("business", func(report *input.Report) { milp.CheckDemand(&p.Business, report) })
	if p.Support != nil {
		report.Under("support", func(report *input.Report) { staffing.Check(&p.Support.Params, report) })
	}
}

// Check reports the parts that need a missing table, and what each finds wrong with its own options.
// [Combine] calls it.
func (o *Options) Check(p *lifecycle.Params, report *input.Report) {
	if !(o.capacity() > 0 && o.capacity() <= maxCapacity) {
		report.Errorf("capacity", "is %v; it must be above 0 and at most %d", o.Capacity, maxCapacity)
		return
	}
	needs := func(key string, isGiven, hasTable bool, table string) bool {
		if isGiven && !hasTable {
			report.Errorf(key, "needs the table %s; add [parameters.%[1]s], or leave %s out", table, key)
		}
		return isGiven && hasTable
	}
	checkPart(o.Plan, planView(p, o.capacity()), report)
	release := largestRelease(p)
	points := cmp.Or(p.MostPoints(release), p.Business.Capacity(release))
	if needs("integrate", o.Integrate.isGiven(), p.Faults != nil, "faults") && points > 0 {
		checkPart(o.Integrate, integrationView(p, release, points, o.Integrate), report)
	}
	if needs("debug", o.Debug.isGiven(), p.Faults != nil, "faults") && points > 0 {
		if p.Faults.DebugRate == 0 {
			report.Errorf("debug", "would find nothing, since faults.debug_rate is 0; set that, or leave debug out")
		} else {
			checkPart(o.Debug, debugView(p, release, points), report)
		}
	}
	if needs("assign", o.Assign.isGiven(), p.Teams != nil, "teams") {
		checkPart(o.Assign, p.Teams.Project(), report)
	}
	if needs("staffing", o.Staffing.isGiven(), p.Support != nil, "support") {
		view, err := staffingView(p, nominalTickets)
		if err != nil {
			report.Errorf("staffing", "%v", err)
			return
		}
		checkPart(o.Staffing, view, report)
	}
}

func checkPart[P, D any](part Part[P, D], view *P, report *input.Report) {
	if part.Check == nil {
		return
	}
	var found input.Report
	part.Check(view, &found)
	report.Errors = append(report.Errors, found.Errors...) // its warnings would be of a view that is never solved
}

func largestRelease(p *lifecycle.Params) (largest int) {
	for release := range p.Business.ReleaseDays {
		if p.Business.Capacity(release) > p.Business.Capacity(largest) {
			largest = release
		}
	}
	return largest
}

type solution = policies.Solution[lifecycle.Policy]

// Combine solves each part for its own paper's view. Releases that look alike to a part share one solution.
func Combine(
	ctx context.Context, problem policies.Problem[lifecycle.Params, Options],
) (policies.Solution[lifecycle.Policy], error) {
	options := cmp.Or(problem.Options, &Options{})
	c, err := newCombiner(problem, options.Check)
	if err != nil {
		return solution{}, err
	}
	combined, err := c.combine(ctx, options)
	if err != nil {
		return solution{}, err
	}
	if err := c.checkExplosion(ctx, combined); err != nil {
		return solution{}, err
	}
	return combined.solution(c.params)
}

// Restore makes the rule of [Combine] again, from what was stored of its solution.
func Restore(
	ctx context.Context, problem policies.Problem[lifecycle.Params, Options], stored policies.Stored,
) (lifecycle.Policy, error) {
	options := cmp.Or(problem.Options, &Options{})
	c, err := newCombiner(problem, options.Check)
	if err != nil {
		return nil, err
	}
	return c.restore(ctx, options, stored)
}
