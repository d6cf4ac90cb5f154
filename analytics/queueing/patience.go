package queueing

import (
	"fmt"
	"math"
)

// longestLine bounds the states that ErlangA adds up.
const longestLine = 10_000_000

// ErlangA is exact for Poisson arrivals, exponential service in order of arrival, and customers who
// leave the line after an exponential patience of this mean (Palm, 1957). Arrivals are lost that find
// capacity others waiting or in service; 0 is no limit. It has a steady state at any load.
func (q Queue) ErlangA(patience float64, capacity int) (Measures, error) {
	if err := q.check(patience); err != nil {
		return Measures{}, err
	}
	if capacity == 0 {
		capacity = math.MaxInt
	}
	if patience == 0 || capacity < q.Servers {
		return Measures{}, fmt.Errorf("the patience must be above 0, and there must be room for "+
			"%d servers; got %v and %d", q.Servers, patience, capacity)
	}
	b := q.erlangB()
	if b == 0 {
		return q.measures(0, 0, 1), nil
	}
	serviceRate, places := float64(q.Servers)/q.ServiceMean, capacity-q.Servers

	// The sums are over the states, each with a weight in proportion to its chance.
	free, weight := 1-b, b
	var busy, full, waiting, served, servedWait, timeToFront float64
	for ahead := 0; ; ahead++ {
		busy += weight
		waiting += weight * float64(ahead)
		if ahead == places {
			full = weight
			break
		}
		// One who joins the line moves up, or gives up, at this rate.
		rate := serviceRate + float64(ahead+1)/patience
		timeToFront += 1 / rate
		served += weight * serviceRate / rate
		servedWait += weight * serviceRate / rate * timeToFront

		ratio := q.ArrivalRate / rate
		weight *= ratio
		if ratio < 1 && weight*float64(ahead+1) <= 1e-18*(1-ratio)*(1-ratio)*waiting {
			break
		}
		if ahead == longestLine {
			return Measures{}, fmt.Errorf("the line grows past %d, which is too long to add up", longestLine)
		}
		if weight > 1e100 {
			scale := 1 / weight
			for _, sum := range []*float64{&free, &weight, &busy, &waiting, &served, &servedWait} {
				*sum *= scale
			}
		}
	}
	total := free + busy
	m := q.measures(waiting/total, busy/total, (free+served)/total)
	m.Wait = servedWait / (free + served)
	m.Response = m.Wait + q.ServiceMean
	m.PLost = full / total
	m.PGaveUp = m.Waiting / patience / q.ArrivalRate
	return m, nil
}
