package wrap_test

import (
	"context"
	"fmt"
	"log"

	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/builtin"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/threshold"
	"github.com/plansim/plansim/processes/coordination"
)

type patient struct{ optimal *threshold.Thresholds }

func (p patient) Coordinate(now coordination.Status) bool { return now.Faults >= 1.2*p.optimal.At(now) }

type (
	problem  = policies.Problem[coordination.Params, struct{}]
	solution = policies.Solution[coordination.Policy]
)

func solvePatient(ctx context.Context, p problem) (solution, error) {
	best, err := threshold.Optimal(ctx, p)
	if err != nil {
		return solution{}, err
	}
	return solution{Rule: patient{best.Rule.(*threshold.Thresholds)}}, nil
}

// A policy that waits for a fifth more faults than is optimal is added, and set beside the optimum.
func Example() {
	experiments.AddPolicy(builtin.Coordination, experiments.Policy[coordination.Params, coordination.Policy, struct{}]{
		Kind: "patient", Summary: "the optimal threshold times 1.2", Solve: solvePatient,
	})

	experiment, err := experiments.LoadText("study", builtin.Coordination.Starter,
		experiments.Override{Path: "policy", Value: `[{ kind = "threshold" }, { kind = "patient" }]`})
	if err != nil {
		log.Fatal(err)
	}
	results, err := experiment.Run(context.Background(), experiments.Options{})
	if err != nil {
		log.Fatal(err)
	}
	extra := results.Scenarios[0].Comparison("patient", "cost")
	fmt.Printf("patience costs %.0f to %.0f person-hours\n", extra.CI[0], extra.CI[1])
	// Output: patience costs 37 to 40 person-hours
}
