package queueing

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"
)

// MMmK is exact for Poisson arrivals and exponential service, when arrivals are lost that
// find capacity others waiting or in service. It has a steady state at any load.
func (q Queue) MMmK(capacity int) (Measures, error) {
	if err := q.check(); err != nil {
		return Measures{}, err
	}
	if capacity < q.Servers {
		return Measures{}, fmt.Errorf("a capacity of %d is less than the %d servers", capacity, q.Servers)
	}
	return q.finite(q.erlangB(), capacity-q.Servers), nil
}

// finite solves a queue with so many places to wait, from its Erlang B.
func (q Queue) finite(b float64, places int) Measures {
	// Up to a common factor, the states with a free server weigh 1 - b, and that with j waiting b × load^j.
	load := q.Load()
	var free, busy, full, waiting float64 // busy leaves out the full state
	if load <= 1 {
		s := geometric(load, places)
		free, busy, full, waiting = 1-b, b*s.sum, b*s.power, b*(s.moment+float64(places)*s.power)
	} else { // counted down from the full state, so that nothing overflows
		s := geometric(1/load, places)
		free, busy, full = (1-b)*s.power, b*s.sum/load, b
		waiting = b * (float64(places)*s.sum - s.moment)
	}
	total := free + busy + full
	m := q.measures(waiting/total, (busy+full)/total, (free+busy)/total)
	m.PLost = full / total
	return m
}

// GGmK approximates MMmK for any arrivals and service, from their coefficients of variation.
// It is exact where MMmK is, and for Poisson arrivals with no place to wait. If nothing varies,
// it loses only what exceeds the servers' capacity.
//
// As in a diffusion, a queue that varies half as much is taken to behave as one of twice the size.
// The places to wait are scaled by the mean of the squared coefficients, and the servers by the
// peakedness of the arrivals (Hayward's approximation).
func (q Queue) GGmK(capacity int, arrivalCV, serviceCV float64) (Measures, error) {
	if err := q.check(arrivalCV, serviceCV); err != nil {
		return Measures{}, err
	}
	markovian, err := q.MMmK(capacity)
	arrivalSCV, serviceSCV := arrivalCV*arrivalCV, serviceCV*serviceCV
	variability := (arrivalSCV + serviceSCV) / 2
	peakedness := 1 + (arrivalSCV-1)/(1+serviceSCV)
	places := float64(capacity - q.Servers)
	load := q.Load()
	switch {
	case err != nil || load == 0:
		return markovian, err
	case math.Abs(peakedness-1) < 1e-12 && (places == 0 || math.Abs(variability-1) < 1e-12):
		return markovian, nil
	case variability < 1e-12 && load <= 1+1e-12:
		return q.measures(0, 0, 1), nil
	}
	variability, peakedness = max(variability, 1e-12), max(peakedness, 1e-9)
	scaledPlaces := min(places/variability, 1e15)
	whole := int(scaledPlaces)
	part := scaledPlaces - float64(whole)

	b := realErlangB(float64(q.Servers)/peakedness, q.ArrivalRate*q.ServiceMean/peakedness)
	fewer, more := q.finite(b, whole), q.finite(b, whole+1)
	pLost := math.Pow(fewer.PLost, 1-part) * math.Pow(more.PLost, part)
	pWait := fewer.PWait + part*(more.PWait-fewer.PWait)

	// The line keeps the true number of servers, so that with much room it is that of AllenCunneen.
	b = q.erlangB()
	waiting := variability * ((1-part)*q.finite(b, whole).Waiting + part*q.finite(b, whole+1).Waiting)
	m := q.measures(waiting, pWait, max(1-pLost, 1e-300))
	m.PLost = pLost
	return m, nil
}

// realErlangB is Erlang's loss formula for any real number of servers (Jagerman, 1974).
func realErlangB(servers, offered float64) float64 {
	tail := mathext.GammaIncRegComp(servers+1, offered)
	overflow := max(0, 1-servers/offered) // what is lost even if nothing varies
	if !(tail > 1e-250) {
		return overflow
	}
	logFactorial, _ := math.Lgamma(servers + 1)
	return min(max(math.Exp(servers*math.Log(offered)-offered-logFactorial)/tail, overflow), 1)
}

// A series holds Σ r^j and Σ j r^j over j < terms, and r^terms.
type series struct{ terms, sum, moment, power float64 }

func (a series) then(b series) series {
	return series{
		a.terms + b.terms, a.sum + a.power*b.sum, a.moment + a.power*(b.moment+a.terms*b.sum), a.power * b.power,
	}
}

// geometric sums by doubling, since the closed forms cancel as the ratio nears 1.
func geometric(ratio float64, terms int) series {
	total := series{power: 1}
	for block := (series{1, 1, 0, ratio}); terms > 0; terms, block = terms/2, block.then(block) {
		if terms%2 == 1 {
			total = total.then(block)
		}
	}
	return total
}
