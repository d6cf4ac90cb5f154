package milp

import (
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/internal/spelling"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/releases"
)

const (
	maxSensitivitySteps = 500
	// leastDemand keeps the cost per unit from overflowing.
	leastDemand = 1e-200
)

// A DemandRange asks for the sensitivity analyses of §6.
type DemandRange struct {
	Flow string `key:"flow,optional" doc:"whose demand varies; needed if there are several"`
	// δ
	Span *float64 `key:"span" above:"0" unit:"per day" doc:"how far it varies either way; by default a tenth of it"`
	Step *float64 `key:"step" above:"0" unit:"per day" doc:"by default a tenth of span"`
}

func (d *DemandRange) resolve(p *releases.Params) (flow string, span, step float64) {
	flow = d.Flow
	if flow == "" && len(p.Demanded()) == 1 {
		flow = p.Demanded()[0]
	}
	span = averageDemand(p, flow) / 10
	if d.Span != nil {
		span = *d.Span
	}
	step = span / 10
	if d.Step != nil {
		step = *d.Step
	}
	return flow, span, step
}

// averageDemand is a flow's demand over all days of the horizon.
func averageDemand(p *releases.Params, flow string) float64 {
	first, initial := firstDays(p), p.MeanDemand(flow, 0)
	excess := 0.0 // over the initial demand, so that a constant one comes out exactly
	for period := range len(p.ReleaseDays) + 1 {
		excess += (p.MeanDemand(flow, period) - initial) * float64(first[period+1]-first[period])
	}
	return initial + excess/float64(p.Horizon)
}

func (d *DemandRange) check(p *releases.Params, report *input.Report) {
	flow, span, step := d.resolve(p)
	demand := averageDemand(p, flow)
	switch {
	case !slices.Contains(p.Demanded(), flow):
		report.Errorf("sensitivity.flow", "must name a flow of demand; %s", spelling.Suggest(flow, p.Demanded()))
	case span >= demand:
		report.Errorf("sensitivity.span", "must be less than the demand for %q, which is %g", flow, demand)
	case demand-span < leastDemand:
		report.Errorf("sensitivity", "the demand for %q falls to %.3g a day, which is too little to give a cost "+
			"per unit; count it in smaller units, or leave sensitivity out", flow, demand-span)
	case !(step > 0) || step > span || !(span/step <= maxSensitivitySteps):
		report.Errorf("sensitivity.step", "must go into the span of %g between 1 and %d times", span,
			maxSensitivitySteps)
	}
}

// A Sensitivity shows how the cost of one release plan moves with one demand.
type Sensitivity struct {
	Flow string `json:"flow"`
	// Fixed keeps the plan's configurations (analysis 1), and Reconfigured chooses them afresh (analysis 2).
	Fixed        []DemandCost `json:"fixed"`
	Reconfigured []DemandCost `json:"reconfigured"`
}

// A DemandCost is a row of the report's Table 3.
type DemandCost struct {
	Demand   float64 `json:"demand"`
	Delta    float64 `json:"delta"`
	NPC      float64 `json:"npc"`
	UnitCost float64 `json:"unit_cost"`
	// Switches lists the periods, from 1, in which other services than the plan's are cheaper.
	Switches []int `json:"switches,omitempty"`
}

func (pr *project) analyse(ctx context.Context, planned decisions, asked *DemandRange) *Sensitivity {
	flow, span, step := asked.resolve(pr.Params)
	s, steps := &Sensitivity{Flow: flow}, int(math.Floor(span/step+1e-9))
	average, place := averageDemand(pr.Params, flow), slices.Index(pr.Demanded(), flow)
	for i := -steps; i <= steps && ctx.Err() == nil; i++ {
		demand, delta := pr.demands.clone(), float64(i)*step
		amount := average + delta
		for _, amounts := range demand {
			amounts[place] += delta * (amounts[place] / average)
		}
		row := func(costs []float64) DemandCost {
			npv, _ := evaluate(pr.Params, planned.features, pr.net(planned.features, costs))
			return DemandCost{Demand: amount, Delta: delta, NPC: -npv, UnitCost: -npv / amount}
		}
		kept := pr.dailyCosts(planned, demand)
		fresh := pr.dailyCosts(pr.configure(ctx, planned.features, demand, planned.configurations), demand)
		reconfigured := row(fresh)
		for period := range fresh {
			if fresh[period] < kept[period]*(1-1e-12) {
				reconfigured.Switches = append(reconfigured.Switches, period+1)
			}
		}
		s.Fixed = append(s.Fixed, row(kept))
		s.Reconfigured = append(s.Reconfigured, reconfigured)
	}
	return s
}
