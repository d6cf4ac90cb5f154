package allocation

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/processes/internal/laws"
)

// run is the team's process: it asks the policy for one stint after another.
func (r *Run) run(team *engine.Process) {
	r.team = team
	sim, status := team.Sim(), &r.status
	r.takeUpModule()
	for status.Time < r.deadline*(1-Rounding/2) && sim.Err() == nil {
		stint := Stint{UntilTime: r.deadline}
		if r.unfinished() > 0 {
			stint = r.policy.Decide(*status)
			if r.observed {
				r.reportDecision(stint)
			}
		}
		switch {
		case stint.UntilEffort > status.Effort:
			r.build(stint)
		case stint.UntilTime > status.Time:
			r.debug(stint)
		default:
			sim.Fail(fmt.Errorf("the policy chose a stint that is already over: %+v at %+v", stint, *status))
		}
	}
	if r.observed {
		r.reportEnd()
	}
}

// unfinished ignores the rounding error of a plan that builds to the last instant.
func (r *Run) unfinished() float64 {
	modules := float64(r.params.Modules)
	if left := modules - r.status.Built; left > 1e-8*modules {
		return left
	}
	return 0
}

func (r *Run) takeUpModule() {
	r.module++
	r.draws = r.faults.Fork(int(r.module))
	r.workFactor = laws.WorkFactor(&r.work, int(r.module), r.params.WorkNoise)
}

// debug removes faults while nothing is built, so that the rate is constant between removals.
func (r *Run) debug(stint Stint) {
	if r.observed {
		r.reportDebugging()
	}
	r.building = false
	status := &r.status
	until := min(stint.UntilTime, r.deadline)
	for status.Faults > 0 {
		next := status.Time + laws.TimeToRemove(&r.draws, r.params.DebugRate, status.Built, status.Faults)
		if next >= until {
			break
		}
		status.Time = next
		if stint.Watchful || r.clockIsDue() {
			r.moveClock(next)
		}
		r.removeFault()
		if stint.Watchful {
			return
		}
	}
	r.endStint(until)
}

// endStint keeps rounding from moving time backwards or past the deadline.
func (r *Run) endStint(time float64) {
	if time > r.status.Time {
		r.status.Time = min(time, r.deadline)
	}
	r.moveClock(r.status.Time)
}

// moveClock waits for a time that counts from the project's start.
func (r *Run) moveClock(time float64) {
	if time > r.deadline {
		time = r.deadline
	}
	time += r.origin
	if now := r.team.Now(); !(time > now) {
		time = now
	}
	r.team.SleepUntil(time)
}

// clockIsDue reports whether a fault must move the simulation's clock. Working out the time of
// a fault costs more than drawing the fault. So unless the project is observed, the clock moves
// within a stint only often enough for the engine to notice a cancelled run.
func (r *Run) clockIsDue() bool {
	r.skips--
	if r.skips >= 0 {
		return false
	}
	if !r.observed {
		r.skips = 64
	}
	return true
}

func (r *Run) addFault() {
	r.status.Faults++
	r.births++
	if r.observed {
		r.reportFault(1)
	}
	if r.births == r.options.MaxBirths {
		r.team.Sim().Fail(fmt.Errorf("the fault count explodes: the limit of %d births was reached with %.0f "+
			"of %d modules built; lower fault_propagation or modules, or let the policy debug more",
			r.births, math.Floor(r.status.Built), r.params.Modules))
	}
}

func (r *Run) removeFault() {
	r.status.Faults--
	if r.observed {
		r.reportFault(-1)
	}
}
