package builtin

import (
	"context"
	_ "embed" // for the starter
	"io"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies/milp"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

//go:embed starters/releases.toml
var releasesStarter string

// Releases is the Opti-Soft+ model of Boccanera and Brodsky (2022).
var Releases = &experiments.Model[releases.Params, releases.Policy]{
	Name:     "releases",
	Summary:  "which features go into which release (Boccanera and Brodsky, 2022)",
	Starter:  releasesStarter,
	Check:    checkReleases,
	Metrics:  releasesMetrics,
	Series:   releasesSeries,
	TimeUnit: "days",
	Events:   releases.Events(),
	Simulate: simulateReleases,
	Charts:   releasesCharts,
}

func checkReleases(params *releases.Params, report *input.Report) {
	params.Check(report)
	if len(report.Errors) == 0 {
		milp.CheckDemand(params, report)
	}
}

func simulateReleases(
	ctx context.Context, run *experiments.Replication, params *releases.Params, policy releases.Policy,
) error {
	outcome, err := releases.Simulate(ctx, run.Sim, run.Source, params, policy)
	run.Record("npv", outcome.NPV)
	run.Record("slipped", float64(outcome.Slipped))
	return err
}

func releasesMetrics(*releases.Params) []experiments.Metric {
	return []experiments.Metric{
		{
			Name: "npv", Better: experiments.Higher,
			Doc: "the net present value of all payments, in which costs are negative",
		},
		{
			Name: "slipped", Unit: "features", Better: experiments.Lower, Minor: true,
			Doc: "features delivered later than first planned, or never",
		},
	}
}

func releasesSeries(*releases.Params) []experiments.Series {
	return []experiments.Series{
		{Name: releases.PointsSeries, Unit: "points", Main: true, Doc: "the estimated size of the features delivered"},
		{Name: releases.NPVSeries, Doc: "the net present value of the payments so far"},
	}
}

type releasesPolicy[O any] = experiments.Policy[releases.Params, releases.Policy, O]

func init() {
	experiments.Register(Releases)
	experiments.AddPolicy(Releases, releasesPolicy[milp.Options]{
		Kind: "optimal", Summary: "the plan with the highest NPV, kept to whatever happens",
		Check: func(p *releases.Params, o *milp.Options, report *input.Report) { o.Check(p, report) },
		Solve: milp.Optimal, Restore: milp.Restore[milp.Options], Exports: releasesExports[milp.Options](),
	})
	experiments.AddPolicy(Releases, releasesPolicy[milp.ReplanOptions]{
		Kind: "replan", Summary: "the optimal plan, solved again after each release from what was really built",
		Solve: milp.Replan, Restore: milp.Restore[milp.ReplanOptions], Exports: releasesExports[milp.ReplanOptions](),
	})
	experiments.AddPolicy(Releases, releasesPolicy[milp.GreedyOptions]{
		Kind: "greedy", Summary: "the best saving per point first",
		Solve: milp.Greedy, Restore: milp.Restore[milp.GreedyOptions],
	})
	experiments.AddPolicy(Releases, releasesPolicy[milp.GivenOptions]{
		Kind: "plan", Summary: "your own releases",
		Check: func(p *releases.Params, o *milp.GivenOptions, report *input.Report) { o.Check(p, report) },
		Solve: milp.Given, Restore: milp.Restore[milp.GivenOptions],
	})
	experiments.AddPolicy(Releases, releasesPolicy[struct{}]{
		Kind: "as-is", Summary: "no development and no software cost; the cheapest services that need no new feature",
		Solve: milp.AsIs, Restore: milp.Restore[struct{}],
	})
	experiments.AddDecisions(Releases, releasesDecisions)
}

func releasesExports[O any]() map[string]func(context.Context, io.Writer, *releases.Params, *O) error {
	return map[string]func(context.Context, io.Writer, *releases.Params, *O) error{
		".lp": func(ctx context.Context, w io.Writer, p *releases.Params, _ *O) error {
			return milp.WriteLP(ctx, w, p)
		},
		".mps": func(ctx context.Context, w io.Writer, p *releases.Params, _ *O) error {
			return milp.WriteMPS(ctx, w, p)
		},
	}
}
