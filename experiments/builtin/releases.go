package builtin

import (
	"context"
	_ "embed" // for the starter
	"io"
	"slices"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/internal/policies/milp"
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
	Metrics:  func(*releases.Params) []experiments.Metric { return releasesMetrics },
	Simulate: simulateReleases,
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

var releasesMetrics = []experiments.Metric{
	{Name: "npv", Better: experiments.Higher, Doc: "the net present value of all payments, which are costs and so negative"},
	{Name: "slipped", Unit: "features", Better: experiments.Lower, Minor: true, Doc: "features delivered later than first planned, or never"},
}

type releasesProblem[O any] = experiments.Problem[releases.Params, O]

func init() {
	type params = *releases.Params
	type given struct {
		Releases [][]string `key:"releases,optional" doc:"required: the features of each release, most urgent first"`
	}

	experiments.Register(Releases)
	addReleasesPolicy("optimal", "the plan with the highest NPV, kept to whatever happens",
		func(p params, o *milp.Options, report *input.Report) { o.Check(p, report) },
		func(ctx context.Context, in releasesProblem[milp.Options]) (milp.Solution, error) {
			return milp.Optimal(ctx, in.Params, in.Options, milp.Search{Seed: in.Seed, Status: in.Status})
		})
	addReleasesPolicy("replan", "the optimal plan, solved again after each release from what was really built", nil,
		func(ctx context.Context, in releasesProblem[milp.ReplanOptions]) (milp.Solution, error) {
			return milp.Replan(ctx, in.Params, in.Options, milp.Search{Seed: in.Seed, Status: in.Status})
		})
	addReleasesPolicy("greedy", "the best saving per point first", nil,
		func(ctx context.Context, in releasesProblem[struct{}]) (milp.Solution, error) {
			return milp.Greedy(ctx, in.Params)
		})
	addReleasesPolicy("plan", "your own releases",
		func(p params, o *given, report *input.Report) { milp.CheckReleases(p, o.Releases, report) },
		func(ctx context.Context, in releasesProblem[given]) (milp.Solution, error) {
			return milp.Given(ctx, in.Params, in.Options.Releases)
		})
	addReleasesPolicy("as-is", "no development and no software cost; the cheapest services that need no new feature", nil,
		func(ctx context.Context, in releasesProblem[struct{}]) (milp.Solution, error) {
			return milp.AsIs(ctx, in.Params)
		})
}

func addReleasesPolicy[O any](kind, summary string, check func(*releases.Params, *O, *input.Report),
	solve func(context.Context, releasesProblem[O]) (milp.Solution, error),
) {
	policy := experiments.Policy[releases.Params, releases.Policy, O]{
		Kind: kind, Summary: summary, Check: check, Restore: restoreReleases[O],
		Solve: func(ctx context.Context, problem releasesProblem[O]) (experiments.Solution[releases.Policy], error) {
			s, err := solve(ctx, problem)
			if err != nil {
				return experiments.Solution[releases.Policy]{}, err
			}
			solution := experiments.Solution[releases.Policy]{
				Rule: s.Rule, Plan: s.Plan, Advice: s.Plan.String(), Warnings: s.Warnings, Predictions: releasesPredictions(problem.Params, &s.Plan),
			}
			for _, table := range s.Plan.Tables() {
				solution.Tables = append(solution.Tables, experiments.Table(table))
			}
			solution.State, err = s.State()
			return solution, err
		},
	}
	if kind == "optimal" || kind == "replan" {
		policy.Exports = map[string]func(context.Context, io.Writer, *releases.Params, *O) error{
			".lp": func(ctx context.Context, w io.Writer, p *releases.Params, _ *O) error { return milp.WriteLP(ctx, w, p) },
			".mps": func(ctx context.Context, w io.Writer, p *releases.Params, _ *O) error {
				return milp.WriteMPS(ctx, w, p)
			},
		}
	}
	experiments.AddPolicy(Releases, policy)
}

func restoreReleases[O any](problem releasesProblem[O], stored experiments.Stored) (releases.Policy, error) {
	replanning, _ := any(problem.Options).(*milp.ReplanOptions)
	return milp.Restore(problem.Params, replanning, milp.Search{Seed: problem.Seed}, stored.State)
}

// releasesPredictions gives the plan's own figures, which are exact where no noise touches them.
func releasesPredictions(p *releases.Params, plan *milp.Plan) map[string]experiments.Prediction {
	predict := func(value float64, certain bool) experiments.Prediction {
		if certain {
			return experiments.Prediction{Value: value, Basis: experiments.Exact, Certain: true}
		}
		return experiments.Prediction{Value: value, Basis: experiments.Approximate}
	}
	onTime := len(slices.Concat(plan.Releases...)) == 0 || (p.SizeNoise == 0 && p.ProductivityNoise == 0)
	return map[string]experiments.Prediction{"npv": predict(plan.NPV, onTime && p.DemandNoise == 0), "slipped": predict(0, onTime)}
}
