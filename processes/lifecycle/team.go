package lifecycle

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/internal/laws"
	"github.com/plansim/plansim/processes/releases"
)

// The team is the process that works through each release.
type team struct {
	life       *Run
	developers *developers
	backlog    backlog
	faultLaws  Faults // all 0 without that table

	work, births random.Stream // forked by release, and then by module
	outcome      Outcome

	releaseState
}

// releaseState is what each release starts afresh.
type releaseState struct {
	release    *releases.Release
	began      float64
	estimate   float64 // the points that its scope seemed to need, by the share of each feature that was left
	integrator coordination.Policy
	debugger   allocation.Policy

	built        float64 // n
	faults       int     // m
	born         int
	effort       float64 // θ
	integratedAt float64 // θ at the last integration
	isUnchecked  bool    // something has been built since then
	hours        Hours
	spare        float64 // the part of hours.Debugging in which nothing could be built

	module     module
	stint      allocation.Stint
	hasStint   bool
	stintEnded float64 // the latest time, as the policy gave it, up to which it had the team debug
	err        error
}

func (t *team) form(life *Run, source random.Source) {
	t.life, t.developers, t.backlog = life, &life.developers, newBacklog(life, source)
	t.work, t.births = *source.Stream("modules"), *source.Stream("faults")
	if life.params.Faults != nil {
		t.faultLaws = *life.params.Faults
	}
}

// runRelease is the story of one release.
func (t *team) runRelease(p *engine.Process, release *releases.Release) error {
	t.begin(p, release)
	for t.hasWork() && t.hasTime(p) {
		stint := t.decide(p)
		if stint.UntilEffort <= t.effort {
			t.debugAsTold(p, stint)
			continue
		}
		reached := t.build(p, stint)
		if reached.endOfScope || (reached.endOfModule && t.wantsToIntegrate()) {
			t.integrate(p)
		}
	}
	if t.isUnchecked {
		t.integrate(p)
	}
	t.debugToTheDate(p)
	if t.err == nil {
		t.ship()
	}
	return t.err
}

func (t *team) begin(p *engine.Process, release *releases.Release) {
	params, policy := t.life.params, t.life.policy
	scope := Scope{Release: release.Number}
	for _, feature := range release.Scope() {
		scope.Points += max(params.Business.Features[feature].Size-release.Spent(feature), 0)
	}
	t.releaseState = releaseState{
		release: release, began: p.Now(), integrator: policy.Integrate(scope), debugger: policy.Debug(scope),
	}
	t.estimate = t.estimateLeft(release.Scope())
	t.developers.beginRelease(p, params.Developers(release.Number))
	t.beginModules()
	t.backlog.begin(release, t.module.size)
}

func (t *team) hasTime(p *engine.Process) bool {
	return p.Now() < t.release.End && t.err == nil && p.Sim().Err() == nil
}

// hasWork reports whether anything in the release's scope can be worked on.
func (t *team) hasWork() bool {
	if t.err != nil {
		return false
	}
	found, err := t.backlog.takeUp()
	t.err = err
	return found && t.release.Capacity > 0
}

// decide asks the policy how to split the effort, unless its last stint is still going on.
func (t *team) decide(p *engine.Process) allocation.Stint {
	switch {
	case t.debugger == nil:
		t.stint = allocation.Stint{UntilEffort: math.Inf(1)}
	case !t.hasStint:
		t.stint, t.hasStint = t.debugger.Decide(t.status(p)), true
	}
	return t.stint
}

func (t *team) status(p *engine.Process) allocation.Status {
	return allocation.Status{
		Time: max(p.Now()-t.began, t.stintEnded), Effort: t.effort, Built: t.built, Faults: float64(t.faults),
	}
}

// notice ends a stint that is watching for faults and modules.
func (t *team) notice() { t.hasStint = t.hasStint && !t.stint.Watchful }

// debugAsTold has everybody debug until a fault is removed, or the stint is over.
func (t *team) debugAsTold(p *engine.Process, stint allocation.Stint) {
	if !(stint.UntilTime > t.status(p).Time) {
		t.err = fmt.Errorf("the policy chose a stint that is already over: %+v at %+v", stint, t.status(p))
		return
	}
	until := max(t.began+stint.UntilTime, p.Now())
	t.debug(p, min(until, t.release.End))
	if p.Now() >= until || p.Now()-t.began >= stint.UntilTime {
		t.hasStint, t.stintEnded = false, stint.UntilTime
	}
}

// debugToTheDate fills the time in which nothing is left that can be built.
func (t *team) debugToTheDate(p *engine.Process) {
	before := t.hours.Debugging
	for t.hasTime(p) {
		t.debug(p, t.release.End)
	}
	t.spare = t.hours.Debugging - before
}

// debug has the free developers look for the next fault, until they have removed it or a time has come.
func (t *team) debug(p *engine.Process, until float64) {
	hours := math.Inf(1)
	if t.faults > 0 && t.faultLaws.DebugRate > 0 {
		hours = laws.TimeToRemove(&t.module.draws, t.faultLaws.DebugRate, t.built, float64(t.faults))
	}
	done, isFound := t.developers.work(p, hours, until)
	t.hours.Debugging += done * t.developers.size
	if isFound {
		t.removeFault(&debugged)
	}
}

func (t *team) wantsToIntegrate() bool {
	return t.integrator != nil && t.integrator.Coordinate(coordination.Status{
		Release: int(t.built), Faults: float64(t.faults), Since: t.effort - t.integratedAt, Elapsed: t.effort,
	})
}

// integrate stops the building until all faults are fixed, or the date has come.
func (t *team) integrate(p *engine.Process) {
	if t.integrator == nil || !t.hasTime(p) {
		return
	}
	f, began, before := &t.faultLaws, p.Now(), t.hours.Integrating
	t.outcome.Integrations++
	t.logRelease(&integrationBegun, float64(t.faults))
	inTime := t.spendIntegrating(p, laws.Overhead(f.SwitchingCost, f.ComprehensionCost, t.developers.size, t.built))
	for inTime && t.faults > 0 {
		inTime = t.spendIntegrating(p, f.FixCost)
		if inTime {
			t.removeFault(&fixed)
		}
	}
	t.integratedAt, t.isUnchecked, t.hasStint = t.effort, false, false
	t.logRelease(&integrationEnded, t.hours.Integrating-before)
	if life := t.life; life.options.OnIntegration != nil {
		life.options.OnIntegration(began-life.start, p.Now()-life.start)
	}
}

// spendIntegrating reports whether the person-hours were done by the date.
func (t *team) spendIntegrating(p *engine.Process, personHours float64) bool {
	done, isAll := t.developers.work(p, personHours/t.developers.size, t.release.End)
	t.hours.Integrating += done * t.developers.size
	return isAll
}

// ship delivers what is finished, and lets all faults escape.
func (t *team) ship() {
	t.backlog.end()
	t.hours.Building = t.effort * t.developers.size
	t.hours.Lent = t.developers.endRelease()
	t.outcome.Hours.add(t.hours)
	t.outcome.Escaped += t.faults
	unfinished := t.release.Scope()
	if len(unfinished) > 0 {
		t.countLateness(unfinished)
	}
	shipment := Shipment{Release: t.release.Number, Escaped: t.faults, Unfinished: len(unfinished)}
	t.logRelease(&shipped, float64(t.faults))
	t.built, t.faults = 0, 0
	if t.life.desk != nil {
		t.life.desk.expect(shipment)
	}
	if t.life.options.OnShip != nil {
		t.life.options.OnShip(shipment)
	}
}

// countLateness keeps what [Outcome.Losses] needs of a release that ends unfinished.
func (t *team) countLateness(unfinished []int) {
	params, number := t.life.params, t.release.Number
	t.outcome.Late.add(t.hours)
	t.outcome.Blocked += t.spare
	if capacity := params.Business.Capacity(number); capacity > 0 {
		hoursPerPoint := params.Developers(number) * params.ReleaseHours(number) / capacity
		t.outcome.Overrun += t.hours.Building - hoursPerPoint*(t.estimate-t.estimateLeft(unfinished))
	}
}

// estimateLeft sums the features' estimates, each by the share of its true work that is left.
func (t *team) estimateLeft(features []int) (points float64) {
	for _, feature := range features {
		left, spent := t.release.Left(feature), t.release.Spent(feature)
		if left > 0 {
			points += t.life.params.Business.Features[feature].Size * left / (left + spent)
		}
	}
	return points
}
