package experiments_test

import (
	"context"
	"fmt"
	"log"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/builtin"
	"github.com/plansim/plansim/processes/coordination"
)

// A whole model: a task takes a random effort, and a policy says how many people share it.
func Example() {
	type params struct {
		Effort random.Distribution `key:"effort" min:"0" unit:"person-days"`
	}
	type options struct {
		People int `key:"people" min:"1" default:"1"`
	}
	model := &experiments.Model[params, int]{
		Name: "task", Summary: "how long one task takes",
		Metrics: func(*params) []experiments.Metric {
			return []experiments.Metric{{Name: "days", Better: experiments.Lower}}
		},
		Simulate: func(_ context.Context, run *experiments.Replication, p *params, people int) error {
			run.Record("days", p.Effort.Sample(run.Source.Stream("effort"))/float64(people))
			return nil
		},
	}
	experiments.Register(model) // a plug-in does this in an init function
	experiments.AddPolicy(model, experiments.Policy[params, int, options]{
		Kind: "team", Summary: "share the work evenly",
		Solve: func(_ context.Context, problem experiments.Problem[params, options]) (experiments.Solution[int],
			error) {
			people := problem.Options.People
			days := experiments.Prediction{
				Value: problem.Params.Effort.Mean() / float64(people), Basis: experiments.Exact,
			}
			return experiments.Solution[int]{
				Rule: people, Predictions: map[string]experiments.Prediction{"days": days},
			}, nil
		},
	})

	experiment, err := experiments.LoadText("task.toml", `
		model = "task"
		parameters.effort = { dist = "gamma", mean = 12, cv = 0.5 }
		policy = [{ kind = "team", name = "alone" }, { kind = "team", name = "pair", people = 2 }]`)
	if err != nil {
		log.Fatal(err)
	}
	results, err := experiment.Run(context.Background(), experiments.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, policy := range results.Scenarios[0].Policies {
		days := policy.Metrics["days"]
		fmt.Printf("%s: predicted %.1f, simulated %.1f: %s\n", policy.Name, *days.Analytic, *days.Mean, days.Verdict)
	}
	// Output:
	// alone: predicted 12.0, simulated 12.1: agrees
	// pair: predicted 6.0, simulated 6.1: agrees
}

// Any policy of a model can be solved by its kind, with keys as a file would give them.
func ExampleModel_SolvePolicy() {
	params := &coordination.Params{
		Modules: 50, TeamSize: 10, SwitchingCost: 14, FaultScale: 20, FaultCompounding: 0.001,
		FixCost: []float64{10}, FaultCounts: "expected",
		InterRelease: []coordination.Pace{{Gap: random.Exponential{Rate: 0.2}, FromRelease: 1}},
	}
	choice, err := experiments.Choose(`{ kind = "release-based", assumes = { fix_cost = 5 } }`)
	if err != nil {
		log.Fatal(err)
	}
	problem := experiments.Problem[coordination.Params, experiments.Choice]{Params: params, Options: &choice}
	solution, err := builtin.Coordination.SolvePolicy(context.Background(), problem)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(solution.Predictions["cost"].Basis)
	// Output: assumed
}
