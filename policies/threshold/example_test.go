package threshold_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/threshold"
	"github.com/plansim/plansim/processes/coordination"
)

// project is the base case of the paper's Table 2.
var project = &coordination.Params{
	Modules: 200, TeamSize: 10, SwitchingCost: 14, ComprehensionCost: 0.02,
	FaultScale: 20, FaultCompounding: 0.001, FixCost: []float64{10},
	InterRelease: []coordination.Pace{{Gap: random.Exponential{Rate: 0.2}}},
}

func ExampleOptimal() {
	problem := policies.Problem[coordination.Params, struct{}]{Params: project}
	best, err := threshold.Optimal(context.Background(), problem)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s: %.0f person-hours\n", best.Advice, best.Predictions["cost"].Value)
	// Output: coordinate at about 24 faults at first, 40 by mid-project: 6893 person-hours
}

func ExampleEvery() {
	for _, options := range []*threshold.EveryOptions{{Releases: new(10)}, nil} {
		problem := policies.Problem[coordination.Params, threshold.EveryOptions]{Params: project, Options: options}
		s, err := threshold.Every(context.Background(), problem)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("%s: %.0f person-hours\n", s.Advice, s.Predictions["cost"].Value)
	}
	// Output:
	// coordinate every 10 releases: 9681 person-hours
	// coordinate every 25 releases: 7088 person-hours
}

// scaled is a rule that waits for a multiple of the optimal threshold.
type scaled struct {
	optimal *threshold.Thresholds
	factor  float64
}

func (s scaled) Coordinate(now coordination.Status) bool {
	return now.Faults >= s.factor*s.optimal.At(now)
}

func ExampleThresholds_At() {
	ctx := context.Background()
	best, err := threshold.Optimal(ctx, policies.Problem[coordination.Params, struct{}]{Params: project})
	if err != nil {
		fmt.Println(err)
		return
	}
	sim := engine.New()
	defer sim.Close()
	for _, factor := range []float64{1, 1.2, 2} {
		rule := scaled{best.Rule.(*threshold.Thresholds), factor}
		var cost engine.Tally
		for replication := range 500 {
			sim.Reset()
			outcome, err := coordination.Simulate(ctx, sim, random.NewSource(1, replication), project, rule)
			if err != nil {
				fmt.Println(err)
				return
			}
			cost.Add(outcome.Cost)
		}
		fmt.Printf("%v times the optimal threshold: %.0f person-hours\n", factor, cost.Mean())
	}
	// Output:
	// 1 times the optimal threshold: 6901 person-hours
	// 1.2 times the optimal threshold: 6938 person-hours
	// 2 times the optimal threshold: 7478 person-hours
}
