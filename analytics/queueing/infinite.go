package queueing

import "github.com/plansim/plansim/engine/random"

// MtGInfinityError bounds the numerical error of [MtGInfinity], as a share of the highest rate of
// arrivals times the mean service. For a smooth distribution the true error is far less.
const MtGInfinityError = 1e-3

// MtGInfinity is the mean number in the system at a time, when it starts empty at time 0 and every
// customer has a server (Eick, Massey and Whitt, 1993). arrivedBy is the mean number of arrivals up
// to a time from 0 on. With Poisson arrivals, the number in the system is Poisson too.
func MtGInfinity(arrivedBy func(time float64) float64, service random.Distribution, time float64) float64 {
	if !(time > 0) || !(service.Mean() > 0) {
		return 0
	}
	// Those who need x are there if they came in the last x. The steps of x grow with it.
	arrived, present := arrivedBy(time), 0.0
	from, below := 0.0, service.CDF(0)
	for from < time && below < 1 {
		to := min(from+MtGInfinityError*max(from, service.Mean()), time)
		upTo := service.CDF(to)
		if upTo > below {
			present += (upTo - below) * (arrived - arrivedBy(time-(from+to)/2))
		}
		from, below = to, upTo
	}
	return present + (1-below)*arrived
}
