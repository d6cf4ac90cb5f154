package allocation

import (
	"math"

	"github.com/plansim/plansim/internal/numeric"
)

// A stretch is a stint of building, with the time at each effort.
type stretch struct {
	Stint
	offset     float64 // time less effort and the mix's debugging, which stays constant
	leastRatio float64 // at the end of the last module, or 0
}

func (s *stretch) timeAt(effort float64) float64 {
	if s.Mix == nil {
		return s.offset + effort
	}
	return s.offset + effort + s.Mix.Debugging(effort)
}

func (s *stretch) ratioAt(effort float64) float64 {
	if s.Mix == nil {
		return 0
	}
	return s.Mix.Ratio(effort)
}

// build works through modules until the stint, the modules or the time run out.
func (pr *project) build(stint Stint) {
	if stint.Mix == nil {
		pr.narrate("builds")
	} else {
		pr.narrate("builds and debugs")
	}
	s := stretch{Stint: stint}
	s.offset = pr.Time - s.timeAt(pr.Effort)
	s.UntilEffort = pr.effortInTime(&s)
	for pr.buildModule(&s) {
		if sim := pr.team.Sim(); sim.Tracing() {
			pr.moveClock(s.timeAt(pr.Effort))
			sim.Notef("finishes module %.0f, which took %.2f times the expected work", pr.module, pr.toil)
		}
		if int(pr.module) == pr.Modules {
			break
		}
		if pr.takeUpModule(); s.Watchful {
			break
		}
	}
	pr.waitUntil(s.timeAt(pr.Effort))
}

// effortInTime returns the effort at which the stretch ends or meets the deadline.
func (pr *project) effortInTime(s *stretch) float64 {
	most := min(s.UntilEffort, pr.Effort+(pr.deadline-pr.Time))
	if s.Mix == nil || s.timeAt(most) <= pr.deadline {
		return most
	}
	return numeric.FirstWhere(pr.Effort, most, func(effort float64) bool { return s.timeAt(effort) >= pr.deadline })
}

// buildModule works on the module in hand, and reports whether it was finished.
//
// Faults come and go by thinning (Lewis and Shedler, 1979), with n in place of time. For each
// unit of n, k2 + k3 m + k4 n are born and k5 m / n × (1 − u) dt/dn are removed. The second
// rate is infinite at n = 0, but there is no fault to remove there, and from any later point
// on it has a finite bound.
func (pr *project) buildModule(s *stretch) bool {
	start, startEffort := pr.Built, pr.Effort
	effortAt := func(built float64) float64 { return startEffort + pr.toil*pr.Work(start, built) }
	end, endEffort := pr.module, effortAt(pr.module)
	if endEffort > s.UntilEffort {
		end, endEffort = min(end, pr.reach(s.UntilEffort-startEffort)), s.UntilEffort
	}
	leastRatio, mostRatio := s.leastRatio, s.ratioAt(endEffort)

	for built := start; ; {
		mostBirths, mostRemovals := pr.birthRate(end), 0.0
		if mostRatio > 0 {
			mostRemovals = mostRatio * pr.removalRate(built)
		}
		most := mostBirths + mostRemovals
		if built += pr.chance.Exp() / most; !(built < end) {
			break
		}
		// The pick is a birth, a removal or nothing. Few picks need the ratio itself to tell.
		pick, removals := most*pr.chance.Float64(), pr.removalRate(built)
		born := pick < pr.birthRate(built)
		if !born && (pick < mostBirths || pick-mostBirths >= leastRatio*removals && pick-mostBirths >= s.ratioAt(effortAt(built))*removals) {
			continue
		}
		pr.Built = built
		if pr.clockIsDue() {
			pr.moveClock(s.timeAt(effortAt(built)))
		}
		if born {
			pr.addFault()
		} else {
			pr.removeFault()
		}
		if s.Watchful || pr.births == pr.maxBirths {
			pr.Effort = effortAt(built)
			return false
		}
	}
	pr.Built, pr.Effort, s.leastRatio = end, endEffort, mostRatio
	return end == pr.module
}

// reach returns how far some more effort takes the module in hand.
func (pr *project) reach(effort float64) float64 {
	work, pace := max(effort, 0)/pr.toil, pr.BuildTime+pr.BuildTimeGrowth*pr.Built
	return pr.Built + 2*work/(pace+math.Sqrt(pace*pace+2*pr.BuildTimeGrowth*work))
}

// birthRate is per module built. It never falls as built grows.
func (pr *project) birthRate(built float64) float64 {
	return pr.FaultsPerModule + pr.FaultPropagation*pr.Faults + pr.InterfaceFaults*built
}

// removalRate is per module built, when debugging gets as much effort as building. It never
// rises as built grows.
func (pr *project) removalRate(built float64) float64 {
	const sliver = 1e-100 // of a module, so that no fault in no module is 0 and not NaN
	return pr.DebugRate * pr.Faults * pr.toil * (pr.BuildTime + pr.BuildTimeGrowth*built) / (built + sliver)
}
