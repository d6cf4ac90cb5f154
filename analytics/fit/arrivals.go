package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	fewestArrivals = 5
	fewestPeriods  = 4
	mostPeriods    = 1_000_000
	mostPerPeriod  = 1e7
)

// Arrivals describes a stream of events, and tests it against a Poisson process of constant rate.
type Arrivals struct {
	// Rate is per unit of time, over the whole Span from the first arrival to just after the last.
	Rate, Span float64
	// GapCV is the coefficient of variation of the times between arrivals; 1 if Poisson.
	GapCV float64
	// Counts has the arrivals in each whole Period from the first arrival on, and Mean their average.
	Period float64
	Counts []float64
	Mean   float64
	// Dispersion is the variance of the counts over their mean: 1 if Poisson, and more if bursty.
	// Detrended is the same about the trend.
	Dispersion, Detrended, DispersionP float64
	// Slope is how much the count grows from one period to the next, by least squares.
	Slope, TrendP float64
	// Classes sort the periods by their counts. Pearson's test of them needs three;
	// with fewer, ChiSquare is 0 and ChiSquareP is 1.
	Classes               []Class
	ChiSquare, ChiSquareP float64
	// P joins the tests by Bonferroni's rule. Below [Level], the arrivals are not Poisson.
	P float64
}

// A Class is the periods that had From arrivals or more, but fewer than the next class.
type Class struct{ From, Observed, Expected float64 }

// PoissonArrivals examines the times of arrivals, in any order, from a clock with this resolution
// (0 if exact). If period is 0 the times are taken as hours, and it counts by the longest of week,
// day and hour that gives 12 periods. Weeks hide the rhythm of nights and weekends.
func PoissonArrivals(times []float64, resolution, period float64) (Arrivals, error) {
	if len(times) < fewestArrivals {
		return Arrivals{}, fmt.Errorf("a test of arrivals needs at least %d, not %d", fewestArrivals, len(times))
	}
	times = slices.Sorted(slices.Values(times))
	n, extent := float64(len(times)), times[len(times)-1]-times[0]
	if extent == 0 {
		return Arrivals{}, errors.New("all arrivals are at the same time, so they have no rate")
	} else if !(extent >= smallest && extent <= largest) {
		return Arrivals{}, fmt.Errorf("the arrivals span %g; that must be from %g to %g", extent, smallest, largest)
	}
	a := Arrivals{Span: extent + max(resolution, extent/(n-1)), Period: period}
	a.Rate = n / a.Span
	if period == 0 {
		a.Period = naturalPeriod(a.Span, resolution)
	} else if ticks := period / resolution; resolution > 0 && math.Abs(ticks-math.Round(ticks)) > 1e-3*ticks {
		return Arrivals{}, fmt.Errorf("the period, %g, must be a multiple of the clock's step, %g", period, resolution)
	}
	const slack = 1e-9 // keeps an arrival on the stroke of a period in that period
	periods := math.Floor(a.Span/a.Period + slack)
	if !(periods >= fewestPeriods && periods <= mostPeriods) {
		return Arrivals{}, fmt.Errorf(
			"the arrivals span %.6g whole periods of %g, and the test needs from %d to a million",
			periods,
			a.Period,
			fewestPeriods,
		)
	}
	a.Counts = make([]float64, int(periods))
	gaps := make([]float64, len(times)-1)
	for i, t := range times {
		if k := int((t - times[0] + max(resolution/2, slack*a.Period)) / a.Period); k < len(a.Counts) {
			a.Counts[k]++
		}
		if i > 0 {
			gaps[i-1] = t - times[i-1]
		}
	}
	meanGap, sdGap := stat.MeanStdDev(gaps, nil)
	a.GapCV = sdGap / meanGap
	a.test()
	return a, nil
}

// PoissonCounts examines arrivals that are already counted by period, in order. The period is the
// unit of time, and GapCV is not known.
func PoissonCounts(counts []float64) (Arrivals, error) {
	if err := checkAmounts(counts); err != nil {
		return Arrivals{}, err
	}
	k, total := float64(len(counts)), floats.Sum(counts)
	if k < fewestPeriods || total < fewestArrivals {
		return Arrivals{}, fmt.Errorf("a test of arrivals needs at least %d in %d periods, not %g in %g",
			fewestArrivals, fewestPeriods, total, k)
	} else if total/k > mostPerPeriod {
		return Arrivals{}, fmt.Errorf("there are %g arrivals to a period; the limit is %g", total/k, mostPerPeriod)
	}
	a := Arrivals{Rate: total / k, Span: k, Period: 1, Counts: counts}
	a.test()
	return a, nil
}

func (a *Arrivals) test() {
	a.testSpreadAndTrend()
	tests := 2.0
	a.testClasses()
	if len(a.Classes) >= 3 {
		tests++
	}
	a.P = min(1, tests*min(a.DispersionP, a.TrendP, a.ChiSquareP))
}

func naturalPeriod(span, resolution float64) float64 {
	const enough = 12
	for _, hours := range []float64{7 * 24, 24, 1} {
		ticks := hours / resolution
		fitsClock := resolution == 0 || math.Abs(ticks-math.Round(ticks)) < 1e-6*ticks
		if span >= enough*hours && fitsClock {
			return hours
		}
	}
	if resolution > 0 {
		return max(1, math.Floor(span/enough/resolution)) * resolution
	}
	return span / enough
}

func (a *Arrivals) testSpreadAndTrend() {
	k := float64(len(a.Counts))
	mean, variance := stat.MeanVariance(a.Counts, nil)
	a.Mean, a.Dispersion = mean, variance/mean
	chi := distuv.ChiSquared{K: k - 1}
	a.DispersionP = min(1, 2*min(chi.CDF((k-1)*a.Dispersion), chi.Survival((k-1)*a.Dispersion)))

	squares := k * (k*k - 1) / 12
	for i, c := range a.Counts {
		a.Slope += (float64(i) - (k-1)/2) * (c - mean) / squares
	}
	residual := max(0, (k-1)*variance-a.Slope*a.Slope*squares) / (k - 2)
	a.Detrended = residual / mean
	// Bursts widen the error of the slope. Counts that are more even than chance do not narrow it.
	t := math.Abs(a.Slope) / math.Sqrt(max(residual, mean)/squares)
	a.TrendP = 2 * distuv.StudentsT{Sigma: 1, Nu: k - 2}.CDF(-t)
}

// testClasses is the chi-square test of counts per period, in classes that expect five periods or more.
func (a *Arrivals) testClasses() {
	const fewestExpected = 5
	k, poisson := float64(len(a.Counts)), distuv.Poisson{Lambda: a.Mean}
	enough := max(fewestExpected, k/50)
	a.Classes = []Class{{Expected: k}}
	below := 0.0 // the periods that the finished classes expect
	for c := max(0, math.Floor(a.Mean-8*math.Sqrt(a.Mean))); ; c++ {
		within := k * poisson.CDF(c)
		if k-within < fewestExpected {
			break
		}
		if within-below >= enough {
			a.Classes[len(a.Classes)-1].Expected = within - below
			a.Classes, below = append(a.Classes, Class{From: c + 1, Expected: k - within}), within
		}
	}
	for _, c := range a.Counts {
		i := len(a.Classes) - 1
		for a.Classes[i].From > c {
			i--
		}
		a.Classes[i].Observed++
	}
	a.ChiSquareP = 1
	if len(a.Classes) >= 3 {
		for _, c := range a.Classes {
			a.ChiSquare += (c.Observed - c.Expected) * (c.Observed - c.Expected) / c.Expected
		}
		a.ChiSquareP = distuv.ChiSquared{K: float64(len(a.Classes) - 2)}.Survival(a.ChiSquare)
	}
}
