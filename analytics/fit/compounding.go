package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// These say that the likelihood of a [Compounding] has no maximum.
var (
	ErrNoCompounding = errors.New("faults grow no faster than in proportion to the time, so they show no compounding")
	ErrOnlyAtLongest = errors.New("only the longest time has faults to speak of, so the curve has no finite rate")
)

// Compounding is the curve of Feng, Mookerjee and Sethi (2005, eq. 1): after a time t of
// development without coordination there are Scale × (e^(Rate × t) − 1) faults.
type Compounding struct {
	Scale float64 // k_c
	Rate  float64 // β, which is k_d times the size of the team
	// The 95% intervals are approximate. They are nil if the data are too few or too vague.
	ScaleInterval, RateInterval *[2]float64
}

// At returns the faults expected after time t.
func (c Compounding) At(t float64) float64 { return c.Scale * math.Expm1(c.Rate*t) }

// CompoundingFromPairs fits the faults that were found after separate spells of development, by
// Poisson likelihood. That estimate is consistent however the counts scatter about the curve.
func CompoundingFromPairs(ctx context.Context, times, faults []float64) (Compounding, error) {
	if err := checkPairs(times, faults); err != nil {
		return Compounding{}, err
	}
	longest, found := floats.Max(times), floats.Sum(faults)
	// With the best scale for each rate, the likelihood's slope is a difference of two weighted means.
	isRising := func(growth float64) bool {
		if ctx.Err() != nil {
			return false
		}
		var observed, expected, weights float64
		for i, t := range times {
			if t > 0 {
				u := growth * t / longest
				score, weight := t*(1-meanOfDecay(u)), math.Expm1(u)
				observed += faults[i] * score
				expected += weight * score
				weights += weight
			}
		}
		return observed/found > expected/weights*(1-1e-14)
	}
	const leastGrowth, mostGrowth = 1e-5, 100 // of Rate × longest
	growth := boundary(leastGrowth, mostGrowth, isRising)
	switch {
	case ctx.Err() != nil:
		return Compounding{}, ctx.Err()
	case !isRising(leastGrowth):
		return Compounding{}, ErrNoCompounding
	case isRising(mostGrowth):
		return Compounding{}, ErrOnlyAtLongest
	}
	c, weights := Compounding{Rate: growth / longest}, 0.0
	for _, t := range times {
		weights += math.Expm1(c.Rate * t)
	}
	c.Scale = found / weights
	c.addIntervals(times, faults)
	return c, nil
}

func checkPairs(times, faults []float64) error {
	if len(times) != len(faults) {
		return fmt.Errorf("there are %d times but %d counts of faults", len(times), len(faults))
	}
	if err := cmp.Or(checkAmounts(times), checkAmounts(faults)); err != nil {
		return err
	}
	for i, t := range times {
		if t == 0 && faults[i] > 0 {
			return fmt.Errorf("a pair has %g faults after no time at all, where the curve has none", faults[i])
		}
	}
	first := slices.IndexFunc(times, isPositive)
	if !slices.ContainsFunc(times, func(t float64) bool { return t > 0 && t != times[first] }) {
		return errors.New("the curve needs at least 2 different times above 0")
	} else if !slices.ContainsFunc(faults, isPositive) {
		return errors.New("there are no faults to fit")
	}
	return nil
}

func isPositive(x float64) bool { return x > 0 }

// addIntervals uses the sandwich variance of the parameters' logarithms. A count's variance is
// taken to be a birth process's, mean × (1 + mean/Scale), times what the residuals ask for.
func (c *Compounding) addIntervals(times, faults []float64) {
	var n, pearson float64
	var information, scatter [3]float64 // sums of weight × 1, × x and × x²
	for i, t := range times {
		if t > 0 {
			mean, x := c.At(t), c.Rate*t/-math.Expm1(-c.Rate*t)
			variance := mean * (1 + mean/c.Scale)
			n, pearson = n+1, pearson+(faults[i]-mean)*(faults[i]-mean)/variance
			for j, power := range [3]float64{1, x, x * x} {
				information[j] += mean * power
				scatter[j] += variance * power
			}
		}
	}
	if n <= 2 {
		return
	}
	determinant := information[0]*information[2] - information[1]*information[1]
	reach := distuv.StudentsT{Sigma: 1, Nu: n - 2}.Quantile(0.975) * math.Sqrt(pearson/(n-2)) / determinant
	around := func(estimate, a, b float64) *[2]float64 {
		factor := math.Exp(reach * math.Sqrt(a*a*scatter[0]+2*a*b*scatter[1]+b*b*scatter[2]))
		if factor >= 1 && factor < 1000 {
			return &[2]float64{estimate / factor, estimate * factor}
		}
		return nil
	}
	c.ScaleInterval = around(c.Scale, information[2], -information[1])
	c.RateInterval = around(c.Rate, -information[1], information[0])
}
