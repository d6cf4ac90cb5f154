package staffing

import (
	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/processes/maintenance"
)

// people counts those in so many teams at each stage.
func people(p *maintenance.Params, teams []int) (people int) {
	for i, count := range teams[:len(p.Stages)] {
		people += count * p.Stages[i].TeamSize
	}
	return people
}

func routingOf(p *maintenance.Params) [][]float64 {
	routing := make([][]float64, len(p.Stages))
	for i := range p.Stages {
		routing[i] = p.Stages[i].Onward
	}
	return routing
}

func reachedFrom(p *maintenance.Params, start []float64) []bool {
	return queues.Reached(start, func(stage int) []float64 { return p.Stages[stage].Onward })
}
