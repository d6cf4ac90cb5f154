package builtin

import (
	"context"
	"fmt"
	"slices"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/policies/mdp"
	"github.com/plansim/plansim/processes/scheduling"
)

// An assignmentRecorder notes what a policy was shown and what it decided.
type assignmentRecorder struct {
	scheduling.Policy
	params *scheduling.Params
	phases []schedulingPhase
}

type schedulingPhase struct {
	start      int
	work       []scheduling.Work // at its start, after handovers
	assignment scheduling.Assignment
}

func (r *assignmentRecorder) Assign(status *scheduling.Status, next scheduling.Assignment) {
	r.Policy.Assign(status, next)
	work := slices.Clone(status.Work)
	if status.Admits(next) {
		for team, c := range next {
			if c != scheduling.Idle {
				work[c] = r.params.TakeOver(c, work[c], status.LastTeam[c], team)
			}
		}
	}
	r.phases = append(r.phases, schedulingPhase{status.Elapsed, work, slices.Clone(next)})
}

func schedulingCharts(
	ctx context.Context, policy experiments.Solved[scheduling.Params, scheduling.Policy],
) ([]chart.Chart, error) {
	const mostBars = 500
	p, recorder := policy.Params, &assignmentRecorder{Policy: policy.Rule, params: policy.Params}
	if mdp.CheckFit(policy.Rule, p) != nil { // the run will say so
		return nil, ctx.Err()
	}
	sim := engine.New()
	defer sim.Close()
	outcome, err := scheduling.Simulate(ctx, sim, policy.First, p, recorder)
	if err != nil { // the run will meet it too, and say how to replay it
		return nil, ctx.Err()
	}
	gantt := chart.Chart{
		Title: "Gantt chart of one project",
		X:     chart.Axis{Label: "time (slices)", Whole: true, Include: []float64{0}},
		Caption: fmt.Sprintf("Who worked on what in the first replication, which was finished after %d slices.",
			outcome.Duration),
		Panels: []chart.Panel{{Bars: recorder.bars(p, outcome.Duration)}},
	}
	panel := &gantt.Panels[0]
	for _, component := range p.Components {
		panel.Y.Names = append(panel.Y.Names, component.Name)
	}
	if p.Deadline <= 4*outcome.Duration { // a far one would squeeze the bars
		gantt.Marks = []chart.Mark{{At: float64(p.Deadline), Label: "deadline"}}
	}
	if !outcome.OnTime {
		gantt.Caption = "Who worked on what in the first replication, which was cancelled at the deadline."
	}
	if len(panel.Bars) > mostBars {
		phases := len(recorder.phases) * mostBars / len(panel.Bars)
		until := recorder.phases[phases].start
		recorder.phases = recorder.phases[:phases]
		panel.Bars, gantt.Marks = recorder.bars(p, until), nil
		gantt.Caption += fmt.Sprintf(" Only the first %d slices are drawn.", until)
	}
	return []chart.Chart{gantt}, nil
}

// bars has one for each unbroken spell of work, team by team so that each keeps its shade.
func (r *assignmentRecorder) bars(p *scheduling.Params, end int) (bars []chart.Bar) {
	add := func(team string, component, from, to int, hatch string) {
		bar := chart.Bar{Row: component, From: float64(from), To: float64(to), Group: team, Label: team, Hatch: hatch}
		n := len(bars) - 1
		sameWork := n >= 0 && bars[n].Group == team && bars[n].Row == component && bars[n].Hatch == hatch
		if sameWork && bars[n].To == bar.From {
			bars[n].To = bar.To
		} else if to > from {
			bars = append(bars, bar)
		}
	}
	for t, team := range p.Teams {
		for i, phase := range r.phases {
			until := end
			if i+1 < len(r.phases) {
				until = r.phases[i+1].start
			}
			if c := phase.assignment[t]; c != scheduling.Idle {
				reworked := min(phase.start+phase.work[c].Rework, until) // rework comes first
				add(team.Name, c, phase.start, reworked, "rework")
				add(team.Name, c, reworked, until, "")
			}
		}
	}
	return bars
}
