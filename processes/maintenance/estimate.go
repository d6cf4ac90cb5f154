package maintenance

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/engine/random"
)

// Estimated returns the random project that a manager plans for. That is p itself unless p
// replays a trace. Then it is what the other keys say, and whatever they leave out is taken
// from the trace; hindsight reports whether anything was.
func (p *Params) Estimated() (estimated *Params, hindsight bool) {
	r := p.recording
	if r == nil {
		return p, false
	}
	e := *p
	e.Trace, e.recording, e.Stages = nil, nil, slices.Clone(p.Stages)
	if e.Arrivals == nil && e.Demand == nil {
		gaps := slices.Clone(r.arrivals)
		floats.Sub(gaps[1:], r.arrivals[:len(gaps)-1])
		e.Arrivals, e.Batch, hindsight = resampled(gaps), nil, true
	}
	for i := range e.Stages {
		if r.efforts[i] != nil && e.lacksEffort(i) {
			efforts := slices.DeleteFunc(slices.Clone(r.efforts[i]), func(x float64) bool { return x == 0 })
			e.Stages[i].Effort = resampled(efforts)
			hindsight = true
		}
	}
	routed := slices.ContainsFunc(p.Stages, func(s Stage) bool { return s.Next != nil || s.Entry != nil })
	routed = routed || slices.ContainsFunc(p.Classes, func(c Class) bool { return c.Next != nil || c.Entry != nil })
	if r.hasRoutes() && !routed && len(p.Stages) > 1 {
		e.countRoutes(r)
		hindsight = true
	}
	e.findTies()
	return &e, hindsight
}

// lacksEffort reports whether some class has no effort for a stage.
func (p *Params) lacksEffort(stage int) bool {
	for class := range p.distinctClasses() {
		if p.EffortOf(class, stage) == nil {
			return true
		}
	}
	return false
}

func resampled(values []float64) random.Distribution {
	if d, err := random.NewEmpirical(values); err == nil {
		return d
	}
	return random.Constant{} // of a stage that no request came to
}

// countRoutes sets the shares to those of the recording.
func (p *Params) countRoutes(r *recording) {
	shares := func(from int) []float64 {
		counts, total := make([]float64, len(p.Stages)), 0.0
		for request := range r.arrivals {
			to := r.stageAfter(request, from)
			if (from < 0 && to >= 0) || (from >= 0 && r.efforts[from][request] > 0) {
				total++
				if to >= 0 {
					counts[to]++
				}
			}
		}
		floats.Scale(1/max(total, 1), counts)
		return counts
	}
	p.Entry = shares(-1)
	for i := range p.Stages {
		p.Stages[i].Onward = shares(i)
	}
}
