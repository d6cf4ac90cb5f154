package control

import (
	"fmt"
	"strings"

	"github.com/plansim/plansim/policies"
)

// figure writes a number of a plan for people.
func figure(x float64) string {
	if 1e4 <= x && x < 1e9 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.4g", x)
}

// shares says how much of the effort goes into building.
func (p Phase) shares() string {
	first, last := fmt.Sprintf("%.3g%%", 100*p.FirstShare), fmt.Sprintf("%.3g%%", 100*p.LastShare)
	if first == last {
		return first
	}
	return first + " falling to " + last
}

// describe puts a trajectory in a sentence.
func (c trajectory) describe() string {
	var steps []string
	for _, phase := range c.phases() {
		step := "only " + string(phase.Activity)
		if phase.Activity == Both {
			step = fmt.Sprintf("build with %s of the effort", phase.shares())
		}
		steps = append(steps, fmt.Sprintf("%s until time %s", step, figure(phase.Until)))
	}
	return strings.Join(steps, ", then ")
}

// tables lays out the phases and the derivatives of an optimal plan.
func (p *Plan) tables() []policies.Table {
	phases := policies.Table{
		Title: "Phases", Columns: []string{"phase", "until", "effort on building", "modules built", "faults"},
	}
	for _, phase := range p.Phases {
		phases.Rows = append(phases.Rows, []string{
			string(phase.Activity), figure(phase.Until), phase.shares(), figure(phase.Built), figure(phase.Faults),
		})
	}
	if p.Derivatives.RelaxedFinish == nil {
		return []policies.Table{phases}
	}
	slopes := policies.Table{
		Title: "Derivatives", Columns: []string{"by", "modules before debugging (N0)", "unhurried finish (T0)"},
	}
	for _, key := range coefficientKeys {
		row := []string{key, "", ""}
		for i, of := range []map[string]float64{p.Derivatives.DebugFromModule, p.Derivatives.RelaxedFinish} {
			if slope, exists := of[key]; exists {
				row[i+1] = figure(slope)
			}
		}
		slopes.Rows = append(slopes.Rows, row)
	}
	return []policies.Table{phases, slopes}
}
