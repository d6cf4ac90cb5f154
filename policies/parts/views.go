package parts

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/allocation"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/maintenance"
	"github.com/plansim/plansim/processes/releases"
)

// planView is the business with a team that does only a share of its work, and costs what it really does.
func planView(p *lifecycle.Params, capacity float64) *releases.Params {
	if capacity == 1 {
		return &p.Business
	}
	view := p.Business
	team := &view.Development
	team.Productivity = slices.Clone(team.Productivity)
	for release := range team.Productivity {
		team.Productivity[release] *= capacity
	}
	team.CostPerPoint /= capacity
	team.OperationsCost /= capacity
	team.InitialSize *= capacity
	return &view
}

func modulesIn(p *lifecycle.Params, points float64) int {
	const rounding = 1e-9
	return max(int(math.Ceil(points/p.Modules.Size-rounding)), 1)
}

// integrationView is a release as Feng sees it: the planned modules, at their mean pace, and only
// the faults that compound with time.
func integrationView(
	p *lifecycle.Params, release int, points float64, part Part[coordination.Params, coordination.Policy],
) *coordination.Params {
	f, modules := p.Faults, modulesIn(p, points)
	gap := p.ModuleHours(release) * (1 + p.Modules.Growth*float64(modules)/2)
	// Feng's team is whole, so the constants make up for rounding it.
	teamSize := max(math.Round(p.Developers(release)), 1)
	scale := p.Developers(release) / teamSize
	view := &coordination.Params{
		Modules: modules, TeamSize: int(teamSize), FixCost: []float64{f.FixCost},
		SwitchingCost: f.SwitchingCost * scale, ComprehensionCost: f.ComprehensionCost * scale * scale,
		FaultScale: f.FaultScale, FaultCompounding: f.FaultCompounding * scale,
		FaultCounts:  coordination.ExpectedFaults,
		InterRelease: []coordination.Pace{{Gap: random.GammaWithMean(gap, p.Modules.Noise), FromRelease: 1}},
		Deadline:     new(p.ReleaseHours(release)),
	}
	// A release ends with an integration, so only a part that insists is told that faults may ship.
	var refusals input.Report
	checkPart(part, view, &refusals)
	if len(refusals.Errors) > 0 {
		view.ResidualPenalty = new(f.FixCost + max(ticketEffort(p), 1))
	}
	return view
}

// debugView is a release as Ji sees it: the planned modules, the whole team, and only the faults
// that come with modules. A release that is too short for its modules has no time to spare.
func debugView(p *lifecycle.Params, release int, points float64) *allocation.Params {
	f := p.Faults
	view := &allocation.Params{
		Modules: modulesIn(p, points), WorkNoise: p.Modules.Noise,
		BuildTime: p.ModuleHours(release), BuildTimeGrowth: p.ModuleHours(release) * p.Modules.Growth,
		FaultsPerModule: f.FaultsPerModule, FaultPropagation: f.FaultPropagation, InterfaceFaults: f.InterfaceFaults,
		DebugRate: f.DebugRate, DelayCost: new(p.Developers(release)), FaultCost: new(max(ticketEffort(p), f.FixCost)),
	}
	view.Duration = max(p.ReleaseHours(release), view.ShortestDuration())
	return view
}

// ticketEffort is roughly the person-hours of a ticket: one visit to each stage.
func ticketEffort(p *lifecycle.Params) (hours float64) {
	if p.Support == nil {
		return 0
	}
	for i, stage := range p.Support.Stages {
		if effort := p.Support.EffortOf(0, i); effort != nil && stage.Delay == nil {
			hours += effort.Mean()
		}
	}
	return hours
}

// nominalTickets stand in for the real number where only a part's options are looked at.
const nominalTickets = 100

// staffingView is the support as Antoniol sees it, if so many tickets come by the horizon. Where
// faults escape, the tickets come at one steady rate. They are due one release after the horizon.
func staffingView(p *lifecycle.Params, tickets int) (*maintenance.Params, error) {
	s := p.Support
	view, arrivals := s.Params, max(tickets-s.Backlog, 1)
	switch {
	case p.Faults != nil || (s.Arrivals == nil && s.Demand == nil && s.Trace == nil):
		view = maintenance.Params{
			Requests: &arrivals, Arrivals: random.Exponential{Rate: float64(arrivals) / p.HorizonHours()},
			Backlog: s.Backlog, BacklogEffort: s.BacklogEffort, Target: s.Target,
		}
	case math.IsInf(s.ExpectedRequests(), 1):
		view.Requests = &arrivals
	}
	view.Stages, view.Pools, view.Classes = slices.Clone(s.Params.Stages), slices.Clone(s.Params.Pools), s.Classes
	lastRelease := len(p.Business.ReleaseDays) - 1
	view.Open, view.Deadline = false, cmp.Or(s.Deadline, new(p.HorizonHours()+p.ReleaseHours(lastRelease)))
	err := checkView(view.Check)
	return &view, err
}

// checkView returns the first error of a view's Check.
func checkView(check func(*input.Report)) error {
	var report input.Report
	check(&report)
	if len(report.Errors) == 0 {
		return nil
	}
	return fmt.Errorf("its own model refuses the product as that sees it: %v", report.Errors[0].Error())
}
