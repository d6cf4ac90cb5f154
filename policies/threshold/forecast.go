package threshold

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
)

// A forecast is what a rule is predicted to achieve.
type forecast struct {
	cost, coordinations, duration, residual policies.Prediction

	deadline *float64  // the project's
	chances  []float64 // of coordinating at each release
	elapsed  []float64 // expected at each release
	warnings []string
}

// predict forecasts a project that is run by a rule.
func (m *model) predict(p bandRule, e accuracy) (forecast, error) {
	ev, err := m.evaluate(p, e)
	m.poll()
	if m.err != nil {
		return forecast{}, m.err
	}
	if err != nil {
		return forecast{}, err
	}
	out := forecast{deadline: m.Deadline}
	fine, team := ev.passes[0], float64(m.TeamSize)
	// A chance is off by rounding and by the tails left out, however small it is.
	noise := 4 * negligible * float64(m.Modules+10)
	costNoise := noise * (m.overhead(m.Modules) + m.penalty()*fine.lastFaults)
	out.cost = ev.estimate((*passTotals).cost, costNoise)
	out.coordinations = ev.estimate(func(t *passTotals) float64 { return floats.Sum(t.chances) }, noise)
	duration := func(t *passTotals) float64 { return floats.Sum(t.hours) + t.work()/team }
	out.duration = ev.estimate(duration, noise*m.overhead(m.Modules)/team)
	out.residual.Basis = out.cost.Basis
	if m.ResidualPenalty != nil {
		out.residual = ev.estimate(func(t *passTotals) float64 { return t.residual }, noise*fine.lastFaults)
	}
	if sum := out.cost.Value + out.cost.Error + out.duration.Value + fine.faults; !(sum < 1e300) {
		return forecast{}, input.Errorf(p.key, "the expected faults or their cost pass the limit of 1e300; "+
			"lower it, so that faults are cleared sooner")
	}
	for i := range m.Modules {
		chance := ev.estimate(func(t *passTotals) float64 { return t.chances[i] }, 0).Value
		out.chances = append(out.chances, min(1, math.Round(chance*1e12)/1e12))
	}
	out.elapsed = floats.CumSum(make([]float64, m.Modules), fine.hours)
	m.judgeVariation(p, &out, fine)
	if m.err != nil {
		return forecast{}, m.err
	}

	if ev.caveat != "" {
		out.warnings = append(out.warnings, "the prediction is approximate: "+ev.caveat)
	} else if share := out.cost.Error / out.cost.Value; share > 2e-3 && out.cost.Value > 0 {
		out.warnings = append(out.warnings, fmt.Sprintf("the predicted cost is good to %.2g%% only: "+
			"the grid that fits this project is coarse beside its gaps", 100*share))
	}
	return out, nil
}

// judgeVariation says which metrics cannot vary, and how far a rare outcome moves the others.
func (m *model) judgeVariation(p bandRule, out *forecast, t *passTotals) {
	sameFaults := m.faultless() || m.constantGaps && !m.randomFaults() // the faults are the same in every project
	scheduled := p.criterion == byRelease || p.criterion == byHours && m.constantGaps ||
		p.criterion == byFaults && sameFaults
	cleared := m.forced(m.Modules) || p.table == nil && p.band(m.Modules, 0) == whether(true) ||
		scheduled && out.chances[m.Modules-1] == 1

	out.coordinations.Certain = scheduled || m.Modules == 1 && cleared
	out.residual.Certain = cleared || m.faultless() || sameFaults && scheduled
	out.cost.Certain = out.coordinations.Certain && (sameFaults || cleared && slices.Max(m.FixCost) == 0)
	out.duration.Certain = out.cost.Certain && m.constantGaps

	rare := m.rareProject(p, t.faults)
	out.coordinations.Jump = 1
	out.residual.Jump = rare.shipped
	out.cost.Jump = m.overhead(m.Modules) + min(rare.fixing, 1e306)
	out.duration.Jump = rare.gap + (m.overhead(m.Modules)+min(rare.repairs, 1e306))/float64(m.TeamSize)
	for _, metric := range []*policies.Prediction{&out.cost, &out.coordinations, &out.duration, &out.residual} {
		if metric.Certain {
			metric.Jump = 0
		}
	}
}
