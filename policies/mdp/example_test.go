package mdp_test

import (
	"context"
	"fmt"
	"log"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/scheduling"
)

func Example() {
	takes := func(slices float64) scheduling.Pace {
		return scheduling.Pace{NetTime: random.Constant{Value: slices}, ProblemChance: new(0.1)}
	}
	params := &scheduling.Params{
		Deadline: 12, CancellationPenalty: 20, Objective: scheduling.Time,
		Teams: []scheduling.Team{{Name: "red"}, {Name: "blue"}},
		Components: []scheduling.Component{
			{Name: "core", Pace: map[string]scheduling.Pace{"red": takes(5), "blue": takes(4)}},
			{Name: "ui", Pace: map[string]scheduling.Pace{"red": takes(3), "blue": takes(4)}},
		},
	}
	var report input.Report
	params.Check(&report)
	if report.Errors != nil {
		log.Fatal(report.Errors)
	}

	best, err := mdp.Optimal(context.Background(), policies.Problem[scheduling.Params, struct{}]{Params: params})
	if err != nil {
		log.Fatal(err)
	}
	list, err := mdp.List(context.Background(), policies.Problem[scheduling.Params, mdp.ListOptions]{
		Params: params, Options: &mdp.ListOptions{Order: []string{"core", "ui"}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(best.Advice)
	fmt.Printf("%.2f slices, and %.2f by the list\n", best.Predictions["cost"].Value, list.Predictions["cost"].Value)
	// Output:
	// start with red on ui, blue on core
	// 4.31 slices, and 5.42 by the list
}
