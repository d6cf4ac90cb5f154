package scheduling

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// Simulate runs one project on a fresh simulation. The parameters must have passed Check.
func Simulate(ctx context.Context, sim *engine.Simulation, source random.Source, params *Params, policy Policy) (Outcome, error) {
	if tailored, ok := policy.(Tailored); ok && !params.sameNames(tailored.MadeFor()) {
		return Outcome{}, errors.New("the policy was solved for other teams or components; " +
			"its assumes may change their values, but not their names or their order")
	}
	project := NewProject(params)
	project.luck.Draw(source.Stream("components"))
	project.Resume(&project.Status, project.luck)

	var failure error
	sim.Spawn("project", func(p *engine.Process) { failure = project.manage(ctx, p, policy) })
	if err := sim.Run(ctx); err != nil {
		return Outcome{}, err
	}
	return project.outcome(), failure
}

func (p *Params) sameNames(other *Params) bool {
	return slices.EqualFunc(p.Teams, other.Teams, func(a, b Team) bool { return a.Name == b.Name }) &&
		slices.EqualFunc(p.Components, other.Components, func(a, b Component) bool { return a.Name == b.Name })
}

func (pr *Project) manage(ctx context.Context, p *engine.Process, policy Policy) error {
	sim := p.Sim()
	for !pr.Over() {
		if err := ctx.Err(); err != nil { // a decision may take long
			return err
		}
		policy.Assign(&pr.Status, pr.next)
		if !pr.Admits(pr.next) {
			return fmt.Errorf("after %d slices the policy assigned %v, but at least one team must work, each on its own one of %s",
				pr.Elapsed, pr.next, pr.params.list(pr.Ready))
		}
		if sim.Tracing() {
			pr.tellAssignment(sim)
		}
		events := pr.Phase(pr.next)
		p.SleepUntil(float64(pr.Elapsed))
		if sim.Tracing() {
			pr.tellEvents(sim, events)
		}
	}
	return nil
}

func (pr *Project) tellAssignment(sim *engine.Simulation) {
	var jobs []string
	for team, c := range pr.next {
		job := "waits"
		switch {
		case c == Idle:
		case pr.Work[c].Rework > 0:
			job = "reworks " + pr.params.Components[c].Name
		default:
			job = "builds " + pr.params.Components[c].Name
		}
		jobs = append(jobs, pr.params.Teams[team].Name+" "+job)
	}
	sim.Notef("%s", strings.Join(jobs, ", "))
}

func (pr *Project) tellEvents(sim *engine.Simulation, events Events) {
	for team, c := range pr.Previous {
		switch who := pr.params.Teams[team].Name; {
		case c == Idle:
		case events.Completed.Has(c):
			sim.Notef("%s completes %s", who, pr.params.Components[c].Name)
		case events.Reworked.Has(c):
			sim.Notef("%s finishes the rework of %s", who, pr.params.Components[c].Name)
		case events.Found.Has(c):
			sim.Notef("%s finds a design problem in %s", who, pr.params.Components[c].Name)
		}
	}
	for c := range events.Changed.All() {
		sim.Notef("the redesign changes %s: rework left is now %d", pr.params.Components[c].Name, pr.Work[c].Rework)
	}
	switch {
	case pr.open == 0:
		sim.Notef("finished on time")
	case pr.Over():
		sim.Notef("cancelled at the deadline, with %s open", pr.params.list(pr.open))
	}
}

func (p *Params) list(set Set) string { return strings.Join(p.Names(set), ", ") }
