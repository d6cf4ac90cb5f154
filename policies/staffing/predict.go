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

// predictions are by metric.
type predictions = map[string]policies.Prediction

// predict says what to expect of a project with constant teams.
func (n *network) predict(teams []int) (predicted predictions, warnings []string) {
	predicted = predictions{}
	if n.rate == 0 {
		return predicted, nil
	}
	s := n.settle(teams)
	for _, i := range s.overloaded {
		q := s.queues[i]
		needed := math.Floor(q.ArrivalRate*q.ServiceMean*(1+1e-12)) + 1
		warnings = append(warnings, fmt.Sprintf("stage %q is overloaded, at a utilisation of %.3g, so there is no "+
			"steady state and no prediction; that would take %.0f teams", n.Stages[i].Name, q.Load(), needed))
	}
	if warnings != nil {
		return predicted, warnings
	}
	exact, bias := s.exactStages(), s.bias()
	if n.Warmup > 0 && !(bias <= mostBias) && slices.Contains(exact, true) {
		warnings = append(warnings, fmt.Sprintf("the run is too short to reach its steady state, so the predictions "+
			"are approximate; the queues take about %.2g requests to settle, so give warmup several times that, "+
			"and requests a hundred times", s.rate*(s.drainTime()+s.relaxation())))
	}
	if n.Warmup == 0 || !(bias <= mostBias) {
		clear(exact)
	}
	s.predictStages(predicted, teams, exact, bias)
	s.predictRequests(predicted, exact, bias)

	// What a manager would expect from the steady state: the last request comes, and takes the usual time.
	finish := float64(*n.Requests)/n.rate + predicted["response"].Value
	predicted["finish_time"] = approximately(finish)
	predicted["staff_time"] = approximately(finish * float64(people(n.Params, teams)))
	return predicted, warnings
}

func approximately(value float64) policies.Prediction {
	return policies.Prediction{Value: value, Basis: policies.Approximate}
}

func estimate(value float64, exact bool, bias, jump float64) policies.Prediction {
	if !exact {
		return approximately(value)
	}
	return policies.Prediction{Value: value, Basis: policies.Exact, Error: value * bias, Jump: jump}
}

func (s *steadyState) predictStages(predicted predictions, teams []int, exact []bool, bias float64) {
	for i, q := range s.queues {
		if q.ArrivalRate == 0 {
			continue
		}
		admitted := q.ArrivalRate * (1 - s.measures[i].PLost)
		visits := admitted * s.window()
		own := bias + 2/visits // a mean of few visits is biased, as any ratio is
		exact := exact[i] && own <= mostBias
		name := s.Stages[i].Name
		busy := s.measures[i].Utilisation * float64(q.Servers) / float64(teams[i])
		predicted[name+".wait"] = estimate(s.wait(i), exact, own, s.congestion(i)/visits)
		predicted[name+".queue_length"] = estimate(s.wait(i)*admitted, exact, own, s.congestion(i)/s.window())
		predicted[name+".utilisation"] = estimate(busy, exact, own, 0)
	}
}

func (s *steadyState) predictRequests(predicted predictions, exact []bool, bias float64) {
	allExact, lossy, working, congestion := true, false, 0, 0.0
	for i, visits := range s.visits {
		if visits > 0 {
			allExact = allExact && exact[i]
			lossy = lossy || s.isLossy(i)
			working++
			congestion = max(congestion, s.congestion(i))
		}
	}
	// Those who get through a lossy stage are no fair sample at any other.
	fair := allExact && (!lossy || working == 1)
	measured := s.rate * s.window()
	predictTimes := func(prefix string, t maintenance.Times, exact bool, count float64) {
		own := bias + 2/count
		exact = exact && own <= mostBias
		predicted[prefix+"response"] = estimate(t.Response, exact, own, congestion/count)
		predicted[prefix+"wait"] = estimate(t.Wait, exact, own, congestion/count)
	}
	lost, visits := s.journey()
	predictTimes("", s.times(visits, s.wait), fair, measured*(1-lost))
	predicted["lost"] = estimate(lost*measured, allExact, bias, s.burstOfLosses())

	// Cobham's formula needs each class to arrive as a Poisson stream, and none to be lost.
	cobham := fair && working == 1 && !lossy && slices.Max(s.visits) == 1
	for c, class := range s.Classes {
		t := s.times(visits, func(stage int) float64 { return s.classWait(stage, c) })
		predictTimes(class.Name+".", t, cobham, measured*class.Share)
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
		jackson := isExponential(stage.Effort) && !s.isLossy(i) && stage.Discipline != maintenance.ShortestFirst
		if s.visits[i] == 0 || jackson {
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
