// Package shop has the yardsticks with many resources. Each counts a visit to one as a customer.
package shop

import (
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// Jobs is a job shop with pre-emption and time-outs, which records each job's time in it. A job visits all five
// machines in turn, from a random one on. A quarter of the jobs are urgent, and pre-empt the others.
// Those then queue again with the work that they have left, and leave the shop if a wait lasts too long.
func Jobs(sim *engine.Simulation, arrivals, work *random.Stream, visits int) *engine.Tally {
	const arrivalRate, urgentShare, patience = 0.8, 0.25, 10
	var inShop engine.Tally
	var machines [5]*engine.Resource
	for i := range machines {
		machines[i] = engine.NewResource(sim, "machine", 1)
	}
	job := func(p *engine.Process) {
		arrived, urgent, first := p.Now(), work.Bernoulli(urgentShare), work.IntN(len(machines))
	route:
		for step := range machines {
			machine, left := machines[(first+step)%len(machines)], work.Exp()
			if urgent {
				machine.UseClaim(p, engine.Claim{Priority: -1, Preempt: true}, left)
				continue
			}
			for done := false; !done; {
				left, done = machine.UseClaim(p.Within(patience), engine.Claim{}, left)
				_, preempted := p.TakeInterrupt()
				if !done && !preempted {
					break route
				}
			}
		}
		inShop.Add(p.Now() - arrived)
	}
	jobs := visits / len(machines)
	sim.SpawnEvery("job", func() float64 {
		if jobs == 0 {
			return math.Inf(1)
		}
		jobs--
		return arrivals.Exp() / arrivalRate
	}, job)
	return &inShop
}

// The sizes of Crowd. A visit to a desk takes 1 on average.
const (
	Desks       = 100
	UsersOfDesk = 100
	TimeAway    = 125
)

// Crowd keeps 10,000 processes alive. Each stays away for a while, queues for its desk and uses it, again
// and again. It records the time that a visit takes.
func Crowd(sim *engine.Simulation, arrivals, work *random.Stream, visits int) *engine.Tally {
	var atDesk engine.Tally
	for range Desks {
		desk := engine.NewResource(sim, "desk", 1)
		user := func(p *engine.Process) {
			for atDesk.Count() < visits {
				p.Sleep(TimeAway * arrivals.Exp())
				arrived := p.Now()
				desk.Use(p, work.Exp())
				atDesk.Add(p.Now() - arrived)
			}
			sim.Stop()
		}
		for range UsersOfDesk {
			sim.Spawn("user", user)
		}
	}
	return &atDesk
}
