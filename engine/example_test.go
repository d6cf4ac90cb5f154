package engine_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// A bank with two tellers, whose customers leave after waiting five minutes.
func Example() {
	sim := engine.New()
	defer sim.Close()
	source := random.NewSource(1, 1)
	arrivals, work := source.Stream("arrivals"), source.Stream("work")
	tellers := engine.NewResource(sim, "tellers", 2)
	monitor := tellers.Monitor()

	var served engine.Tally
	customer := func(p *engine.Process) {
		minutes := 3 * work.Exp()
		if tellers.Use(p.Within(5), minutes) {
			served.Add(minutes)
		}
	}
	sim.SpawnEvery("customer", func() float64 { return 2 * arrivals.Exp() }, customer)

	err := sim.RunUntil(context.Background(), 480)
	fmt.Printf("%d served, tellers %.0f%% busy, error %v\n", served.Count(), 100*monitor.Utilisation(), err)
	// Output: 215 served, tellers 65% busy, error <nil>
}

func ExampleProcess_TakeInterrupt() {
	sim := engine.New()
	defer sim.Close()
	lathe := engine.NewResource(sim, "lathe", 1)

	sim.Spawn("routine job", func(p *engine.Process) {
		for left := 10.0; left > 0; {
			ticket, _ := lathe.AcquireClaim(p, engine.Claim{Priority: 1})
			start := p.Now()
			if p.Sleep(left) {
				left = 0
			} else if in, _ := p.TakeInterrupt(); errors.Is(in.Cause, engine.ErrPreempted) {
				left -= p.Now() - start
				fmt.Println(p.Now(), "pre-empted by", in.By)
			}
			ticket.Release()
		}
		fmt.Println(p.Now(), "done")
	})
	sim.Spawn("rush job", func(p *engine.Process) {
		p.Sleep(4)
		ticket, _ := lathe.AcquireClaim(p, engine.Claim{Priority: 0, Preempt: true})
		defer ticket.Release()
		p.Sleep(3)
	})

	fmt.Println(sim.Run(context.Background()))
	// Output:
	// 4 pre-empted by rush job#2
	// 13 done
	// <nil>
}

func ExampleResource_UseClaim() {
	sim := engine.New()
	defer sim.Close()
	lathe := engine.NewResource(sim, "lathe", 1)

	sim.Spawn("routine job", func(p *engine.Process) {
		lathe.UseClaim(p, engine.Claim{Priority: 1, Resume: true}, 10)
		fmt.Println(p.Now(), "done") // 13 done
	})
	sim.Spawn("rush job", func(p *engine.Process) {
		p.Sleep(4)
		lathe.UseClaim(p, engine.Claim{Priority: 0, Preempt: true}, 3)
	})

	_ = sim.Run(context.Background())
	// Output: 13 done
}

func ExampleAnyOf() {
	sim := engine.New()
	defer sim.Close()
	approved := engine.NewEvent[string](sim, "approved")
	approved.TriggerAfter(5, "by the board")

	sim.Spawn("launch", func(p *engine.Process) {
		build := sim.Spawn("build", func(p *engine.Process) { p.Sleep(3) })
		p.Wait(engine.AnyOf(engine.AllOf(build, approved), sim.Timeout(30)))
		fmt.Println(p.Now(), build.Done(), approved.Value())
	})

	_ = sim.Run(context.Background())
	// Output: 5 true by the board
}

func ExampleProcess_SleepUntil() {
	sim := engine.New()
	defer sim.Close()

	sim.Spawn("by delays", func(p *engine.Process) {
		for range 10 {
			p.Sleep(0.1)
		}
		fmt.Println(p.Now()) // 0.9999999999999999
	})
	sim.Spawn("by the clock", func(p *engine.Process) {
		for tick := 1.0; tick <= 10; tick++ {
			p.SleepUntil(tick / 10)
		}
		fmt.Println(p.Now()) // 1
	})

	_ = sim.Run(context.Background())
	// Output:
	// 0.9999999999999999
	// 1
}

func ExampleStore_Changed() {
	sim := engine.New()
	defer sim.Close()
	urgent, routine := engine.NewStore[string](sim, "urgent", 0), engine.NewStore[string](sim, "routine", 9)
	closing := sim.Timeout(8)
	sim.At(2, func() { routine.TryPut("filing") })
	sim.Spawn("caller", func(p *engine.Process) {
		p.Sleep(5)
		urgent.Put(p, "outage")
	})

	clerk := sim.Spawn("clerk", func(p *engine.Process) {
		for !closing.Done() {
			if job, ok := urgent.TryGet(); ok {
				fmt.Println(p.Now(), job)
			} else if job, ok := routine.TryGet(); ok {
				fmt.Println(p.Now(), job)
			} else {
				p.Wait(engine.AnyOf(urgent.Changed(), routine.Changed(), closing))
			}
		}
	})

	fmt.Println(sim.RunUntilDone(context.Background(), clerk), sim.Now())
	// Output:
	// 2 filing
	// 5 outage
	// <nil> 8
}
