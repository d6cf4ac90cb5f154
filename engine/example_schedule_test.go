package engine_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
)

func ExampleResource_Follow() {
	sim := engine.New()
	defer sim.Close()
	rota, err := engine.NewSchedule(24,
		engine.Span[int]{From: 9, To: 17, Value: 2},
		engine.Span[int]{From: 22, To: 24 + 6, Value: 1},
	)
	if err != nil {
		panic(err)
	}
	desk := engine.NewResource(sim, "desk", 0)
	desk.Follow(rota, engine.PreemptWork)

	for _, hour := range []float64{3, 7, 9, 17, 23} {
		_ = sim.RunUntil(context.Background(), hour)
		fmt.Print(desk.Capacity(), " ")
	}
	// Output: 1 0 2 0 1
}
