package scheduling_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

// inOrder is a policy that gives the first ready components to the first teams.
type inOrder struct{}

func (inOrder) Assign(status *scheduling.Status, next scheduling.Assignment) {
	ready := status.Ready
	for team := range next {
		next[team] = scheduling.Idle
		if ready != 0 {
			next[team] = ready.First()
			ready = ready.Without(next[team])
		}
	}
}

func Example() {
	takes := func(slices float64) map[string]scheduling.Pace {
		return map[string]scheduling.Pace{"all": {NetTime: random.Constant{Value: slices}}}
	}
	params := &scheduling.Params{
		Deadline: 12, Objective: scheduling.Time, Teams: []scheduling.Team{{Name: "red"}, {Name: "blue"}},
		Components: []scheduling.Component{
			{Name: "core", Pace: takes(3)},
			{Name: "docs", Pace: takes(4)},
			{Name: "ui", Pace: takes(2), After: []string{"core"}},
		},
	}
	var report input.Report
	params.Check(&report)
	if report.Errors != nil {
		fmt.Println(report.Errors)
		return
	}
	sim := engine.New()
	defer sim.Close()
	outcome, err := scheduling.Simulate(context.Background(), sim, random.NewSource(1, 0), params, inOrder{})
	fmt.Printf("%d slices, on time %v, error %v\n", outcome.Duration, outcome.OnTime, err)
	// Output:
	// 5 slices, on time true, error <nil>
}
