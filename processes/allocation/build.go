package allocation

import (
	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/processes/internal/laws"
)

// A buildingStint is a stint of building, with the time at each effort.
type buildingStint struct {
	Stint
	offset     float64 // time less effort and the mix's debugging, which stays constant
	leastRatio float64 // at the end of the last module, or 0
}

func (s *buildingStint) timeAt(effort float64) float64 {
	if s.Mix == nil {
		return s.offset + effort
	}
	return s.offset + effort + s.Mix.Debugging(effort)
}

func (s *Stint) ratioAt(effort float64) float64 {
	if s.Mix == nil {
		return 0
	}
	return s.Mix.Ratio(effort)
}

// build works through modules until the stint, the modules or the time run out.
func (r *Run) build(stint Stint) {
	r.stint, r.building = buildingStint{Stint: stint}, true
	s, status := &r.stint, &r.status
	s.offset = status.Time - s.timeAt(status.Effort)
	s.UntilEffort = r.effortInTime(s)
	for r.buildModule(s) {
		if r.observed {
			r.moveClock(s.timeAt(status.Effort))
			r.reportModule()
		}
		if int(r.module) == r.params.Modules {
			break
		}
		r.takeUpModule()
		if s.Watchful {
			break
		}
	}
	r.endStint(s.timeAt(status.Effort))
	if r.observed {
		r.reportLastModule()
	}
}

// effortInTime returns the effort at which the stint ends or meets the deadline.
func (r *Run) effortInTime(s *buildingStint) float64 {
	most := min(s.UntilEffort, r.status.Effort+(r.deadline-r.status.Time))
	if s.Mix == nil || s.timeAt(most) <= r.deadline {
		return most
	}
	late := func(effort float64) bool { return s.timeAt(effort) >= r.deadline }
	return numeric.FirstWhere(r.status.Effort, most, late)
}

// buildModule works on the module in hand, and reports whether it was finished.
//
// Faults come and go by thinning (Lewis and Shedler, 1979), with n in place of time. For each
// unit of n, k2 + k3 m + k4 n are born and k5 m / n × (1 − u) dt/dn are removed. The second
// rate is infinite at n = 0, but there is no fault to remove there, and from any later point
// on it has a finite bound.
func (r *Run) buildModule(s *buildingStint) bool {
	p, status := r.params, &r.status
	if r.observed {
		r.from = *status
		r.reportBuilding()
	}
	start, startEffort := status.Built, status.Effort
	effortAt := func(built float64) float64 { return startEffort + r.workFactor*p.Work(start, built) }
	end, endEffort := r.module, effortAt(r.module)
	if endEffort > s.UntilEffort {
		end, endEffort = min(end, r.builtAfter(start, s.UntilEffort-startEffort)), s.UntilEffort
	}
	leastRatio, mostRatio := s.leastRatio, s.ratioAt(endEffort)

	for built := start; ; {
		mostBirths, mostRemovals := p.BirthRate(end, status.Faults), 0.0
		if mostRatio > 0 {
			mostRemovals = mostRatio * r.removalRate(built)
		}
		most := mostBirths + mostRemovals
		built += r.draws.Exp() / most
		if !(built < end) {
			break
		}
		// The pick is a birth, a removal or nothing.
		pick := most * r.draws.Float64()
		born := pick < p.BirthRate(built, status.Faults)
		if !born {
			// The ratio is slow to compute, and its lower bound settles most picks.
			rest, rate := pick-mostBirths, r.removalRate(built)
			if rest < 0 || rest >= leastRatio*rate && rest >= s.ratioAt(effortAt(built))*rate {
				continue
			}
		}
		status.Built = built
		if r.clockIsDue() {
			status.Effort = effortAt(built)
			r.moveClock(s.timeAt(status.Effort))
		}
		if born {
			r.addFault()
		} else {
			r.removeFault()
		}
		if s.Watchful || r.births == r.options.MaxBirths {
			status.Effort = effortAt(built)
			return false
		}
	}
	status.Built, status.Effort, s.leastRatio = end, endEffort, mostRatio
	return end == r.module
}

// builtAfter returns how far some more effort takes the module in hand.
func (r *Run) builtAfter(built, effort float64) float64 {
	return laws.BuiltAfter(r.params.BuildTime, r.params.BuildTimeGrowth, built, max(effort, 0)/r.workFactor)
}

// removalRate is per module built, when debugging gets as much effort as building. It never
// rises as built grows.
func (r *Run) removalRate(built float64) float64 {
	const tiny = 1e-100 // keeps the rate 0, and not NaN, with no faults and no modules
	p := r.params
	return p.DebugRate * r.status.Faults * r.workFactor * (p.BuildTime + p.BuildTimeGrowth*built) / (built + tiny)
}
