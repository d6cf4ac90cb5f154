// Package mm1 is the yardstick: an M/M/1 queue at utilisation 0.9 that records the time in the
// system, written in each of the engine's styles.
package mm1

import (
	"context"
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// The rates of the queue.
const (
	ArrivalRate = 0.9
	ServiceRate = 1.0
)

// A Style sets up the queue for so many customers. The tally fills as the simulation runs.
type Style func(sim *engine.Simulation, arrivals, work *random.Stream, customers int) *engine.Tally

// Mean runs the queue, and returns the mean time in the system.
func (style Style) Mean(ctx context.Context, seed uint64, customers int) (float64, error) {
	sim := engine.New()
	defer sim.Close()
	source := random.NewSource(seed, 1)
	inSystem := style(sim, source.Stream("arrivals"), source.Stream("work"), customers)
	err := sim.Run(ctx)
	return inSystem.Mean(), err
}

// Store has two processes with a store between them.
func Store(sim *engine.Simulation, arrivals, work *random.Stream, customers int) *engine.Tally {
	var inSystem engine.Tally
	waiting := engine.NewStore[float64](sim, "waiting", engine.Unbounded)
	sim.Spawn("arrivals", func(p *engine.Process) {
		for range customers {
			p.Sleep(arrivals.Exp() / ArrivalRate)
			waiting.Put(p, p.Now())
		}
	})
	sim.Spawn("server", func(p *engine.Process) {
		for {
			arrived, _ := waiting.Get(p)
			p.Sleep(work.Exp() / ServiceRate)
			inSystem.Add(p.Now() - arrived)
		}
	})
	return &inSystem
}

// ProcessPerCustomer has each customer queue for a resource.
func ProcessPerCustomer(sim *engine.Simulation, arrivals, work *random.Stream, customers int) *engine.Tally {
	var inSystem engine.Tally
	server := engine.NewResource(sim, "server", 1)
	gap := func() float64 {
		if customers == 0 {
			return math.Inf(1)
		}
		customers--
		return arrivals.Exp() / ArrivalRate
	}
	sim.SpawnEvery("customer", gap, func(p *engine.Process) {
		arrived := p.Now()
		server.Use(p, work.Exp()/ServiceRate)
		inSystem.Add(p.Now() - arrived)
	})
	return &inSystem
}

// LongForm is ProcessPerCustomer with a process for the arrivals, and a call each to claim, hold and release.
func LongForm(sim *engine.Simulation, arrivals, work *random.Stream, customers int) *engine.Tally {
	var inSystem engine.Tally
	server := engine.NewResource(sim, "server", 1)
	customer := func(p *engine.Process) {
		arrived := p.Now()
		ticket, _ := server.Acquire(p)
		p.Sleep(work.Exp() / ServiceRate)
		ticket.Release()
		inSystem.Add(p.Now() - arrived)
	}
	sim.Spawn("arrivals", func(p *engine.Process) {
		for range customers {
			p.Sleep(arrivals.Exp() / ArrivalRate)
			sim.Spawn("customer", customer)
		}
	})
	return &inSystem
}

// Callbacks has no processes.
func Callbacks(sim *engine.Simulation, arrivals, work *random.Stream, customers int) *engine.Tally {
	var inSystem engine.Tally
	present := engine.NewStore[float64](sim, "present", engine.Unbounded)
	var arrive, finish func()
	arrive = func() {
		present.TryPut(sim.Now())
		if present.Len() == 1 {
			sim.After(work.Exp()/ServiceRate, finish)
		}
		customers--
		if customers > 0 {
			sim.After(arrivals.Exp()/ArrivalRate, arrive)
		}
	}
	finish = func() {
		arrived, _ := present.TryGet()
		inSystem.Add(sim.Now() - arrived)
		if present.Len() > 0 {
			sim.After(work.Exp()/ServiceRate, finish)
		}
	}
	sim.After(arrivals.Exp()/ArrivalRate, arrive)
	return &inSystem
}

// Lindley uses Lindley's recursion and no events. It gives the right answer for these very
// draws, at a speed that no simulator can beat.
func Lindley(_ *engine.Simulation, arrivals, work *random.Stream, customers int) *engine.Tally {
	var inSystem engine.Tally
	time := 0.0
	for range customers {
		time = max(0, time-arrivals.Exp()/ArrivalRate) + work.Exp()/ServiceRate
		inSystem.Add(time)
	}
	return &inSystem
}
