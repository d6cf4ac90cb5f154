package experiments_test

import (
	"context"
	"fmt"
	"log"

	"github.com/plansim/plansim/experiments"
)

type buildFarm struct {
	Builds int     `key:"builds" min:"1"`
	Growth float64 `key:"growth" min:"0" unit:"minutes" doc:"what each build adds to the next, until the cache is cleared"`
}

type cacheStatus struct {
	Age  int `key:"age"`
	Left int `key:"left"`
}

// A cachePolicy says whether to spend 10 minutes on clearing the cache.
type cachePolicy func(cacheStatus) bool

func simulateBuilds(_ context.Context, run *experiments.Replication, farm *buildFarm, clears cachePolicy) error {
	minutes, age := 0.0, 0
	for left := farm.Builds; left > 0; left-- {
		if clears(cacheStatus{age, left}) {
			minutes, age = minutes+10, 0
		}
		minutes += farm.Growth * float64(age)
		age++
	}
	run.Record("delay", minutes)
	return nil
}

func ExampleAddDecisions() {
	model := &experiments.Model[buildFarm, cachePolicy]{
		Name: "build-cache", Simulate: simulateBuilds,
		Metrics: func(*buildFarm) []experiments.Metric {
			return []experiments.Metric{{Name: "delay", Unit: "minutes", Better: experiments.Lower}}
		},
	}
	experiments.Register(model)
	experiments.AddDecisions(model, experiments.Decisions[buildFarm, cachePolicy, cacheStatus, struct{}]{
		Key: "when", Doc: "whether to clear the cache", Answer: experiments.YesNoAnswer,
		Rule: func(_ *buildFarm, _ *struct{}, decider experiments.Decider[cacheStatus]) cachePolicy {
			return decider.Yes
		},
	})

	experiment, err := experiments.LoadText("study.toml", `
		model = "build-cache"
		parameters = { builds = 10, growth = 1 }
		policy = [{ kind = "rule", when = "growth * age * left > 20" }]`)
	if err != nil {
		log.Fatal(err)
	}
	results, err := experiment.Run(context.Background(), experiments.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(*results.Scenarios[0].Policies[0].Metrics["delay"].Mean)
	// Output: 34
}
