package network

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/internal/tomltext"
)

// arrivals are a renewal process, or Poisson at a rate that goes with the hour and the day.
type arrivals struct {
	gaps calibrate.Spread
	// rates are by the hour, through a day or a week. They are nil if the rate is steady.
	rates []float64
	runs  int
}

func (n *Network) fitArrivals() error {
	var gaps []float64
	var count weekCount
	a := arrivals{runs: 1}
	for i, c := range n.cases {
		count.add(c.Created + instant)
		if i > 0 && c.Run == n.cases[i-1].Run {
			gaps = append(gaps, c.Created-n.cases[i-1].Created)
		} else if i > 0 {
			a.runs++
		}
	}
	mean, sd := stat.MeanStdDev(gaps, nil)
	if len(gaps) < 2 || !(mean > instant) {
		return errors.New("the cases all began at one time, so they give no rate of arrivals; " +
			"name other columns with --from and --to")
	}
	a.gaps = calibrate.Spread{Family: "exponential", Mean: mean, CV: 1}
	// The cv of an exponential sample has a standard error of 1/√n. A coarse clock adds ties.
	cv := sd / mean
	isUneven := math.Abs(cv-1) > max(0.05, 3/math.Sqrt(float64(len(gaps)))) && mean > n.log.Step
	if isUneven && cv < 1e-4 {
		a.gaps.Family = constant
	} else if isUneven {
		a.gaps.Family, a.gaps.CV = "gamma", cv
	}
	if !isUneven || cv > 1 { // A rate that changes makes gaps more uneven, never less.
		a.rates = count.rates(mean, float64(len(gaps)/a.runs)*mean, n.log.Step)
	}
	n.arrivals = a
	return nil
}

// rates multiplies a level for each hour of the day by one for each day of the week. The span is that
// of one run, in which each hour and each day must come often enough to be compared with the others.
func (w *weekCount) rates(meanGap, span, step float64) []float64 {
	const fewestDays, fewestWeeks = 10, 3
	byHour, byDay := make([]float64, day), make([]float64, 7)
	for hour, count := range w.hours {
		byHour[hour%day] += count
		byDay[hour/day] += count
	}
	hours, days := levels(byHour, step < day && span >= fewestDays*day), levels(byDay, span >= fewestWeeks*week)
	if slices.Min(days) == slices.Max(days) {
		days = days[:1]
	}
	if len(days) == 1 && slices.Min(hours) == slices.Max(hours) {
		return nil
	}
	var rates []float64
	for _, dayLevel := range days {
		for _, hourLevel := range hours {
			rates = append(rates, dayLevel*hourLevel/meanGap)
		}
	}
	return rates
}

// levels pools neighbours until all that are left differ clearly, and by a half or more. Their mean is 1.
func levels(counts []float64, mayDiffer bool) []float64 {
	type run struct{ count, length float64 }
	runs := make([]run, len(counts))
	for i, count := range counts {
		runs[i] = run{count, 1}
	}
	for len(runs) > 1 {
		nearest, least := 0, math.Inf(1)
		for i, a := range runs[:len(runs)-1] {
			b := runs[i+1]
			x, y, both := a.count/a.length, b.count/b.length, (a.count+b.count)/(a.length+b.length)
			gap := math.Abs(x-y) / max(instant, clearDifference*math.Sqrt(both/a.length+both/b.length), min(x, y)/2)
			if gap < least {
				nearest, least = i, gap
			}
		}
		if least > 1 && mayDiffer {
			break
		}
		runs[nearest] = run{runs[nearest].count + runs[nearest+1].count, runs[nearest].length + runs[nearest+1].length}
		runs = slices.Delete(runs, nearest+1, nearest+2)
	}
	var all []float64
	for _, r := range runs {
		all = append(all, slices.Repeat([]float64{r.count / r.length}, int(r.length))...)
	}
	floats.Scale(1/stat.Mean(all, nil), all)
	return all
}

// observedHours is the time over which the cases came, in all runs together.
func (n *Network) observedHours() float64 { return n.arrivals.gaps.Mean * float64(len(n.cases)) }

func (a arrivals) write(f *tomltext.File) {
	rate := "Arrivals: " + calibrate.Rounded(week/a.gaps.Mean) + " a week, which is assumed to hold."
	if a.rates == nil {
		f.Comment("%s", rate)
		f.Line("arrivals = %s", distribution(a.gaps))
		return
	}
	f.Comment("%s The rate goes with the time of the day or the week. Apart from that, they are assumed to come at "+
		"random, not in bursts.", rate)
	f.Line("demand = [")
	for _, p := range a.periods() {
		f.Line("  { hours = %d, rate = %s },", p.hours, number(p.rate))
	}
	f.Line("]\nrepeat = true")
}

// A period is a run of hours with one rate.
type period struct {
	hours int
	rate  float64
}

func (a arrivals) periods() (all []period) {
	for hour, rate := range a.rates {
		if hour == 0 || rate != a.rates[hour-1] {
			all = append(all, period{rate: rate})
		}
		all[len(all)-1].hours++
	}
	return all
}
