package parts_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/parts"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/releases"
)

// By its estimate the web shop just fits the release, but each module slows the next, so it is never finished.
func ExampleJoint() {
	costs := func(name string, perDay float64, requires ...string) releases.Service {
		takesOrders := map[string]map[string]float64{"order": {}}
		return releases.Service{Name: name, OutputsPerInput: takesOrders, CostPerDay: perDay, Requires: requires}
	}
	params := &lifecycle.Params{
		HoursPerDay: 8, Modules: &lifecycle.Modules{Size: 1, Growth: 0.01},
		Business: releases.Params{
			Horizon: 100, ReleaseDays: []int{20}, PayDays: []int{100}, Root: "shop",
			Demand:      map[string]float64{"order": 10},
			Development: releases.Development{TeamSize: []float64{1}, Productivity: []float64{1}},
			Features:    []releases.Feature{{Name: "forms", Size: 12}, {Name: "web", Size: 20}},
			Services: []releases.Service{
				{Name: "shop", OneOf: []string{"phone", "mail", "online"}},
				costs("phone", 100), costs("mail", 40, "forms"), costs("online", 10, "web"),
			},
		},
	}
	var report input.Report
	params.Check(&report)

	ctx := context.Background()
	byTheBook, err := parts.Combine(ctx, policies.Problem[lifecycle.Params, parts.Options]{Params: params})
	fmt.Println(byTheBook.Plan.(*parts.Plan).Releases, err)
	joint, err := parts.Joint(ctx, policies.Problem[lifecycle.Params, parts.JointOptions]{
		Params: params, Options: &parts.JointOptions{Effort: 0.01},
	})
	fmt.Println(joint.Plan.(*parts.Plan).Releases, joint.Advice, err)
	// Output:
	// [[web]] <nil>
	// [[forms]] plan on 95% of the capacity <nil>
}
