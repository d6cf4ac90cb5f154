package control

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/internal/stints"
	"github.com/plansim/plansim/processes/allocation"
)

// A steady rule gives building one share of the effort until all is built.
type steady float64

func (s steady) Decide(allocation.Status) allocation.Stint {
	switch s {
	case 0:
		return allocation.Stint{UntilTime: math.Inf(1)}
	case 1:
		return allocation.Stint{UntilEffort: math.Inf(1)}
	default:
		return allocation.Stint{UntilEffort: math.Inf(1), Mix: s}
	}
}

func (s steady) Ratio(float64) float64 { return float64((1 - s) / s) }

func (s steady) Debugging(effort float64) float64 { return s.Ratio(effort) * effort }

// BuildFirst builds everything and then debugs.
func BuildFirst(p *allocation.Params) Solution {
	return newModel(p).steady(1)
}

// Fixed keeps one share of the effort on building (Appendix F). Given none, it takes the share
// that finishes just in time.
func Fixed(p *allocation.Params, given *float64) Solution {
	needed := min(shortestOf(p)/p.Duration, 1)
	share := needed
	if given != nil {
		share = *given
	}
	if share < 1e-30 { // its ratio would overflow
		share = 0
	}
	s := newModel(p).steady(share)
	s.Plan.Share = &share
	if unfinished := s.Forecast.Unfinished; unfinished.Value > unfinished.Error {
		s.Warnings = append(s.Warnings, fmt.Sprintf("a share of %v leaves %s of %d modules unfinished; "+
			"it takes %.6g to finish on time", share, Figure(unfinished.Value), p.Modules, needed))
	}
	return s
}

func (m model) steady(share float64) Solution {
	built := m.modules
	if effort := share * m.params.Duration; effort < m.shortest*(1-2*stints.Rounding) {
		built = m.builtWith(effort)
	}
	first := m.building(point{}, built)
	if share < 1 {
		first = m.sharing(share, built)
	}
	c := m.finish(course{}.then(first), m.params.Duration)
	return m.solution(steady(share), c, c.describe())
}
