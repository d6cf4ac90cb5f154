package builtin_test

import (
	"context"
	"fmt"
	"log"

	"github.com/plansim/plansim/experiments"
	_ "github.com/plansim/plansim/experiments/builtin"
)

// Importing the package lets experiments name its models. This is an M/M/1 queue at a load of 0.8.
func Example() {
	experiment, err := experiments.LoadText("queue.toml", `
		model = "maintenance"
		[parameters]
		requests = 1000
		arrivals = { dist = "exponential", rate = 0.8 }
		stage = [{ effort = { dist = "exponential", mean = 1 } }]`)
	if err != nil {
		log.Fatal(err)
	}
	results, err := experiment.Solve(context.Background(), experiments.Options{})
	if err != nil {
		log.Fatal(err)
	}
	wait := results.Scenarios[0].Policy("fixed").Metrics["wait"]
	fmt.Printf("wait %.1f hours, %s\n", *wait.Analytic, wait.Basis)
	// Output: wait 4.0 hours, approximate
}
