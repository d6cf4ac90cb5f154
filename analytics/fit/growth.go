package fit

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/internal/numeric"
)

// These say that the likelihood of a [Growth] has no maximum. The data are not at fault.
var (
	ErrNoSlowdown = errors.New("faults are not being found any more slowly than at first, " +
		"so the curve has no finite total")
	ErrAllAtOnce = errors.New("all faults were found at the very start, so the curve has no finite rate")
)

// Growth is the curve of Goel and Okumoto (IEEE Transactions on Reliability 28, 1979):
// by time t, Total × (1 − e^(−Rate × t)) faults are expected to have been found.
type Growth struct {
	Total, Rate, LogLik float64
	// Remaining is how many faults are expected to be left, with its 95% profile-likelihood
	// interval. The upper end is +Inf if the data cannot rule out a steady stream of faults.
	Remaining         float64
	RemainingInterval [2]float64
	// Dispersion is the variance of counts about the curve, over what a Poisson process would give.
	// Above 1 it widens the interval. It is 0 if it is not known.
	Dispersion float64
}

// At returns the faults expected to be found by time t.
func (g Growth) At(t float64) float64 { return -g.Total * math.Expm1(-g.Rate*t) }

// GrowthFromCounts fits the faults found in periods of equal length. Its unit of time is the period.
func GrowthFromCounts(counts []float64) (Growth, error) {
	ends := make([]float64, len(counts))
	for i := range ends {
		ends[i] = float64(i + 1)
	}
	return GrowthFromPeriods(counts, ends)
}

// GrowthFromPeriods fits the faults found in periods of any length. The first period starts at 0, and
// each other where the one before it ends.
func GrowthFromPeriods(counts, ends []float64) (Growth, error) {
	if err := cmp.Or(checkAmounts(counts), checkAmounts(ends)); err != nil {
		return Growth{}, err
	} else if len(counts) != len(ends) {
		return Growth{}, fmt.Errorf("there are %d counts, but %d ends of periods", len(counts), len(ends))
	}
	var found, waited, logFactorials, end float64
	foundIn := map[float64]float64{} // by the length of the period
	for i, c := range counts {
		if ends[i] < end || (ends[i] == end && c > 0) {
			return Growth{}, fmt.Errorf("period %d ends at %g, and so has no time in which to find faults", i+1,
				ends[i])
		}
		if c > 0 {
			foundIn[ends[i]-end] += c
		}
		logFactorial, _ := math.Lgamma(c + 1)
		found, waited, logFactorials, end = found+c, waited+c*end, logFactorials+logFactorial, ends[i]
	}
	if len(counts) < 2 || found < 2 {
		return Growth{}, fmt.Errorf("the curve needs at least 2 periods and 2 faults, not %d and %g", len(counts),
			found)
	}
	lengths := slices.Sorted(maps.Keys(foundIn))
	overFaults := func(f func(length float64) float64) (mean float64) {
		for _, length := range lengths {
			mean += foundIn[length] / found * f(length)
		}
		return mean
	}
	d := discoveries{found: found, end: end, meanWait: waited / found / end}
	d.expectedWait = func(decay float64) float64 {
		within := func(length float64) float64 { return meanOfDecay(decay*length/end) * length / end }
		return meanOfDecay(decay) - overFaults(within)
	}
	d.logStart = func(decay float64) float64 {
		return overFaults(func(length float64) float64 { return math.Log(-math.Expm1(-decay * length / end)) })
	}
	g, err := d.estimate()
	if err != nil {
		return g, err
	}
	g.LogLik -= logFactorials
	g.Dispersion = g.dispersion(counts, ends, found)
	g.RemainingInterval = d.interval(g)
	return g, nil
}

// dispersion pools periods that expect less than a fault, or one late fault would outweigh all the rest.
func (g Growth) dispersion(counts, ends []float64, found float64) float64 {
	var pearson, pools, observed, before float64
	for i, c := range counts {
		observed += c
		if now := g.At(ends[i]); (now-before >= 1 && found-now >= 1) || i == len(counts)-1 {
			pearson += (observed - now + before) * (observed - now + before) / (now - before)
			pools, observed, before = pools+1, 0, now
		}
	}
	if pools <= 2 {
		return 0
	}
	return pearson / (pools - 2)
}

// GrowthFromFailures fits the times of failures, counted from the start of a test that went on until end.
func GrowthFromFailures(times []float64, end float64) (Growth, error) {
	if len(times) < 2 {
		return Growth{}, fmt.Errorf("the curve needs at least 2 failures, not %d", len(times))
	}
	if err := cmp.Or(checkAmounts(times), checkAmounts([]float64{end})); err != nil {
		return Growth{}, err
	}
	if last := floats.Max(times); end < last {
		return Growth{}, fmt.Errorf("the test cannot end at %g, before its last failure at %g", end, last)
	} else if last == 0 {
		return Growth{}, ErrAllAtOnce
	}
	found := float64(len(times))
	d := discoveries{
		found: found, end: end, meanWait: floats.Sum(times) / found / end,
		expectedWait: meanOfDecay,
		logStart:     func(decay float64) float64 { return math.Log(decay / end) },
	}
	g, err := d.estimate()
	if err == nil {
		g.RemainingInterval = d.interval(g)
	}
	return g, err
}

// discoveries are all that the likelihood needs. Its functions take the decay, which is Rate × end.
type discoveries struct {
	found, end float64
	// meanWait is the mean time to a failure, or to the start of its period, as a share of end.
	meanWait     float64
	expectedWait func(decay float64) float64
	// logStart is the log-likelihood of one fault's being found at the start.
	logStart func(decay float64) float64
}

// The range of the decay. Below it the total is a million times what was found.
const leastDecay, mostDecay = 1e-6, 1e70

// meanOfDecay returns the mean of a density on [0, 1] that falls like e^(−u x).
func meanOfDecay(u float64) float64 {
	if u < 1e-3 {
		return 0.5 - u/12 + u*u*u/720
	}
	return 1/u - 1/math.Expm1(u)
}

// profile returns the log-likelihood with the best total for this decay.
func (d discoveries) profile(decay float64) float64 {
	return d.found * (math.Log(d.found/-math.Expm1(-decay)) + d.logStart(decay) - decay*d.meanWait - 1)
}

func (d discoveries) estimate() (Growth, error) {
	if d.meanWait == 0 {
		return Growth{}, ErrAllAtOnce
	} else if d.meanWait >= d.expectedWait(leastDecay) {
		return Growth{}, ErrNoSlowdown
	}
	decay := boundary(leastDecay, mostDecay, func(u float64) bool { return d.expectedWait(u) > d.meanWait })
	remaining := d.found / math.Expm1(decay)
	return Growth{Total: d.found + remaining, Rate: decay / d.end, LogLik: d.profile(decay), Remaining: remaining}, nil
}

// interval walks round the region of likely curves, and returns the fewest and most faults that they leave.
func (d discoveries) interval(g Growth) [2]float64 {
	const steps = 200
	best := g.Rate * d.end
	floor := d.profile(best) - max(1, g.Dispersion)*distuv.ChiSquared{K: 1}.Quantile(0.95)/2
	isLikely := func(decay float64) bool { return d.profile(decay) >= floor }
	slowest, fastest := boundary(best, leastDecay, isLikely), boundary(best, mostDecay, isLikely)
	fewest, most := g.Remaining, g.Remaining
	for i := range steps + 1 {
		decay := slowest + (fastest-slowest)*(1-math.Cos(math.Pi*float64(i)/steps))/2
		slack := d.profile(decay) - floor
		// A ratio scales the number that should have been found.
		fits := func(ratio float64) bool { return d.found*(ratio-1-math.Log(ratio)) <= slack }
		remaining := d.found / math.Expm1(decay)
		fewest, most = min(fewest, remaining*boundary(1, 1e-9, fits)), max(most, remaining*boundary(1, 1e9, fits))
	}
	if isLikely(leastDecay) {
		most = math.Inf(1)
	}
	return [2]float64{fewest, most}
}

// boundary finds where a condition stops holding, on the way up or down from inside.
func boundary(inside, outside float64, holds func(float64) bool) float64 {
	if outside < inside {
		return numeric.FirstWhere(outside, inside, holds)
	}
	return numeric.FirstWhere(inside, outside, func(x float64) bool { return !holds(x) })
}
