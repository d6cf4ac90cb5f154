package fitting

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/cmd/internal/vocabulary"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/internal/wording"
)

// Periods are the periods that have a name, in hours.
var Periods = map[string]float64{"hour": 1, "day": 24, "week": 7 * 24}

type arrivalsJSON struct {
	header
	N          int            `json:"n"`
	Reading    Reading        `json:"reading"`
	Unit       string         `json:"unit,omitempty"`
	Rate       float64        `json:"rate"`
	Period     float64        `json:"period"`
	Periods    int            `json:"periods"`
	PerPeriod  float64        `json:"per_period"`
	Poisson    bool           `json:"poisson"`
	P          float64        `json:"p"`
	Burstiness burstinessJSON `json:"burstiness"`
	Trend      trendJSON      `json:"trend"`
	ChiSquare  *chiSquareJSON `json:"chi_square,omitempty"`
	TOML       string         `json:"toml"`
}

type burstinessJSON struct {
	Dispersion float64  `json:"dispersion"`
	Detrended  float64  `json:"detrended"`
	GapCV      *float64 `json:"gap_cv,omitempty"`
	P          float64  `json:"p"`
}

type trendJSON struct {
	Slope float64 `json:"slope"`
	P     float64 `json:"p"`
}

type chiSquareJSON struct {
	Statistic float64 `json:"statistic"`
	Degrees   int     `json:"degrees_of_freedom"`
	P         float64 `json:"p"`
}

// arrivals are what was found, and the words for it.
type arrivals struct {
	fit.Arrivals
	n            int
	reading      Reading
	source       string // a sentence
	unit, period string // as in "per hour" and "per week"
	units        string // as in "the hours between"
}

func (j *job) fitArrivals(ctx context.Context) error {
	identity := tickets.Columns{From: j.Arrivals, Status: vocabulary.None, Case: j.Case}.Completed(j.file.Columns())
	if err := j.readWithFirst(ctx, identity.Names()...); err != nil {
		return err
	}
	a, err := j.readArrivals(identity)
	if err != nil {
		return err
	}
	found := arrivalsJSON{
		header: j.header(), N: a.n, Reading: a.reading, Rate: a.Rate, Period: a.Period, Periods: len(a.Counts),
		PerPeriod: a.Mean,
		Poisson:   a.P >= fit.Level, P: a.P, Trend: trendJSON{a.Slope, a.TrendP},
		Burstiness: burstinessJSON{Dispersion: a.Dispersion, Detrended: a.Detrended, P: a.DispersionP},
		TOML:       fmt.Sprintf(`{ dist = "exponential", rate = %s }`, pasted(a.Rate)),
	}
	if a.reading == asDates {
		found.Unit = "hours"
	}
	if !a.reading.isCounted() {
		found.Burstiness.GapCV = &a.GapCV
	}
	if len(a.Classes) >= 3 {
		found.ChiSquare = &chiSquareJSON{a.ChiSquare, len(a.Classes) - 2, a.ChiSquareP}
	}
	j.Kind, j.JSON, j.Chart = "arrivals", found, a.chart()
	j.describeArrivals(a, found)
	if j.DesignPath != "" {
		j.designOfRate(found)
	}
	return nil
}

const asDates Reading = "dates"

func (j *job) readArrivals(columns tickets.Columns) (a arrivals, err error) {
	if j.Reading != "" {
		return j.numberedArrivals()
	}
	times, err := tickets.Arrivals(j.table, columns)
	if err != nil {
		if _, notNumbers := j.table.Numbers(j.Arrivals); notNumbers != nil {
			return a, err
		}
		return j.numberedArrivals()
	}
	j.warn(times.Notes...)
	hours := times.Seconds[0]
	if len(hours) == 0 {
		return a, j.about(j.Arrivals, errors.New("the column has no dates"))
	}
	a = arrivals{n: len(hours), reading: asDates, unit: "hour", units: "calendar hours"}
	first, last := slices.Min(hours), slices.Max(hours)
	a.source = fmt.Sprintf("Read %q as dates, from %s to %s.", j.Arrivals, tickets.Date(first, times.Resolution),
		tickets.Date(last, times.Resolution))
	floats.AddConst(-first, hours)
	floats.Scale(1.0/3600, hours)
	a.Arrivals, err = fit.PoissonArrivals(hours, times.Resolution.Hours(), j.Period)
	if err != nil {
		return a, j.aboutPeriods(err, "in hours")
	}
	a.period = short(a.Period) + " hours"
	for name, length := range Periods {
		if a.Period == length {
			a.period = name
		}
	}
	return a, nil
}

func (j *job) numberedArrivals() (a arrivals, err error) {
	s, err := j.series(j.Arrivals, func(values []float64) Reading { return guessArrivals(j.Arrivals, values) })
	if err != nil {
		return a, err
	}
	a = arrivals{
		n: len(s.values), reading: s.reading, source: j.explain(s, j.Arrivals, "arrivals"), unit: "unit of time",
		units: "times",
	}
	if s.reading.isCounted() {
		if j.Period > 0 {
			return a, j.about(j.Arrivals,
				errors.New("these are read as counts, a period to a row; leave out --period, or give --reading gaps "+
					"or times"))
		}
		a.Arrivals, err = fit.PoissonCounts(s.values)
		if err != nil {
			return a, j.about(j.Arrivals, err)
		}
		a.n, a.unit, a.period, a.units = int(floats.Sum(s.values)), "period", "period", "periods"
		return a, nil
	}
	resolution := fit.Resolution(s.values)
	period := j.Period
	if period == 0 { // weeks mean nothing in an unknown unit
		period = (s.values[a.n-1] - s.values[0]) / max(5, math.Round(math.Sqrt(float64(a.n))))
		if resolution > 0 {
			period = max(1, math.Floor(period/resolution)) * resolution
		}
	}
	a.Arrivals, err = fit.PoissonArrivals(s.values, resolution, period)
	if err != nil {
		return a, j.aboutPeriods(err, "in the column's unit")
	}
	a.period = short(a.Period) + " units"
	return a, nil
}

func (j *job) aboutPeriods(err error, unit string) error {
	if j.Period > 0 {
		err = fmt.Errorf("%w (--period is %s; without it, one is chosen)", err, unit)
	}
	return j.about(j.Arrivals, err)
}

func (j *job) describeArrivals(a arrivals, found arrivalsJSON) {
	rate := fmt.Sprintf("%s per %s", short(a.Rate), a.unit)
	if a.period != a.unit {
		rate += fmt.Sprintf(", or %s per %s", short(a.Rate*a.Period), a.period)
	}
	j.Text.Say("%s The rate of the %s is %s. The tests count them in %s.", a.source,
		wording.Count(a.n, "arrival", "arrivals"), rate,
		wording.Count(len(a.Counts), "whole period", "whole periods"))

	first, last := a.trendAt(0), a.trendAt(float64(len(a.Counts)-1))
	shape := []string{"chi-square", "too few periods or arrivals", ""}
	if found.ChiSquare != nil {
		shape[1], shape[2] = fmt.Sprintf("%s on %s", short(a.ChiSquare),
			wording.Count(found.ChiSquare.Degrees, "degree of freedom", "degrees of freedom")), pText(a.ChiSquareP)
	}
	j.Text.Table(wording.Table{Columns: []wording.Column{
		{Title: "test"}, {Title: "found"}, {Title: "p", Numeric: true},
	}, Rows: [][]string{
		shape,
		{
			"burstiness", fmt.Sprintf("variance %s times the mean, and %s about the trend; Poisson has 1",
				short(a.Dispersion), short(a.Detrended)), pText(a.DispersionP),
		},
		{
			"trend", fmt.Sprintf("from %s to %s per %s, along a straight line", short(first), short(last), a.period),
			pText(a.TrendP),
		},
	}})

	verdict := "The arrivals are consistent with a Poisson process"
	if !found.Poisson {
		verdict = "The arrivals are not Poisson: " + a.departures()
	}
	j.Text.Say("%s (p %s). At this rate, the %s between Poisson arrivals are:", verdict, pText(a.P), a.units)
	j.Text.Verbatim(found.TOML)
	if a.DispersionP < fit.Level && !found.Poisson && (a.Detrended-1)*(a.Dispersion-1) > 0 {
		j.Text.Say("For the same rate and, over long periods, the data's burstiness, but no trend:")
		j.Text.Verbatim(fmt.Sprintf(`{ dist = "gamma", mean = %s, cv = %s }`, pasted(1/a.Rate),
			pasted(min(math.Sqrt(a.Detrended), 1000))))
	}
}

func (a arrivals) trendAt(period float64) float64 {
	return a.Mean + a.Slope*(period-float64(len(a.Counts)-1)/2)
}

func (a arrivals) departures() string {
	var ways []string
	if a.DispersionP < fit.Level && a.Dispersion < 1 {
		ways = append(ways, "they are more even than chance")
	} else if a.DispersionP < fit.Level &&
		(a.TrendP >= fit.Level || a.Detrended > 1+2*math.Sqrt(2/float64(len(a.Counts)))) {
		ways = append(ways, "they come in bursts")
	}
	if a.TrendP < fit.Level && a.Slope > 0 {
		ways = append(ways, "their rate is rising")
	} else if a.TrendP < fit.Level {
		ways = append(ways, "their rate is falling")
	}
	if ways == nil {
		return "their counts have another shape"
	}
	return strings.Join(ways, ", and ")
}

func (a arrivals) chart() chart.Chart {
	k := float64(len(a.Counts))
	low, high := poissonQuantile(a.Mean, 0.025), poissonQuantile(a.Mean, 0.975)
	poisson := chart.Series{Name: "Poisson, 95% of counts"}
	for _, x := range []float64{1, k} {
		poisson.Points = append(poisson.Points, chart.Point{X: x, Y: a.Mean, YInterval: &[2]float64{low, high}})
	}
	return chart.Chart{X: chart.Axis{Label: "period", Whole: true}, Panels: []chart.Panel{{
		Y: chart.Axis{Label: "arrivals per " + a.period, Include: []float64{0}, Whole: true},
		Series: []chart.Series{
			{
				Name: "data", Style: chart.Dots,
				Points: chart.Points(len(a.Counts),
					func(i int) (x, y float64) { return float64(i + 1), a.Counts[i] }),
			},
			poisson,
			curve("trend", 1, k, func(x float64) float64 { return max(0, a.trendAt(x-1)) }),
		},
	}}}
}

func poissonQuantile(mean, share float64) float64 {
	return float64(sort.Search(int(2*mean)+20,
		func(k int) bool { return distuv.Poisson{Lambda: mean}.CDF(float64(k)) >= share }))
}
