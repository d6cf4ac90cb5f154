package threshold

import (
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
	"gonum.org/v1/gonum/floats"
)

// A prediction is a forecast with what a plan shows beside it.
type prediction struct {
	Forecast
	chances  []float64 // of coordinating at each release
	elapsed  []float64 // expected at each release
	warnings []string
}

func solved[R coordination.Policy](rule R, p prediction) Solution[R] {
	return Solution[R]{Rule: rule, Forecast: p.Forecast, Warnings: p.warnings}
}

// predict forecasts a project that is run by a rule.
func (m *model) predict(p probe, e effort) (prediction, error) {
	ev, err := m.gather(p, e)
	if m.poll(); m.err != nil {
		return prediction{}, m.err
	}
	if err != nil {
		return prediction{}, err
	}
	var out prediction
	fine, team := ev.tallies[0], float64(m.TeamSize)
	// A chance is off by rounding and by the tails left out, however small it is.
	slip := 4 * negligible * float64(m.Modules+10)
	costSlip := slip * (m.overhead(m.Modules) + m.penalty()*fine.lastFaults)
	out.Cost = ev.estimate((*tally).cost, costSlip)
	out.Coordinations = ev.estimate(func(t *tally) float64 { return floats.Sum(t.chances) }, slip)
	out.Duration = ev.estimate(func(t *tally) float64 { return floats.Sum(t.hours) + t.cost()/team }, costSlip/team)
	out.ResidualFaults.Exact = out.Cost.Exact
	if m.ResidualPenalty != nil {
		out.ResidualFaults = ev.estimate(func(t *tally) float64 { return t.residual }, slip*fine.lastFaults)
	}
	if sum := out.Duration.Value + out.Duration.Error + fine.faults; !(sum < 1e300) {
		return prediction{}, input.Errorf(p.key, "the expected faults or their cost pass the limit of 1e300; lower it, so that faults are cleared sooner")
	}
	for i := range m.Modules {
		chance := ev.estimate(func(t *tally) float64 { return t.chances[i] }, 0).Value
		out.chances = append(out.chances, min(1, math.Round(chance*1e12)/1e12))
	}
	out.elapsed = floats.CumSum(make([]float64, m.Modules), fine.hours)
	if m.judgeVariation(p, &out, fine); m.err != nil {
		return prediction{}, m.err
	}

	if ev.caveat != "" {
		out.warnings = append(out.warnings, "the prediction is approximate: "+ev.caveat)
	} else if doubt := out.Cost.Error / out.Cost.Value; doubt > 2e-3 && out.Cost.Value > 0 {
		out.warnings = append(out.warnings, fmt.Sprintf("the predicted cost is good to %.2g%% only: the grid that fits this project is coarse beside its gaps", 100*doubt))
	}
	return out, nil
}

// judgeVariation says which metrics cannot vary, and how far a rare outcome moves the others.
func (m *model) judgeVariation(p probe, out *prediction, t *tally) {
	settled := m.faultless() || m.steady && !m.randomFaults() // the faults hold no surprise
	scheduled := p.watch == watchReleases || p.watch == watchHours && m.steady || p.watch == watchFaults && settled
	cleared := m.forced(m.Modules) || p.table == nil && p.band(m.Modules, 0) == whether(true) || scheduled && out.chances[m.Modules-1] == 1

	out.Coordinations.Certain = scheduled || m.Modules == 1 && cleared
	out.ResidualFaults.Certain = cleared || m.faultless() || settled && scheduled
	out.Cost.Certain = out.Coordinations.Certain && (settled || cleared && slices.Max(m.FixCost) == 0)
	out.Duration.Certain = out.Cost.Certain && m.steady

	rare := m.rareProject(p, t.faults)
	out.Coordinations.Jump = 1
	out.ResidualFaults.Jump = rare.shipped
	out.Cost.Jump = m.overhead(m.Modules) + min(rare.fixing, 1e306)
	out.Duration.Jump = rare.gap + out.Cost.Jump/float64(m.TeamSize)
	for _, metric := range []*policies.Estimate{&out.Cost, &out.Coordinations, &out.Duration, &out.ResidualFaults} {
		if metric.Certain {
			metric.Jump = 0
		}
	}
}
