package releases_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

// goOnline is a policy that builds the web shop, and takes orders there once it is delivered.
type goOnline struct{}

func (goOnline) Promise() [][]string { return [][]string{{"web"}} }

func (goOnline) Scope(context.Context, *releases.Status) ([]string, error) {
	return []string{"web"}, nil
}

func (goOnline) Operate(_ context.Context, now *releases.Status, operations []releases.Operation) error {
	service := "phone"
	if now.Delivered[now.Project.FeatureIndex("web")] {
		service = "online"
	}
	running := &operations[now.Project.ServiceIndex(service)]
	running.Running, running.Throughput[0] = true, now.Demand[0]
	return nil
}

func Example() {
	takesOrders := map[string]map[string]float64{"order": {}}
	params := &releases.Params{
		Horizon: 100, ReleaseDays: []int{20}, PayDays: []int{100}, Root: "shop",
		Demand:      map[string]float64{"order": 10},
		Development: releases.Development{TeamSize: []float64{1}, Productivity: []float64{1}, CostPerPoint: 50},
		Features:    []releases.Feature{{Name: "web", Size: 20}},
		Services: []releases.Service{
			{Name: "shop", OneOf: []string{"phone", "online"}},
			{Name: "phone", OutputsPerInput: takesOrders, CostPerDay: 100},
			{Name: "online", OutputsPerInput: takesOrders, CostPerDay: 10, Requires: []string{"web"}},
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
	outcome, err := releases.Simulate(context.Background(), sim, random.NewSource(1, 0), params, goOnline{})
	// 20 points at 50, then 20 days at 100 and 80 at 10.
	fmt.Printf("NPV %v, error %v\n", outcome.NPV, err)
	// Output:
	// NPV -3800, error <nil>
}
