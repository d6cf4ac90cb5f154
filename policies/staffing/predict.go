package staffing

import (
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/internal/queues"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/maintenance"
)

// mostBias is the largest share by which a run may miss its steady state and still be held against it.
const mostBias = 0.1

// predictions are by metric.
type predictions = map[string]policies.Prediction

// predict says what to expect of a project with constant teams.
func (n *network) predict(teams []int) (predicted predictions, warnings []string) {
	if !n.hasFormulas() {
		return n.predictWithoutSteadyState(teams)
	}
	predicted = predictions{}
	s := n.settle(teams)
	var overloads []overload
	for _, i := range s.overloaded {
		q := s.queues[i]
		needed := math.Floor(q.ArrivalRate*q.ServiceMean*(1+1e-12)) + 1
		cure := fmt.Sprintf("%.0f teams", needed)
		if needed > queues.MaxTeams {
			cure = "more teams than a stage may have"
		}
		overloads = append(overloads, overload{i, q.Load(), cure})
	}
	warnings = n.warnOfOverloads(overloads)
	if warnings != nil || s.unsolved {
		return predicted, warnings
	}
	exact, bias := s.exactStations(), s.bias()
	if n.Warmup > 0 && !(bias <= mostBias) && slices.Contains(exact, true) {
		warnings = append(warnings, fmt.Sprintf("the run is too short to reach its steady state, so the predictions "+
			"are approximate; the queues take about %.2g requests to settle, so give warmup several times that, "+
			"and requests a hundred times", s.rate*(s.drainTime()+s.relaxation())))
	}
	if n.Warmup == 0 || !(bias <= mostBias) {
		clear(exact)
	}
	inSystem := s.predictStages(predicted, teams, exact, bias)
	s.predictRequests(predicted, exact, bias, inSystem)

	// What a manager would expect from the steady state: the last request comes, and takes the usual time.
	n.predictFinish(predicted, teams, n.ExpectedRequests()/n.rate+predicted["response"].Value)
	return predicted, warnings
}

// An overload is a station that cannot keep up, and what it would take to.
type overload struct {
	station int
	load    float64
	cure    string
}

// warnOfOverloads names the first few.
func (n *network) warnOfOverloads(overloads []overload) (warnings []string) {
	const mostNamed = 3
	for i, o := range overloads {
		if i == mostNamed && len(overloads) > mostNamed+1 {
			return append(warnings, fmt.Sprintf("%d more stages are overloaded", len(overloads)-mostNamed))
		}
		what := "stage"
		if o.station >= len(n.Stages) {
			what = "pool"
		}
		warnings = append(warnings, fmt.Sprintf("%s %q is overloaded, at a utilisation of %.3g, so there is no "+
			"steady state and no prediction; that would take %s", what, n.stations[o.station].name, o.load, o.cure))
	}
	return warnings
}

// predictFinish adds the finish, and what is paid until then.
func (n *network) predictFinish(predicted predictions, teams []int, finish float64) {
	predicted["finish_time"] = approximately(finish)
	predicted["staff_time"] = approximately(finish * costOf(teams, peopleOnDuty(n.groups)))
	if n.HasWages() {
		predicted["staff_cost"] = approximately(finish * costOf(teams, hourlyWages(n.groups)))
	}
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

// predictStages returns the mean number in the system.
func (s *steadyState) predictStages(predicted predictions, teams []int, exact []bool, bias float64) (inSystem float64) {
	for stage := range s.Stages {
		station, name := s.GroupOf(stage), s.Stages[stage].Name
		st, q, m := &s.stations[station], s.queues[station], s.measures[station]
		var flow, wait, hours float64
		for k := range s.kinds {
			flow += s.flows[k][stage]
		}
		if flow == 0 {
			continue
		}
		for k := range s.kinds {
			if part := s.flows[k][stage] / flow; part > 0 {
				wait += part * s.wait(step{k, stage})
				hours += part * s.kinds[k].service[stage].mean
			}
		}
		served := flow * s.servedAt(station)
		waiting := wait * served
		if st.patience > 0 { // those who give up wait too
			waiting = m.Waiting * flow / q.ArrivalRate
		}
		inSystem += waiting + served*hours
		if st.isDelay {
			continue
		}
		visits := served * s.window()
		own := bias + 2/visits // a mean of few visits is biased, as any ratio is
		exact := exact[station] && own <= mostBias
		partOfLoad := flow * hours / max(q.ArrivalRate*q.ServiceMean, 1e-300)
		busy := m.Utilisation * float64(q.Servers) / float64(teams[station])
		predicted[name+".wait"] = estimate(wait, exact, own, s.congestion(station)/visits)
		predicted[name+".queue_length"] = estimate(waiting, exact, own, s.congestion(station)/s.window())
		predicted[name+".utilisation"] = estimate(busy*partOfLoad, exact, own, 0)
		if station != stage {
			own = bias + 2/(q.ArrivalRate*s.servedAt(station)*s.window())
			whole := estimate(busy, exact && own <= mostBias, own, 0)
			predicted[st.name+".utilisation"] = whole
		}
	}
	return inSystem
}

func (s *steadyState) predictRequests(predicted predictions, exact []bool, bias, inSystem float64) {
	allExact, working, congestion := true, 0, 0.0
	for i := range s.stations {
		if s.stations[i].steps != nil {
			allExact = allExact && exact[i]
			working++
			congestion = max(congestion, s.congestion(i))
		}
	}
	// Those who get through a station that loses some are no fair sample at any other.
	lossy := s.losesRequests()
	fair := allExact && (!lossy || working == 1)
	measured := s.rate * s.window()
	predictTimes := func(prefix string, t maintenance.Times, exact bool, count float64) {
		own := bias + 2/count
		exact = exact && own <= mostBias
		predicted[prefix+"response"] = estimate(t.Response, exact, own, congestion/count)
		predicted[prefix+"wait"] = estimate(t.Wait, exact, own, congestion/count)
	}
	lost, gaveUp := s.losses()
	predictTimes("", s.times(), fair, measured*(1-lost-gaveUp))
	predicted["lost"] = estimate(lost*measured, allExact, bias, s.burstOfLosses())
	predicted["in_system"] = estimate(inSystem, allExact, bias, congestion/s.window())
	if s.hasPatience() {
		predicted["gave_up"] = estimate(gaveUp, allExact, bias, s.burstOfLosses()/measured)
	}

	byClass := fair && !lossy && s.classesStayPoisson()
	for c, class := range s.Classes {
		_, visits := s.completed(s.kindOf(c))
		t := s.timesOf(s.kindOf(c), visits, func(stage int) float64 { return s.classWait(c, stage) })
		predictTimes(class.Name+".", t, byClass, measured*class.Share)
	}
}
