// Package queueing has the steady-state formulas of queues and open networks of queues.
// Rates and times may be in any one unit. The textbook forms are rearranged where they
// would overflow or cancel, so that they hold for any number of servers.
package queueing

import (
	"errors"
	"fmt"
	"math"
)

// ErrOverloaded means that work arrives at least as fast as it is done, so that there is no steady state.
var ErrOverloaded = errors.New("the queue is overloaded and has no steady state")

// A Queue is some like servers with one waiting line.
type Queue struct {
	ArrivalRate float64
	ServiceMean float64
	Servers     int
}

// Measures are a queue's long-run averages. Times are those of the arrivals that are let in.
type Measures struct {
	Utilisation float64 // the share of time that a server is busy
	Wait        float64 // before service
	Response    float64 // wait and service
	Waiting     float64 // the length of the line
	InSystem    float64 // waiting and in service
	PWait       float64 // the chance that an arrival finds all servers busy
	PLost       float64 // the chance that it finds the system full
}

// Load is the utilisation if no arrival were lost.
func (q Queue) Load() float64 { return q.ArrivalRate * q.ServiceMean / float64(q.Servers) }

func (q Queue) check(others ...float64) error {
	for _, x := range append(others, q.ArrivalRate, q.ServiceMean) {
		if !(x >= 0) || math.IsInf(x, 1) || q.Servers < 1 {
			return fmt.Errorf("a queue needs a server, and numbers that are finite and not negative; got %+v and %v", q,
				others)
		}
	}
	return nil
}

// measures completes the averages by Little's law.
func (q Queue) measures(waiting, pWait, pAdmitted float64) Measures {
	admitted := q.ArrivalRate * pAdmitted
	m := Measures{
		Utilisation: q.Load() * pAdmitted, Waiting: waiting, InSystem: waiting + admitted*q.ServiceMean, PWait: pWait,
	}
	if waiting > 0 {
		m.Wait = waiting / admitted
	}
	m.Response = m.Wait + q.ServiceMean
	return m
}

// erlangB is the chance that all servers are busy if nobody waits. The recursion keeps it
// between 0 and 1, where powers and factorials would overflow at 171 servers.
func (q Queue) erlangB() float64 {
	offered, b := q.ArrivalRate*q.ServiceMean, 1.0
	for k := 1; k <= q.Servers && b > 1e-300; k++ {
		b = offered * b / (float64(k) + offered*b)
	}
	if b <= 1e-300 {
		return 0
	}
	return b
}

// MMm is exact for Poisson arrivals and exponential service (Erlang's C formula).
func (q Queue) MMm() (Measures, error) { return q.AllenCunneen(1, 1) }

// PollaczekKhinchine is exact for Poisson arrivals and one server, whatever the distribution
// of service. cv is its standard deviation over its mean.
func (q Queue) PollaczekKhinchine(cv float64) (Measures, error) {
	if q.Servers != 1 {
		return Measures{}, fmt.Errorf("the Pollaczek–Khinchine formula is for one server, not %d; use AllenCunneen",
			q.Servers)
	}
	return q.AllenCunneen(1, cv)
}

// AllenCunneen approximates any queue by scaling the wait of M/M/m with the mean of the two
// squared coefficients of variation. MMm and PollaczekKhinchine are the cases in which it is exact.
func (q Queue) AllenCunneen(arrivalCV, serviceCV float64) (Measures, error) {
	if err := q.check(arrivalCV, serviceCV); err != nil {
		return Measures{}, err
	}
	load := q.Load()
	if load >= 1 {
		return Measures{}, ErrOverloaded
	}
	b := q.erlangB()
	pWait := b / (1 - load*(1-b))
	return q.measures(pWait*load/(1-load)*(arrivalCV*arrivalCV+serviceCV*serviceCV)/2, pWait, 1), nil
}

// MMmK is exact for Poisson arrivals and exponential service, when arrivals are lost that
// find capacity others waiting or in service. It has a steady state at any load.
func (q Queue) MMmK(capacity int) (Measures, error) {
	if err := q.check(); err != nil {
		return Measures{}, err
	}
	if capacity < q.Servers {
		return Measures{}, fmt.Errorf("a capacity of %d is less than the %d servers", capacity, q.Servers)
	}
	// Up to a common factor, the states with a free server weigh 1 - b, and that with j waiting b × load^j.
	b, load, places := q.erlangB(), q.Load(), capacity-q.Servers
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
	return m, nil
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
