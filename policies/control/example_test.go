package control_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/control"
	"github.com/plansim/plansim/processes/allocation"
)

var project = &allocation.Params{
	Modules: 60, Duration: 120, BuildTime: 1, BuildTimeGrowth: 0.01,
	FaultsPerModule: 0.5, FaultPropagation: 0.06, InterfaceFaults: 0.05, DebugRate: 3,
}

func ExampleOptimal() {
	best, err := control.Optimal(context.Background(), policies.Problem[allocation.Params, struct{}]{Params: project})
	if err != nil {
		fmt.Println(err)
		return
	}
	plan := best.Plan.(control.Plan)
	fmt.Printf("a %s project that leaves %.2f faults\n", plan.Regime, best.Predictions["faults"].Value)
	for _, built := range []float64{5, 30, 60} {
		share := best.Rule.(*control.Timetable).At(allocation.Status{Effort: project.Work(0, built)})
		fmt.Printf("with %v modules built, %.0f%% of the effort builds\n", built, 100*share)
	}
	// Output:
	// a relaxed project that leaves 79.16 faults
	// with 5 modules built, 100% of the effort builds
	// with 30 modules built, 79% of the effort builds
	// with 60 modules built, 0% of the effort builds
}

func ExampleFixed() {
	s, err := control.Fixed(context.Background(), policies.Problem[allocation.Params, control.FixedOptions]{
		Params: project, Options: &control.FixedOptions{Share: new(0.8)},
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(s.Advice)
	// Output: build with 80% of the effort until time 97.5, then only debug until time 120
}
