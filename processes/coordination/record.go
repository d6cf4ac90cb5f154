package coordination

import (
	"math"
	"strconv"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/engine/random"
)

// The kinds of entry in a project's log. A case is a module, by its number.
var (
	started  = eventlog.Kind{Event: eventlog.Start, Activity: "develop", Sentence: "starts module {case}"}
	released = eventlog.Kind{
		Event: eventlog.Finish, Activity: "develop",
		Sentence: "releases module {case}: {value} faults", Value: "the faults in the system",
	}
	goesOn      = eventlog.Kind{Event: eventlog.Decision, Activity: "go on", Sentence: "decides to go on"}
	stops       = eventlog.Kind{Event: eventlog.Decision, Activity: "coordinate", Sentence: "decides to coordinate"}
	coordinates = eventlog.Kind{
		Event: eventlog.Start, Activity: "coordinate",
		Sentence: "coordinates: fixes {value} faults", Value: "the faults to fix",
	}
	coordinated = eventlog.Kind{
		Event: eventlog.Finish, Activity: "coordinate",
		Sentence: "has coordinated, for {value} person-hours", Value: "the cost, in person-hours",
	}
	ships = eventlog.Kind{
		Event: eventlog.Departure, Activity: "ship",
		Sentence: "ships the product with {value} faults", Value: "the faults shipped",
	}
)

// Events lists the kinds of entry that a project logs.
func Events() []eventlog.Kind {
	return []eventlog.Kind{started, released, goesOn, stops, coordinates, coordinated, ships}
}

// log makes an entry about the latest module.
func (r *Run) log(sim *engine.Simulation, kind *eventlog.Kind, value float64) {
	sim.Log(*kind, eventlog.Entry{Case: strconv.Itoa(r.status.Release), Resource: "team", Value: value})
}

func (r *Run) logDecision(sim *engine.Simulation, coordinate bool) {
	if coordinate {
		r.log(sim, &stops, 0)
	} else {
		r.log(sim, &goesOn, 0)
	}
}

// publish offers the series "faults", "modules" and "cost".
func (r *Run) publish(sim *engine.Simulation) {
	sim.Publish("faults", func() float64 { return r.faultsAt(sim.Now()) })
	sim.Publish("cost", func() float64 { return r.outcome.Cost })
	sim.Publish("modules", func() float64 {
		if r.gap > 0 {
			return float64(r.status.Release - 1)
		}
		return float64(r.status.Release)
	})
}

// faultsAt returns the faults at the present time, which may fall between two releases.
func (r *Run) faultsAt(now float64) float64 {
	if r.gap == 0 || r.params.FaultScale == 0 {
		return r.status.Faults
	}
	beta, hours := r.beta, min(now-r.gapStart, r.gap)
	if !r.wholeFaults {
		return r.params.FaultScale * math.Expm1(beta*(r.status.Since+hours))
	}
	// The gap's births are drawn as one number. Given that, they are uniform on the clock e^(βt) − 1.
	share := math.Expm1(beta*hours) / math.Expm1(beta*r.gap)
	births := r.births.Fork(r.status.Release)
	return r.status.Faults + countBelow(share, r.faultsBornIn(r.gap), births.Fork(0))
}

// countBelow counts how many of n uniform points in [0, 1] lie below x. It draws their median, and
// then that of the half which holds x, and so on. So it takes log n steps, and one stream always
// gives the same points.
func countBelow(x, n float64, draws random.Stream) (count float64) {
	for low, high := 0.0, 1.0; n > 0 && n <= math.MaxFloat64; {
		rank := math.Ceil(n / 2)
		left, right := draws.Gamma(rank), draws.Gamma(n-rank+1)
		median := low + (high-low)*left/(left+right)
		if median <= x {
			count, n, low, draws = count+rank, n-rank, median, draws.Fork(1)
		} else {
			n, high, draws = rank-1, median, draws.Fork(0)
		}
	}
	return count
}
