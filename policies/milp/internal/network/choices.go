package network

import (
	"math"
	"slices"
)

// An Alternative is one way to settle a choice, and what it costs a day. That may be +Inf.
type Alternative struct {
	Services []int
	Cost     float64
}

// Choices splits the business into choices of which none changes what another's alternatives cost.
// It reports whether each has few enough alternatives to list. Their order is the same for any demand.
func (c *Chooser) Choices() (choices [][]Alternative, ok bool) {
	for _, p := range c.parts {
		if len(p.stages) == 1 && p.stages[0].hasFixedVolumes() {
			choices = c.appendStage(choices, p.stages[0], c.demand[p.stages[0].link])
			continue
		}
		configurations := c.configurations(p.tops, maxVariants)
		if configurations == nil {
			return nil, false
		}
		var alternatives []Alternative
		for _, services := range configurations {
			_, cost := c.solveFlows(services, p.rows)
			alternatives = append(alternatives, c.alternative(slices.Collect(services.All()), cost))
		}
		choices = append(choices, alternatives)
	}
	return choices, true
}

func (c *Chooser) alternative(services []int, variableCost float64) Alternative {
	a := Alternative{services, variableCost}
	for _, s := range services {
		a.Cost += c.Services[s].Fixed
	}
	return a
}

// hasFixedVolumes reports whether no choice from this stage on changes the volume of a later one.
func (st *stage) hasFixedVolumes() bool {
	varies := func(next *stage) bool { return !next.hasFixedVolumes() }
	return math.Abs(st.high-st.low) <= 1e-14*st.high && !slices.ContainsFunc(st.next, varies)
}

func (c *Chooser) appendStage(choices [][]Alternative, st *stage, demand float64) [][]Alternative {
	var alternatives []Alternative
	for _, v := range st.variants {
		alternatives = append(alternatives, c.alternative(v.services, v.cost*st.low*demand))
	}
	choices = append(choices, alternatives)
	for _, next := range st.next {
		choices = c.appendStage(choices, next, demand)
	}
	return choices
}
