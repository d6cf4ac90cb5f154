package lifecycle

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/internal/laws"
)

// sliver is the part of a module within which its end and that of a feature coincide.
const sliver = 1e-9

// A module is the one in hand. Without the table of modules, a release is one that never ends.
type module struct {
	Modules
	size     float64 // in points
	expected float64 // W, at the release's real productivity
	end      float64 // n when it is finished
	hours    float64 // W ξ

	// Its draws depend on its release and its number alone, so every policy meets the same modules.
	work, births random.Stream // the release's
	draws        random.Stream
}

func (t *team) beginModules() {
	params, number := t.life.params, t.release.Number
	hours := params.ReleaseHours(number)
	if params.Modules == nil {
		t.module = module{size: t.release.Capacity, end: math.Inf(1), hours: hours}
		return
	}
	t.module = module{
		Modules: *params.Modules, size: params.Modules.Size, expected: params.Modules.Size * hours / t.release.Capacity,
		work: t.work.Fork(number), births: t.births.Fork(number),
	}
	t.module.takeUpNext()
}

func (m *module) takeUpNext() {
	m.end++
	m.hours = m.expected * laws.WorkFactor(&m.work, int(m.end), m.Noise)
	m.draws = m.births.Fork(int(m.end))
}

// pace is dθ/dn.
func (m *module) pace(built float64) float64 { return m.hours * (1 + m.Growth*built) }

func (m *module) effortBetween(from, to float64) float64 {
	return m.hours * laws.Work(1, m.Growth, from, to)
}

func (m *module) builtAfter(built, effort float64) float64 {
	if effort == 0 {
		return built
	}
	return min(laws.BuiltAfter(1, m.Growth, built, effort/m.hours), m.end)
}

// A step is some building: up to so many modules, for so much more effort.
type step struct {
	built, effort float64
	change        int // in the faults, at its end
}

// milestones are what a step has reached.
type milestones struct{ endOfModule, endOfScope bool }

// build goes on until a fault is born or removed, a module, a feature or a slice is finished, the
// stint is over, or the date has come.
func (t *team) build(p *engine.Process, stint allocation.Stint) (reached milestones) {
	next := t.untilFault(t.untilMilestone(stint), stint.Mix)
	done, isAll := t.developers.work(p, t.hoursFor(next.effort, stint.Mix), t.release.End)
	if !isAll {
		next = t.asFarAs(done, next, stint.Mix)
	}
	t.hours.Debugging += max(done-next.effort, 0) * t.developers.size
	reached.endOfScope = t.backlog.advance(next.built-t.built, next.effort)
	t.built, t.effort, t.isUnchecked = next.built, t.effort+next.effort, true
	t.hasStint = t.hasStint && t.effort < stint.UntilEffort
	switch {
	case next.change > 0:
		t.addFault()
	case next.change < 0:
		t.removeFault(&debugged)
	}
	if t.built == t.module.end {
		reached.endOfModule = true
		t.logRelease(&moduleBuilt, t.built)
		t.module.takeUpNext()
		t.notice()
	}
	return reached
}

// untilMilestone is the step to the nearest end of the module, the work in hand or the stint.
func (t *team) untilMilestone(stint allocation.Stint) step {
	modulesLeft, effortLeft := t.backlog.left()
	built := t.built + modulesLeft
	if built > t.module.end-sliver {
		built = t.module.end
	}
	effortLeft = min(effortLeft, stint.UntilEffort-t.effort)
	if !math.IsInf(built, 1) {
		effort := t.module.effortBetween(t.built, built)
		if effort <= effortLeft+sliver*t.module.hours {
			return step{built: built, effort: effort}
		}
	}
	return step{built: t.module.builtAfter(t.built, effortLeft), effort: effortLeft}
}

// untilFault cuts a step short where the first fault is born or removed. It draws by thinning (Lewis
// and Shedler, 1979), with n in place of time, since the rates for each module do not depend on how
// many developers are free.
func (t *team) untilFault(whole step, mix allocation.Mix) step {
	draws := &t.module.draws
	mostBirths, mostRatio := t.birthRate(whole.built), 0.0
	if mix != nil && t.faults > 0 {
		mostRatio = mix.Ratio(t.effort + whole.effort)
	}
	for built := t.built; ; {
		most := mostBirths
		if mostRatio > 0 {
			most += mostRatio * t.removalRate(built)
		}
		if most == 0 {
			return whole
		}
		built += draws.Exp() / most
		if !(built < whole.built) {
			return whole
		}
		pick, effort := most*draws.Float64(), t.module.effortBetween(t.built, built)
		switch {
		case pick < t.birthRate(built):
			return step{built: built, effort: effort, change: +1}
		case mostRatio > 0 && pick >= mostBirths && pick-mostBirths < mix.Ratio(t.effort+effort)*t.removalRate(built):
			return step{built: built, effort: effort, change: -1}
		}
	}
}

// birthRate is for each module: Feng's k_d S (m + k_c) dθ/dn, and Ji's k2 + k3 m + k4 n. It never
// falls as more is built.
func (t *team) birthRate(built float64) float64 {
	f, faults := &t.faultLaws, float64(t.faults)
	return f.FaultCompounding*t.developers.size*(faults+f.FaultScale)*t.module.pace(built) + f.births(built, faults)
}

// removalRate is for each module, when debugging gets as much effort as building. It never rises as
// more is built.
func (t *team) removalRate(built float64) float64 {
	return t.faultLaws.DebugRate * float64(t.faults) * t.module.pace(built) / built
}

// hoursFor is the time that all developers need for some more effort, with the debugging beside it.
func (t *team) hoursFor(effort float64, mix allocation.Mix) float64 {
	if mix == nil {
		return effort
	}
	return effort + max(mix.Debugging(t.effort+effort)-mix.Debugging(t.effort), 0)
}

// asFarAs is the part of a step that so many hours of all developers achieve.
func (t *team) asFarAs(hours float64, whole step, mix allocation.Mix) step {
	effort := hours
	if mix != nil {
		usesThemUp := func(effort float64) bool { return t.hoursFor(effort, mix) >= hours }
		effort = numeric.FirstWhere(0, whole.effort, usesThemUp)
	}
	return step{built: t.module.builtAfter(t.built, effort), effort: effort}
}

func (t *team) addFault() {
	t.faults++
	t.born++
	t.logRelease(&born, float64(t.faults))
	t.notice()
	if t.born >= t.life.options.MaxFaults {
		t.err = fmt.Errorf("%w: the limit of %d was reached in release %d, with %.0f modules built; "+
			"integrate more often, or lower fault_compounding or fault_propagation",
			ErrExplosion, t.born, t.release.Number+1, math.Floor(t.built))
	}
}

func (t *team) removeFault(how *eventlog.Kind) {
	t.faults--
	t.logRelease(how, float64(t.faults))
	t.notice()
}
