package builtin

import (
	"context"
	_ "embed" // for the starter
	"io"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies"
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
	Simulate: simulateReleases,
	Charts:   releasesCharts,
}

func checkReleases(params *releases.Params, report *input.Report) {
	if params.Check(report); len(report.Errors) == 0 {
		milp.CheckDemand(params, report)
	}
}

func simulateReleases(ctx context.Context, run *experiments.Replication, params *releases.Params, policy releases.Policy) error {
	outcome, err := releases.Simulate(ctx, run.Sim, run.Source, params, policy)
	run.Record("npv", outcome.NPV)
	run.Record("slipped", float64(outcome.Slipped))
	return err
}

func releasesMetrics(*releases.Params) []experiments.Metric {
	return []experiments.Metric{
		{Name: "npv", Better: experiments.Higher, Doc: "the net present value of all payments, which are costs and so negative"},
		{Name: "slipped", Unit: "features", Better: experiments.Lower, Minor: true, Doc: "features delivered later than first planned, or never"},
	}
}

type (
	releasesPolicy[O any]  = experiments.Policy[releases.Params, releases.Policy, O]
	releasesProblem[O any] = experiments.Problem[releases.Params, O]
	releasesSolution       = experiments.Solution[releases.Policy]
)

func init() {
	type params = *releases.Params
	type given struct {
		Releases [][]string `key:"releases,optional" doc:"the features of each release, most urgent first; give at least []"`
	}

	experiments.Register(Releases)
	experiments.AddPolicy(Releases, releasesPolicy[milp.Options]{
		Kind: "optimal", Summary: "the plan with the highest NPV, kept to whatever happens",
		Check: func(p params, o *milp.Options, report *input.Report) { o.Check(p, report) },
		Solve: solveReleases(func(ctx context.Context, p releasesProblem[milp.Options]) (milp.Solution, error) {
			return milp.Optimal(ctx, p.Params, p.Options, settingOf(p))
		}),
		Restore: restoreReleases[milp.Options], Exports: releasesExports[milp.Options](),
	})
	experiments.AddPolicy(Releases, releasesPolicy[milp.ReplanOptions]{
		Kind: "replan", Summary: "the optimal plan, solved again after each release from what was really built",
		Solve: solveReleases(func(ctx context.Context, p releasesProblem[milp.ReplanOptions]) (milp.Solution, error) {
			return milp.Replan(ctx, p.Params, p.Options, settingOf(p))
		}),
		Restore: func(p releasesProblem[milp.ReplanOptions], stored experiments.Stored) (releases.Policy, error) {
			return milp.Restore(p.Params, p.Options, policies.Setting{Seed: p.Seed}, stored.State)
		},
		Exports: releasesExports[milp.ReplanOptions](),
	})
	experiments.AddPolicy(Releases, releasesPolicy[struct{}]{
		Kind: "greedy", Summary: "the best saving per point first",
		Solve: solveReleases(func(ctx context.Context, p releasesProblem[struct{}]) (milp.Solution, error) {
			return milp.Greedy(ctx, p.Params)
		}),
		Restore: restoreReleases[struct{}],
	})
	experiments.AddPolicy(Releases, releasesPolicy[given]{
		Kind: "plan", Summary: "your own releases",
		Check: func(p params, o *given, report *input.Report) { milp.CheckReleases(p, o.Releases, report) },
		Solve: solveReleases(func(ctx context.Context, p releasesProblem[given]) (milp.Solution, error) {
			return milp.Given(ctx, p.Params, p.Options.Releases)
		}),
		Restore: restoreReleases[given],
	})
	experiments.AddPolicy(Releases, releasesPolicy[struct{}]{
		Kind: "as-is", Summary: "no development and no software cost; the cheapest services that need no new feature",
		Solve: solveReleases(func(ctx context.Context, p releasesProblem[struct{}]) (milp.Solution, error) {
			return milp.AsIs(ctx, p.Params)
		}),
		Restore: restoreReleases[struct{}],
	})
}

func solveReleases[O any](solve func(context.Context, releasesProblem[O]) (milp.Solution, error)) func(context.Context, releasesProblem[O]) (releasesSolution, error) {
	return func(ctx context.Context, problem releasesProblem[O]) (releasesSolution, error) {
		s, err := solve(ctx, problem)
		if err != nil {
			return releasesSolution{}, err
		}
		state, err := s.State()
		return releasesSolution{
			Rule: s.Rule, Plan: s.Plan, State: state, Advice: s.Plan.String(), Warnings: s.Warnings,
			Tables: s.Plan.Tables(), Predictions: releasesPredictions(problem.Params, &s.Plan),
		}, err
	}
}

// restoreReleases is the Restore of a policy that keeps to its plan.
func restoreReleases[O any](problem releasesProblem[O], stored experiments.Stored) (releases.Policy, error) {
	return milp.Restore(problem.Params, nil, policies.Setting{}, stored.State)
}

func releasesExports[O any]() map[string]func(context.Context, io.Writer, *releases.Params, *O) error {
	return map[string]func(context.Context, io.Writer, *releases.Params, *O) error{
		".lp": func(ctx context.Context, w io.Writer, p *releases.Params, _ *O) error { return milp.WriteLP(ctx, w, p) },
		".mps": func(ctx context.Context, w io.Writer, p *releases.Params, _ *O) error {
			return milp.WriteMPS(ctx, w, p)
		},
	}
}

// releasesPredictions gives the plan's own figures, which are exact where no noise touches them.
func releasesPredictions(p *releases.Params, plan *milp.Plan) map[string]experiments.Prediction {
	predict := func(value float64, certain bool) experiments.Prediction {
		return predictionOf(policies.Estimate{Value: value, Exact: certain, Certain: certain})
	}
	onTime := len(slices.Concat(plan.Releases...)) == 0 || (p.SizeNoise == 0 && p.ProductivityNoise == 0)
	return map[string]experiments.Prediction{"npv": predict(plan.NPV, onTime && p.DemandNoise == 0), "slipped": predict(0, onTime)}
}
