package scheduling

import (
	"strings"

	"github.com/plansim/plansim/engine"
)

func (pr *Project) tellAssignment(sim *engine.Simulation) {
	var jobs []string
	for team, c := range pr.Previous {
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

func (p *Params) list(set Set) string {
	var names []string
	for c := range set.All() {
		names = append(names, p.Components[c].Name)
	}
	return strings.Join(names, ", ")
}
