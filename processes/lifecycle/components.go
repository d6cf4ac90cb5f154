package lifecycle

import (
	"math"
	"slices"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

// A componentBacklog is one project of Padberg's, which goes on from release to release.
type componentBacklog struct {
	sim     *engine.Simulation
	teams   *Teams
	policy  scheduling.Policy
	project *scheduling.Project
	logger  *scheduling.Logger // nil unless the simulation is traced

	release   *releases.Release
	unplanned scheduling.Set
	inPhase   bool
	inSlice   float64 // the effort that the present slice has had
}

func newComponentBacklog(life *Run, source random.Source) *componentBacklog {
	teams := life.params.Teams
	b := &componentBacklog{
		sim: life.sim, teams: teams, policy: life.policy.Assign(), project: scheduling.NewProject(teams.project),
	}
	for c, component := range teams.Components {
		if slices.Contains(life.params.Business.Built, component.Name) {
			b.project.Work[c].Progress = scheduling.Complete
		} else {
			b.unplanned = b.unplanned.With(c)
		}
	}
	b.project.Resume(&b.project.Status, source.Stream("components"))
	if b.sim.Tracing() {
		b.logger = scheduling.NewLogger(b.sim, b.project)
	}
	return b
}

func (b *componentBacklog) begin(release *releases.Release, _ float64) {
	b.release = release
	for _, feature := range release.Scope() {
		b.unplanned = b.unplanned.Without(b.teams.component[feature])
	}
	b.project.Hold(b.unplanned)
}

// takeUp begins a phase, unless one is going on.
func (b *componentBacklog) takeUp() (bool, error) {
	if b.inPhase || b.project.Ready == 0 || b.sim.Now() >= b.release.End {
		return b.inPhase, nil
	}
	assignment, err := b.project.Ask(b.policy)
	if err != nil {
		return false, err
	}
	b.project.Begin(assignment)
	b.inPhase = true
	if b.logger != nil {
		b.logger.PhaseBegun()
	}
	return true, nil
}

func (b *componentBacklog) left() (modules, effort float64) {
	return math.Inf(1), b.teams.SliceHours - b.inSlice
}

func (b *componentBacklog) advance(_, effort float64) bool {
	b.inSlice += effort
	if !numeric.Reached(b.inSlice, b.teams.SliceHours) {
		return false
	}
	events := b.project.Slice()
	b.inSlice, b.inPhase = 0, !events.EndPhase()
	if b.logger != nil {
		b.logger.SliceEnded(events)
	}
	return !b.inPhase && b.project.Ready == 0
}

// end loses the slice in progress, and finishes the features whose components are closed.
func (b *componentBacklog) end() {
	b.inSlice, b.inPhase = 0, false
	if b.logger != nil {
		b.logger.Stopped()
	}
	for c, work := range b.project.Work {
		if work.Closed() {
			b.release.Finish(b.teams.features[c])
		}
	}
}
