package control

import (
	"fmt"
	"strings"
)

// Figure writes a number of a plan for people.
func Figure(x float64) string {
	if 1e4 <= x && x < 1e9 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.4g", x)
}

// Shares says how much of the effort goes into building.
func (p Phase) Shares() string {
	first, last := fmt.Sprintf("%.3g%%", 100*p.FirstShare), fmt.Sprintf("%.3g%%", 100*p.LastShare)
	if first == last {
		return first
	}
	return first + " falling to " + last
}

// describe puts a course in a sentence.
func (c course) describe() string {
	var steps []string
	for _, phase := range c.phases() {
		step := "only " + string(phase.Activity)
		if phase.Activity == Both {
			step = fmt.Sprintf("build with %s of the effort", phase.Shares())
		}
		steps = append(steps, fmt.Sprintf("%s until time %s", step, Figure(phase.Until)))
	}
	return strings.Join(steps, ", then ")
}
