package fitting

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/internal/wording"
)

type growthJSON struct {
	header
	Curve      string  `json:"curve"`
	Reading    Reading `json:"reading"`
	N          int     `json:"n"`
	Found      float64 `json:"found"`
	Until      float64 `json:"until"`
	Clock      string  `json:"clock,omitempty"`
	NoEstimate string  `json:"no_estimate,omitempty"`
	*growthEstimate
}

type growthEstimate struct {
	Total         float64  `json:"total"`
	Rate          float64  `json:"rate"`
	Remaining     float64  `json:"remaining"`
	RemainingLow  float64  `json:"remaining_low"`
	RemainingHigh *float64 `json:"remaining_high,omitempty"`
	LogLik        float64  `json:"loglik"`
	AIC           float64  `json:"aic"`
	Dispersion    float64  `json:"dispersion,omitempty"`
}

func (j *job) fitGrowth(ctx context.Context) error {
	clock := j.findClock()
	if err := j.readWithFirst(ctx, j.Faults, clock.column); err != nil {
		return err
	}
	s, err := j.series(j.Faults, func(values []float64) Reading {
		r := guessFaults(j.Faults, values)
		if clock.isChosen && !r.isCounted() {
			return map[Reading]Reading{asGaps: asCounts, asTimes: asTotals}[r]
		} else if j.Until > 0 && r.isCounted() && !clock.isChosen {
			return map[Reading]Reading{asCounts: asGaps, asTotals: asTimes}[r]
		}
		return r
	})
	if err != nil {
		return err
	}
	s.ends, err = j.periodEnds(clock, s)
	if err != nil {
		return err
	}
	found := growthJSON{header: j.header(), Curve: "goel-okumoto", Reading: s.reading, N: len(s.values)}
	unit := "unit of time"
	if s.ends != nil {
		found.Clock, unit = clock.column, fmt.Sprintf("unit of %q", clock.column)
		if j.table.HasDates(clock.column) {
			unit = "day"
		}
	} else if s.reading.isCounted() {
		unit = "period"
	}
	g, err := j.growth(s, &found)
	j.Kind, j.Chart = "faults", growthChart(s, found.Until)
	switch {
	case errors.Is(err, fit.ErrNoSlowdown), errors.Is(err, fit.ErrAllAtOnce):
		found.NoEstimate = err.Error()
		j.Text.Say("There is no Goel–Okumoto estimate: %v. These data cannot tell how many faults remain.", err)
	case err != nil:
		return j.about(j.Faults, err)
	default:
		found.growthEstimate = &growthEstimate{
			Total: g.Total, Rate: g.Rate, Remaining: g.Remaining, RemainingLow: g.RemainingInterval[0],
			RemainingHigh: known(g.RemainingInterval[1]),
			LogLik:        g.LogLik, AIC: 4 - 2*g.LogLik, Dispersion: g.Dispersion,
		}
		j.describeGrowth(g, unit)
		panel := &j.Chart.Panels[0]
		panel.Series = append(panel.Series, curve("Goel–Okumoto", 0, 1.25*found.Until, g.At))
		if g.Remaining < 2*found.Found { // or it would squash the data
			panel.Levels = []chart.Mark{{At: g.Total, Label: "total"}}
		}
	}
	j.JSON = found
	return nil
}

// growth also fills in and says what was observed.
func (j *job) growth(s series, found *growthJSON) (fit.Growth, error) {
	if s.reading.isCounted() {
		found.Found, found.Until = floats.Sum(s.values), float64(len(s.values))
		j.Text.Say("%s %s faults were found in %s.", j.explain(s, j.Faults, "faults"), wording.Plain(found.Found, 0),
			wording.Count(found.N, "period", "periods"))
		if j.Until > 0 {
			return fit.Growth{},
				errors.New("--until is for times of failures; for periods in which none was found, add rows")
		}
		if s.ends != nil {
			found.Until = s.ends[len(s.ends)-1]
			return fit.GrowthFromPeriods(s.values, s.ends)
		}
		return fit.GrowthFromCounts(s.values)
	}
	last := s.values[len(s.values)-1]
	found.Found, found.Until = float64(found.N), max(last, j.Until)
	end := "; if the test went on after the last, give its end with --until"
	if j.Until > 0 {
		end = ""
	}
	j.Text.Say("%s There were %s by the time %s%s.", j.explain(s, j.Faults, "failures"),
		wording.Count(found.N, "failure", "failures"), wording.Plain(found.Until, 0), end)
	if j.Until > 0 && j.Until < last*(1-1e-9) { // a sum of gaps has rounding errors
		return fit.Growth{}, fmt.Errorf("--until %g is before the last failure, at %g; "+
			"count it from the start of the test", j.Until, last)
	}
	return fit.GrowthFromFailures(s.values, found.Until)
}

func (j *job) describeGrowth(g fit.Growth, unit string) {
	j.Text.Say("The Goel–Okumoto curve expects total × (1 − exp(−rate × t)) faults by the time t:")
	j.Text.Table(wording.Table{Columns: []wording.Column{{}, {}}, Rows: [][]string{
		{"total", wording.Plain(g.Total, 0) + " faults"},
		{"rate", pasted(g.Rate) + " per " + unit},
		{"log-likelihood", wording.Plain(g.LogLik, 0)},
	}})
	faults := func(x float64) string { return wording.Fixed(x, 1) }
	interval := fmt.Sprintf("%s to %s", faults(g.RemainingInterval[0]), faults(g.RemainingInterval[1]))
	if math.IsInf(g.RemainingInterval[1], 1) {
		interval = faults(g.RemainingInterval[0]) + " or more; the slowdown may be mere chance"
	}
	doubt := ""
	if g.Dispersion > 1.5 {
		doubt = fmt.Sprintf(" The counts scatter %s times as much as the model allows. "+
			"The interval is widened for that, but the curve may have the wrong shape.", wording.Fixed(g.Dispersion, 1))
	}
	j.Text.Say("%s faults are expected to remain (95%% interval: %s).%s", faults(g.Remaining), interval, doubt)
}

func growthChart(s series, until float64) chart.Chart {
	n, label := len(s.values), "time"
	data := chart.Series{Name: "data", Style: chart.Steps}
	at := func(i int) (x, y float64) { return s.values[i], float64(i + 1) }
	if s.reading.isCounted() {
		totals := floats.CumSum(slices.Clone(s.values), s.values)
		label, at = "period", func(i int) (x, y float64) { return float64(i + 1), totals[i] }
		if s.ends != nil {
			label, at = "time", func(i int) (x, y float64) { return s.ends[i], totals[i] }
		}
	}
	data.Points = chart.Points(n+2, func(i int) (x, y float64) {
		if i > 0 {
			x, y = at(min(i, n) - 1)
		}
		if i > n {
			x = until
		}
		return x, y
	})
	return chart.Chart{
		X:      chart.Axis{Label: label},
		Panels: []chart.Panel{{Y: chart.Axis{Label: "faults found", Whole: true}, Series: []chart.Series{data}}},
	}
}
