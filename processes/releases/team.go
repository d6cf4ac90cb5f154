package releases

import (
	"slices"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/internal/business"
)

// A Release is the work of one release, as its team sees it. Features go by their place in
// Params.Features. It is valid until the team returns.
type Release struct {
	Number int     // from 0
	End    float64 // on the simulation's clock
	// Capacity is the points that the team can really do in it, with the noise of productivity.
	Capacity float64

	run *Run
}

// Scope lists the unfinished features that the policy chose, most urgent first.
func (r *Release) Scope() []int {
	return slices.DeleteFunc(slices.Clone(r.run.queue[:r.run.scopeSize]), r.run.isFinished)
}

// Next takes up the most urgent unfinished feature whose prerequisites are finished, and reports
// whether there is one. If the policy works ahead, it goes on past the scope while there is time.
func (r *Release) Next() (feature int, ok bool) {
	run := r.run
	for run.passed < len(run.queue) && run.isFinished(run.queue[run.passed]) {
		run.passed++
	}
	place := slices.IndexFunc(run.queue[run.passed:], run.isReady)
	if place < 0 {
		return 0, false
	}
	place += run.passed
	feature = run.queue[place]
	if place >= run.scopeSize {
		today := int(run.ledger.Day(run.sim.Now())+business.DayRounding) + 1
		if run.ledger.Time(today) > r.End {
			return 0, false
		}
		run.buyResources(feature, today)
	}
	run.takeUp(feature)
	return feature, true
}

// Left returns the true points that a feature still takes.
func (r *Release) Left(feature int) float64 {
	return r.run.trueSize[feature] - r.run.status.Spent[feature]
}

// Spent returns the points of work that a feature has had, in this release and before.
func (r *Release) Spent(feature int) float64 { return r.run.status.Spent[feature] }

// IsScopeFinished reports whether every feature that the policy chose is finished.
func (r *Release) IsScopeFinished() bool {
	run := r.run
	isOpen := func(feature int) bool { return !run.isFinished(feature) }
	return !slices.ContainsFunc(run.queue[min(run.passed, run.scopeSize):run.scopeSize], isOpen)
}

// Spend enters points of work on a feature. They count in later releases too.
func (r *Release) Spend(feature int, points float64) { r.run.status.Spent[feature] += points }

// Finish has a feature delivered when the release ends.
func (r *Release) Finish(feature int) {
	run := r.run
	if run.isFinished(feature) {
		return
	}
	// No policy sees the status before the release ends, so the feature can count as delivered now.
	run.status.Delivered[feature] = true
	run.status.Spent[feature] = run.trueSize[feature]
	run.finished = append(run.finished, feature)
	run.logFeature(&finished, feature, run.trueSize[feature])
}

func (r *Run) takeUp(feature int) {
	if feature == r.inHand {
		return
	}
	r.putDown()
	if r.begun[feature] {
		r.logFeature(&resumed, feature, r.status.Spent[feature])
	} else {
		r.logFeature(&started, feature, r.params.Features[feature].Size)
	}
	r.inHand, r.begun[feature] = feature, true
}

func (r *Run) putDown() {
	if r.inHand >= 0 && !r.isFinished(r.inHand) {
		r.logFeature(&paused, r.inHand, r.status.Spent[r.inHand])
	}
	r.inHand = -1
}

func (r *Run) isFinished(feature int) bool { return r.status.Delivered[feature] }

func (r *Run) areFinished(features []int) bool {
	return !slices.ContainsFunc(features, func(feature int) bool { return !r.isFinished(feature) })
}

func (r *Run) isReady(feature int) bool {
	return !r.isFinished(feature) && r.areFinished(r.params.Features[feature].after)
}

// develop is the model's own team. It works on one feature at a time and at an even pace, until
// the scope or the time runs out.
func develop(p *engine.Process, release *Release) {
	start, used := p.Now(), 0.0
	for {
		feature, ok := release.Next()
		if !ok {
			return
		}
		left := release.Left(feature)
		if used+left > business.Room(release.Capacity) {
			release.Spend(feature, max(0, release.Capacity-used))
			return
		}
		used += left
		if left > 0 {
			p.SleepUntil(min(release.End, start+(release.End-start)*used/release.Capacity))
		}
		release.Finish(feature)
	}
}
