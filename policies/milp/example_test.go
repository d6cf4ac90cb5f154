package milp_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/milp"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

func ExampleOptimal() {
	params := &releases.Params{
		Horizon: 100, ReleaseDays: []int{20, 20}, PayDays: []int{100}, Root: "shop",
		Development: releases.Development{TeamSize: []float64{1}, Productivity: []float64{1}, CostPerPoint: 50},
		Features:    []releases.Feature{{Name: "labels", Size: 15}, {Name: "web", Size: 20}},
		Services: []releases.Service{
			{Name: "shop", AllOf: []string{"taking", "packing"}},
			{Name: "taking", OneOf: []string{"phone", "online"}},
			{Name: "phone", CostPerDay: 100},
			{Name: "online", CostPerDay: 10, Requires: []string{"web"}},
			{Name: "packing", OneOf: []string{"written", "printed"}},
			{Name: "written", CostPerDay: 40},
			{Name: "printed", CostPerDay: 20, Requires: []string{"labels"}},
		},
	}
	var report input.Report
	params.Check(&report)
	if report.Errors != nil {
		fmt.Println(report.Errors)
		return
	}
	solution, err := milp.Optimal(context.Background(), policies.Problem[releases.Params, milp.Options]{Params: params})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(solution.Rule.(*milp.Rule).Releases)
	fmt.Println(solution.Advice)
	// Output:
	// [[web] [labels]]
	// build 2 features; NPV -7,600.00, which is 6,400.00 better than As-Is; proved optimal
}
