package random

import "math"

// Poisson returns a Poisson count with this mean, in a time that does not grow
// with the mean. A mean of 0 or less gives 0; +Inf and NaN give themselves.
//
// The count is exact up to a mean of 2^53. Past that a float64 cannot hold every
// count, and the draw is normal, which is off by less than 1e-9 in probability.
func (s *Stream) Poisson(mean float64) float64 {
	switch {
	case mean <= 0:
		return 0
	case mean < 10:
		return s.poissonByInversion(mean)
	case mean <= 0x1p53:
		return s.poissonByRejection(mean)
	case mean <= math.MaxFloat64:
		return mean + math.Sqrt(mean)*s.Norm()
	}
	return mean
}

// poissonByInversion searches upwards from 0 (Devroye, "Non-uniform random variate generation", 1986, X.3).
func (s *Stream) poissonByInversion(mean float64) float64 {
	for {
		u := s.Float64()
		for count, chance := 0.0, math.Exp(-mean); chance > 0; chance *= mean / count {
			if u < chance {
				return count
			}
			u -= chance
			count++
		}
		// Rounding left the chances just short of u.
	}
}

// poissonByRejection is algorithm PTRS, with its symbols, of Hörmann, "The
// transformed rejection method for generating Poisson random variables", 1993.
func (s *Stream) poissonByRejection(mean float64) float64 {
	b := 0.931 + 2.53*math.Sqrt(mean)
	a := -0.059 + 0.02483*b
	surelyUnder := 0.9277 - 3.6224/(b-2)
	whole := math.Floor(mean) // Added last, so that a large mean does not swallow the fractions.
	for {
		u, v := s.Float64()-0.5, s.Float64()
		us := 0.5 - math.Abs(u)
		count := whole + math.Floor((2*a/us+b)*u+(mean-whole)+0.43)
		if us >= 0.07 && v <= surelyUnder {
			return count
		}
		if count < 0 || (us < 0.013 && v > us) {
			continue
		}
		hat := (1.1239 + 1.1328/(b-3.4)) / (a/(us*us) + b)
		if math.Log(v*hat) <= logPoissonChance(count, mean) {
			return count
		}
	}
}

// logPoissonChance uses Stirling's series for large counts, where the terms of
// the textbook formula cancel (Loader, "Fast and accurate computation of binomial
// probabilities", 2000).
func logPoissonChance(count, mean float64) float64 {
	if count < 100 {
		logFactorial, _ := math.Lgamma(count + 1)
		return count*math.Log(mean) - mean - logFactorial
	}
	square := count * count
	stirling := (1.0/12 - (1.0/360-1/(1260*square))/square) / count
	return -count*expExcess(logRatio(mean, count)) - math.Log(2*math.Pi*count)/2 - stirling
}
