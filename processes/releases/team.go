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
	return slices.DeleteFunc(slices.Clone(r.run.scope), r.run.isFinished)
}

// Next returns the most urgent unfinished feature whose prerequisites are finished, or -1 if there is none.
func (r *Release) Next() (feature int, err error) {
	run := r.run
	for run.passed < len(run.scope) && run.isFinished(run.scope[run.passed]) {
		run.passed++
	}
	for _, feature := range run.scope[run.passed:] {
		if run.isReady(feature) {
			return feature, nil
		}
	}
	return -1, nil
}

// Left returns the true points that a feature still takes.
func (r *Release) Left(feature int) float64 {
	return r.run.trueSize[feature] - r.run.status.Spent[feature]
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
	if run.sim.Tracing() {
		f := &run.params.Features[feature]
		run.sim.Notef("finishes %s: %.1f points, estimated at %g", f.Name, run.trueSize[feature], f.Size)
	}
}

func (r *Run) isFinished(feature int) bool { return r.status.Delivered[feature] }

func (r *Run) isReady(feature int) bool {
	isMissing := func(before int) bool { return !r.isFinished(before) }
	return !r.isFinished(feature) && !slices.ContainsFunc(r.params.Features[feature].after, isMissing)
}

// develop is the model's own team. It works on one feature at a time and at an even pace, until
// the scope or the time runs out.
func (r *Run) develop(p *engine.Process, release *Release) error {
	start, used := p.Now(), 0.0
	for {
		feature, err := release.Next()
		if feature < 0 {
			return err
		}
		left := release.Left(feature)
		if used+left > business.Room(release.Capacity) {
			release.Spend(feature, max(0, release.Capacity-used))
			p.SleepUntil(release.End)
			if r.sim.Tracing() {
				r.sim.Notef("carries %s over with %.1f of %.1f points done",
					r.params.Features[feature].Name, r.status.Spent[feature], r.trueSize[feature])
			}
			return nil
		}
		used += left
		if left > 0 {
			p.SleepUntil(min(release.End, start+(release.End-start)*used/release.Capacity))
		}
		release.Finish(feature)
	}
}
