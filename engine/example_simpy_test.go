package engine_test

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/engine"
)

// Changes wait for one reviewer, and are merged unread after four hours. The manual has the
// same model in SimPy.
func ExampleProcess_Within() {
	sim := engine.New()
	defer sim.Close()
	reviewer := engine.NewResource(sim, "reviewer", 1)

	change := func(p *engine.Process, name string) {
		ticket, ok := reviewer.Acquire(p.Within(4))
		defer ticket.Release()
		if ok {
			p.Sleep(5)
			fmt.Println(p.Now(), name, "is reviewed")
		} else {
			fmt.Println(p.Now(), name, "is merged unread")
		}
	}
	sim.Spawn("author", func(p *engine.Process) {
		for _, name := range []string{"A", "B", "C", "D"} {
			sim.Spawn(name, func(p *engine.Process) { change(p, name) })
			p.Sleep(2)
		}
	})

	if err := sim.Run(context.Background()); err != nil {
		fmt.Println(err)
	}
	// Output:
	// 5 A is reviewed
	// 8 C is merged unread
	// 10 B is reviewed
	// 15 D is reviewed
}
