package staffing

import (
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/maintenance"
)

// mostBias is the largest share by which a run may miss its steady state and still be held against it.
const mostBias = 0.1

// forecast predicts a project with constant teams.
func (n *network) forecast(teams []int) (f Forecast, warnings []string) {
	f = blankForecast(n.Params)
	if n.rate == 0 {
		return f, nil
	}
	s := n.settle(teams)
	for _, i := range s.overloaded {
		q := s.queues[i]
		warnings = append(warnings, fmt.Sprintf("stage %q is overloaded, at a utilisation of %.3g, so there is no steady state "+
			"and no prediction; that would take %.0f teams", n.Stages[i].Name, q.Load(), math.Floor(q.ArrivalRate*q.ServiceMean*(1+1e-12))+1))
	}
	if warnings != nil {
		return f, warnings
	}
	exact, bias := s.exactStages(), s.bias()
	if n.Warmup > 0 && !(bias <= mostBias) && slices.Contains(exact, true) {
		warnings = append(warnings, fmt.Sprintf("the run is too short to reach its steady state, so the predictions are approximate; "+
			"the queues take about %.2g requests to settle, so give warmup several times that, and requests a hundred times", s.rate*(s.drainTime()+s.relaxation())))
	}
	if n.Warmup == 0 || !(bias <= mostBias) {
		clear(exact)
	}
	s.predictStages(&f, teams, exact, bias)
	s.predictRequests(&f, exact, bias)

	// What a manager would expect from the steady state: the last request comes, and takes the usual time.
	finish := float64(*n.Requests)/n.rate + f.Response.Value
	f.FinishTime, f.StaffTime = &policies.Estimate{Value: finish}, &policies.Estimate{Value: finish * float64(people(n.Params, teams))}
	return f, warnings
}

func estimate(value float64, exact bool, bias, jump float64) *policies.Estimate {
	if !exact {
		return &policies.Estimate{Value: value}
	}
	return &policies.Estimate{Value: value, Exact: true, Error: value * bias, Jump: jump}
}

func (s *steadyState) predictStages(f *Forecast, teams []int, exact []bool, bias float64) {
	for i, q := range s.queues {
		if q.ArrivalRate == 0 {
			continue
		}
		admitted := q.ArrivalRate * (1 - s.measures[i].PLost)
		visits := admitted * s.window()
		own := bias + 2/visits // a mean of few visits is biased, as any ratio is
		exact := exact[i] && own <= mostBias
		f.Stages[i] = StageForecast{
			Wait:        estimate(s.wait(i), exact, own, s.spell(i)/visits),
			QueueLength: estimate(s.wait(i)*admitted, exact, own, s.spell(i)/s.window()),
			Utilisation: estimate(s.measures[i].Utilisation*float64(q.Servers)/float64(teams[i]), exact, own, 0),
		}
	}
}

func (s *steadyState) predictRequests(f *Forecast, exact []bool, bias float64) {
	allExact, lossy, working, spell := true, false, 0, 0.0
	for i, visits := range s.visits {
		if visits > 0 {
			allExact, lossy, working, spell = allExact && exact[i], lossy || s.isLossy(i), working+1, max(spell, s.spell(i))
		}
	}
	// Those who get through a lossy stage are no fair sample at any other.
	fair := allExact && (!lossy || working == 1)
	measured := s.rate * s.window()
	predict := func(t maintenance.Times, exact bool, count float64) Times {
		own := bias + 2/count
		exact = exact && own <= mostBias
		return Times{Response: estimate(t.Response, exact, own, spell/count), Wait: estimate(t.Wait, exact, own, spell/count)}
	}
	lost, visits := s.journey()
	f.Times, f.Lost = predict(s.times(visits, s.wait), fair, measured*(1-lost)), estimate(lost*measured, allExact, bias, s.burstOfLosses())

	// Cobham's formula needs each class to arrive as a Poisson stream, and none to be lost.
	cobham := fair && working == 1 && !lossy && slices.Max(s.visits) == 1
	for class := range s.Classes {
		t := s.times(visits, func(stage int) float64 { return s.classWait(stage, class) })
		f.Classes[class] = predict(t, cobham, measured*s.Classes[class].Share)
	}
}

// exactStages tells where the formulas give the true steady state. The arrivals must be
// Poisson and all that comes before the stage a Jackson network. The stage itself must be
// M/M/m, M/M/m/K, M/G/1 or Erlang's loss system, and serve in an order blind to effort.
func (s *steadyState) exactStages() []bool {
	exact := make([]bool, len(s.Stages))
	if s.replayed || !isExponential(s.Arrivals) || (s.Batch != nil && s.Batch.Quantile(1) > 1) {
		return exact
	}
	for i := range s.Stages {
		stage, servers := &s.Stages[i], s.queues[i].Servers
		hasFormula := isExponential(stage.Effort) || (servers == 1 && !s.isLossy(i)) || servers == stage.Room()
		exact[i] = s.visits[i] > 0 && hasFormula && stage.Discipline != maintenance.ShortestFirst
	}
	for i := range s.Stages {
		stage := &s.Stages[i]
		if s.visits[i] == 0 || (isExponential(stage.Effort) && !s.isLossy(i) && stage.Discipline != maintenance.ShortestFirst) {
			continue
		}
		for j, downstream := range reachedFrom(s.Params, stage.Onward) {
			exact[j] = exact[j] && !downstream
		}
	}
	return exact
}

func isExponential(d random.Distribution) bool {
	switch d := d.(type) {
	case random.Exponential:
		return true
	case random.Gamma:
		return d.Shape == 1
	case random.Weibull:
		return d.Shape == 1
	default:
		return false
	}
}
