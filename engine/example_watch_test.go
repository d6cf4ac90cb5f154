package engine_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
)

func ExampleSampler() {
	sim := engine.New()
	defer sim.Close()
	sampler := engine.NewSampler([]float64{0, 1, 2, 3, 4}, "waiting", "bill")
	sim.SetSampler(sampler)

	desk := engine.NewResource(sim, "desk", 1)
	sim.Publish("waiting", func() float64 { return float64(desk.Waiting()) })
	sim.Publish("bill", func() float64 { return 10 * sim.Now() })
	for range 3 {
		sim.Spawn("customer", func(p *engine.Process) {
			ticket, _ := desk.Acquire(p)
			defer ticket.Release()
			p.Sleep(1)
		})
	}
	err := sim.Run(context.Background())
	fmt.Println(sampler.Values("waiting"), sampler.Values("bill"), err) // [2 1 0 0 0] [0 10 20 30 30] <nil>
	// Output: [2 1 0 0 0] [0 10 20 30 30] <nil>
}

func ExampleSimulation_Log() {
	sim := engine.New()
	defer sim.Close()
	started := eventlog.Kind{Event: eventlog.Start, Sentence: "{resource} takes order {case}", Value: "hours of work"}
	sim.SetLog(func(r engine.Record) { fmt.Println(r.Time, r.Case, r.Event, r.Value) }) // 2 17 start 1.5
	sim.SetTrace(func(r engine.Record) {
		if r.Event != "" {
			fmt.Println(r.Detail) // Ada takes order 17
		}
	})
	sim.After(2, func() { sim.Log(started, eventlog.Entry{Case: "17", Resource: "Ada", Value: 1.5}) })

	_ = sim.Run(context.Background())
	// Output:
	// 2 17 start 1.5
	// Ada takes order 17
}
