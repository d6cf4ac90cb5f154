package allocation

import (
	"context"
	"fmt"
	"math"
	"sync"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/stints"
)

// maxBirths ends a project that its policy has let run away.
const maxBirths = 100_000_000

// An Outcome is how one project went.
type Outcome struct {
	Faults     float64 // left at the end
	Unfinished float64 // modules, with the unbuilt part of the one in hand
	Duration   float64
	Cost       float64 // of Duration and Faults
	Births     int     // faults that were born on the way
}

// Simulate runs one project on a fresh simulation. The parameters must have passed Check.
func Simulate(ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy) (Outcome, error) {
	pr := spareProjects.Get().(*project)
	*pr = project{
		Params: params, policy: policy, body: pr.body, deadline: params.Duration, maxBirths: maxBirths,
		faults: *source.Stream("faults"),
	}
	if params.WorkNoise > 0 {
		pr.work = *source.Stream("work")
	}
	if scheduler, ok := policy.(Scheduler); ok {
		pr.deadline = scheduler.Deadline()
	}
	if trial, ok := policy.(stints.Trial); ok {
		pr.maxBirths = trial.MaxBirths()
	}
	sim.Spawn("team", pr.body)
	err := sim.Run(ctx)
	outcome := Outcome{
		Faults: pr.Faults, Unfinished: pr.unfinished(), Duration: pr.deadline, Cost: pr.cost(pr.deadline, pr.Faults), Births: pr.births,
	}
	if err == nil { // or else its process lives on
		spareProjects.Put(pr)
	}
	return outcome, err
}

// spareProjects keeps replications from feeding the garbage collector, which all workers share.
var spareProjects = sync.Pool{New: func() any {
	pr := new(project)
	pr.body = pr.run
	return pr
}}

type project struct {
	*Params
	Status
	policy            Policy
	body              func(*engine.Process) // run, bound once
	deadline          float64
	births, maxBirths int
	work, faults      random.Stream
	team              *engine.Process
	activity          string // the last one narrated
	skips             int    // faults to come that need not move the clock

	// The module in hand.
	module float64       // its number, from 1
	toil   float64       // its real work over its expected work
	chance random.Stream // its fork of faults
}

func (pr *project) run(team *engine.Process) {
	pr.team = team
	sim := team.Sim()
	pr.takeUpModule()
	for pr.Time < pr.deadline*(1-stints.Rounding/2) && sim.Err() == nil {
		stint := Stint{UntilTime: pr.deadline}
		if pr.unfinished() > 0 {
			stint = pr.policy.Decide(pr.Status)
		}
		switch {
		case stint.UntilEffort > pr.Effort:
			pr.build(stint)
		case stint.UntilTime > pr.Time:
			pr.debug(stint)
		default:
			sim.Fail(fmt.Errorf("the policy chose a stint that is already over: %+v at %+v", stint, pr.Status))
		}
	}
	if sim.Tracing() {
		sim.Notef("stops: faults %.0f, modules unfinished %.2f", pr.Faults, pr.unfinished())
	}
}

// unfinished forgives the rounding of a plan that builds to the last instant.
func (pr *project) unfinished() float64 {
	modules := float64(pr.Modules)
	if left := modules - pr.Built; left > 1e-8*modules {
		return left
	}
	return 0
}

func (pr *project) takeUpModule() {
	pr.module++
	pr.chance, pr.toil = pr.faults.Fork(int(pr.module)), 1
	if variance := pr.WorkNoise * pr.WorkNoise; variance > 0 {
		own := pr.work.Fork(int(pr.module))
		pr.toil = own.Gamma(1/variance) * variance
	}
}

// debug removes faults while nothing is built, so that the rate is constant between removals.
func (pr *project) debug(stint Stint) {
	pr.narrate("debugs")
	until := min(stint.UntilTime, pr.deadline)
	for pr.Faults > 0 {
		next := pr.Time + pr.chance.Exp()*pr.Built/(pr.DebugRate*pr.Faults)
		if next >= until {
			break
		}
		if pr.Time = next; stint.Watchful || pr.clockIsDue() {
			pr.moveClock(next)
		}
		if pr.removeFault(); stint.Watchful {
			return
		}
	}
	pr.waitUntil(until)
}

// waitUntil ends a stint. It keeps rounding from moving time backwards or past the deadline.
func (pr *project) waitUntil(time float64) {
	if time > pr.Time {
		pr.Time = min(time, pr.deadline)
	}
	pr.moveClock(pr.Time)
}

func (pr *project) moveClock(time float64) {
	if time > pr.deadline {
		time = pr.deadline
	}
	if now := pr.team.Now(); !(time > now) {
		time = now
	}
	pr.team.SleepUntil(time)
}

// clockIsDue reports whether a fault must move the simulation's clock. Within a stint only a
// trace reads it, and the time of a fault costs more than the fault. So it moves just often
// enough for the engine to notice a cancelled run.
func (pr *project) clockIsDue() bool {
	if pr.skips--; pr.skips >= 0 {
		return false
	}
	if !pr.team.Sim().Tracing() {
		pr.skips = 64
	}
	return true
}

func (pr *project) addFault() {
	pr.Faults++
	sim := pr.team.Sim()
	if sim.Tracing() {
		sim.Notef("makes a fault: faults %.0f, modules %.2f", pr.Faults, pr.Built)
	}
	if pr.births++; pr.births == pr.maxBirths {
		sim.Fail(fmt.Errorf("the fault count explodes: the limit of %d births was reached with %.0f of %d modules built; "+
			"lower fault_propagation or modules, or let the policy debug more", pr.maxBirths, math.Floor(pr.Built), pr.Modules))
	}
}

func (pr *project) removeFault() {
	pr.Faults--
	if sim := pr.team.Sim(); sim.Tracing() {
		sim.Notef("removes a fault: faults %.0f, modules %.2f", pr.Faults, pr.Built)
	}
}

func (pr *project) narrate(activity string) {
	if sim := pr.team.Sim(); sim.Tracing() && activity != pr.activity {
		pr.activity = activity
		sim.Notef("%s: faults %.0f, modules %.2f", activity, pr.Faults, pr.Built)
	}
}
