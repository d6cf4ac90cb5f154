package lifecycle_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/parts"
	"github.com/plansim/plansim/policies/threshold"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/releases"
)

func Example() {
	takesOrders := map[string]map[string]float64{"order": {}}
	params := &lifecycle.Params{
		HoursPerDay: 8,
		Business: releases.Params{
			Horizon: 100, ReleaseDays: []int{20}, PayDays: []int{100}, Root: "shop",
			Demand:      map[string]float64{"order": 10},
			Development: releases.Development{TeamSize: []float64{2}, Productivity: []float64{1}, CostPerPoint: 50},
			Features:    []releases.Feature{{Name: "web", Size: 30}},
			Services: []releases.Service{
				{Name: "shop", OneOf: []string{"phone", "online"}},
				{Name: "phone", OutputsPerInput: takesOrders, CostPerDay: 100},
				{Name: "online", OutputsPerInput: takesOrders, CostPerDay: 10, Requires: []string{"web"}},
			},
		},
		Modules: &lifecycle.Modules{Size: 2},
		Faults:  &lifecycle.Faults{FaultsPerModule: 1, SwitchingCost: 2, FixCost: 1},
	}
	var report input.Report
	params.Check(&report)
	if report.Errors != nil {
		fmt.Println(report.Errors)
		return
	}
	ctx := context.Background()
	options := &parts.Options{Integrate: parts.Of("every", threshold.Every, &threshold.EveryOptions{Releases: new(5)})}
	problem := policies.Problem[lifecycle.Params, parts.Options]{Params: params, Options: options}
	solution, err := parts.Combine(ctx, problem)
	if err != nil {
		fmt.Println(err)
		return
	}
	sim := engine.New()
	defer sim.Close()
	outcome, err := lifecycle.Simulate(ctx, sim, random.NewSource(1, 1), params, solution.Rule)
	fmt.Println(solution.Advice)
	fmt.Printf("NPV %v, %d integrations, %d escaped, error %v\n",
		outcome.NPV, outcome.Integrations, outcome.Escaped, err)
	// Output:
	// plan 1 feature; integrate every 5 modules
	// NPV -4800, 3 integrations, 0 escaped, error <nil>
}
