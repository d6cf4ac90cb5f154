package builtin

import (
	"context"
	_ "embed" // for the starter

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/policies/parts"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/releases"
)

//go:embed starters/lifecycle.toml
var lifecycleStarter string

// Lifecycle is one product's whole life, which joins the other five models.
var Lifecycle = &experiments.Model[lifecycle.Params, lifecycle.Policy]{
	Name:      "lifecycle",
	Summary:   "one product from plan to support: what the five papers' advice is worth together",
	Starter:   lifecycleStarter,
	Check:     checkLifecycle,
	Metrics:   lifecycleMetrics,
	Series:    lifecycleSeries,
	AllSeries: lifecycleSeries(lifecycleWithEverything),
	TimeUnit:  "hours",
	Events:    lifecycle.Events(),
	Simulate:  simulateLifecycle,
	Adjust:    checkLifecycleFit,
	Charts:    lifecycleCharts,
}

var lifecycleWithEverything = &lifecycle.Params{
	Modules: &lifecycle.Modules{}, Faults: &lifecycle.Faults{}, Support: &lifecycle.Support{},
}

type solvedLifecycle = experiments.Solved[lifecycle.Params, lifecycle.Policy]

func checkLifecycle(params *lifecycle.Params, report *input.Report) {
	params.Check(report)
	if len(report.Errors) == 0 {
		parts.CheckParams(params, report)
	}
}

// checkLifecycleFit refuses a policy whose assumes have left it unable to run the true product.
func checkLifecycleFit(_ context.Context, policy solvedLifecycle) error {
	p, assign, staffing := policy.Params, policy.Rule.Assign(), policy.Rule.Staffing()
	if p.Teams != nil && assign == nil {
		return input.Errorf("", "assumes that there are no teams, and so cannot assign them")
	}
	if p.Teams != nil {
		if err := mdp.CheckFit(assign, p.Teams.Project()); err != nil {
			return input.Errorf("", "%v", err)
		}
	}
	if p.Support != nil && staffing != nil {
		if err := p.CheckStaffing(staffing.Teams()); err != nil {
			return input.Errorf("", "%v", err)
		}
	}
	return nil
}

func simulateLifecycle(
	ctx context.Context, run *experiments.Replication, params *lifecycle.Params, policy lifecycle.Policy,
) error {
	outcome, err := lifecycle.Simulate(ctx, run.Sim, run.Source, params, withPrograms(run, policy))
	if err != nil {
		return err
	}
	run.Record("npv", outcome.NPV)
	run.Record("slipped", float64(outcome.Slipped))
	run.Record("escaped", float64(outcome.Escaped))
	run.Record("tickets", float64(outcome.Tickets))
	recordMean(run, "response", outcome.Response)
	run.Record("integrations", float64(outcome.Integrations))
	run.Record("building", outcome.Hours.Building)
	run.Record("integrating", outcome.Hours.Integrating)
	run.Record("debugging", outcome.Hours.Debugging)
	run.Record("lent", outcome.Hours.Lent)
	losses := outcome.Losses(policy.Promise())
	run.Record("lost_to_slips", losses.Slips)
	run.Record("lost_to_integrating", losses.Integrating)
	run.Record("lost_to_debugging", losses.Debugging)
	run.Record("lost_to_tickets", losses.Tickets)
	run.Record("lost_to_wages", losses.Wages)
	return nil
}

func lifecycleMetrics(*lifecycle.Params) []experiments.Metric {
	const lower = experiments.Lower
	hours := func(name, doc string) experiments.Metric {
		return experiments.Metric{Name: name, Unit: "person-hours", Minor: true, Doc: doc}
	}
	loss := func(name, cause, doc string) experiments.Metric {
		return experiments.Metric{Name: name, Better: lower, Minor: true, ShortfallOf: "npv", Cause: cause, Doc: doc}
	}
	return []experiments.Metric{
		{Name: "npv", Better: experiments.Higher, Doc: "the net present value of all payments, which are costs"},
		{Name: "slipped", Unit: "features", Better: lower, Doc: "delivered later than first planned, or never"},
		{Name: "escaped", Unit: "faults", Better: lower, Minor: true, Doc: "that shipped"},
		{Name: "tickets", Better: lower, Minor: true, Doc: "that came by the horizon, from faults and from elsewhere"},
		meanMetric("response", "hours", lower, "from a ticket's arrival to its leaving, if that is by the horizon"),
		{Name: "integrations", Minor: true, Doc: "that were begun"},
		hours("building", "that went into features"),
		hours("integrating", "that went into integrations"),
		hours("debugging", "of the free developers who neither built nor integrated"),
		hours("lent", "of developers who served tickets during the releases"),
		loss("lost_to_slips", "overruns",
			"of the promised NPV, by features that were late because they overran their estimates"),
		loss("lost_to_integrating", "integrating", "by features that were late because of integrations"),
		loss("lost_to_debugging", "debugging", "by features that were late because of debugging"),
		loss("lost_to_tickets", "tickets", "by open tickets, and by features that were late because of lending"),
		loss("lost_to_wages", "wages", "by the wages of the support"),
	}
}

func lifecycleSeries(params *lifecycle.Params) []experiments.Series {
	series := []experiments.Series{
		{
			Name: releases.PointsSeries, Unit: "points", Main: params.Support == nil,
			Doc: "the estimated size of the features delivered",
		},
		{Name: lifecycle.NPVSeries, Doc: "the net present value of the payments so far"},
	}
	if params.Modules != nil {
		series = append(series, experiments.Series{Name: lifecycle.ModulesSeries, Doc: "built in the present release"})
	}
	if params.Faults != nil {
		series = append(series, experiments.Series{Name: lifecycle.FaultsSeries, Doc: "in the present release"})
	}
	if params.Support != nil {
		series = append(series,
			experiments.Series{Name: lifecycle.TicketsSeries, Main: true, Doc: "that have come and not left"},
			experiments.Series{Name: lifecycle.LentSeries, Doc: "taken from a release to serve tickets"})
	}
	return series
}
