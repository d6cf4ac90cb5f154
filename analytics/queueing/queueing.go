// Package queueing has the formulas of queues and open networks of queues. All but
// [MtGInfinity] are of the steady state.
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

// Measures are a queue's long-run averages. Times are those of the arrivals that are served.
type Measures struct {
	Utilisation float64 // the share of time that a server is busy
	Wait        float64 // before service, or paused or slowed in it
	Response    float64 // wait and service
	Waiting     float64 // the length of the line
	InSystem    float64 // waiting and in service
	PWait       float64 // the chance that an arrival finds all servers busy
	PLost       float64 // the chance that it finds the system full
	PGaveUp     float64 // the chance that it leaves the line unserved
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

// ProcessorSharing is exact for Poisson arrivals and any distribution of service, when each of n
// customers advances at min(1, servers / n) of a server's pace. The number in the system is then
// as in M/M/m (Cohen, 1979), and a customer's mean wait is in proportion to its service.
func (q Queue) ProcessorSharing() (Measures, error) { return q.MMm() }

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
