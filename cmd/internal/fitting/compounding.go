package fitting

import (
	"cmp"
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

type compoundingJSON struct {
	header
	Curve      string      `json:"curve"`
	N          int         `json:"n"`
	TeamSize   float64     `json:"team_size"`
	NoEstimate string      `json:"no_estimate,omitempty"`
	Scale      float64     `json:"k_c,omitempty"`
	ScaleCI    *[2]float64 `json:"k_c_ci,omitempty"`
	Rate       float64     `json:"k_d,omitempty"`
	RateCI     *[2]float64 `json:"k_d_ci,omitempty"`
	TOML       string      `json:"toml,omitempty"`
}

func (j *job) fitCompounding(ctx context.Context) error {
	efforts, faults, err := j.readPairs(ctx)
	if err != nil {
		return err
	}
	found := compoundingJSON{header: j.header(), Curve: "feng", N: len(faults), TeamSize: cmp.Or(j.TeamSize, 1)}
	source := fmt.Sprintf("the hours of a team of %g", j.TeamSize)
	if j.TeamSize == 0 {
		source = "person-hours; if it is the hours of a whole team, give --team-size"
	}
	j.Text.Say("%s of development time and faults. Read %q as %s.", wording.Count(found.N, "pair", "pairs"), j.Time,
		source)
	floats.Scale(found.TeamSize, efforts)

	c, err := fit.CompoundingFromPairs(ctx, efforts, faults)
	panel := chart.Panel{
		Y: chart.Axis{Label: "faults", Include: []float64{0}}, Series: []chart.Series{scatter(efforts, faults)},
	}
	switch {
	case errors.Is(err, fit.ErrNoCompounding):
		slope := floats.Sum(faults) / floats.Sum(efforts)
		found.NoEstimate = err.Error()
		j.Text.Say("There is no estimate of k_c and k_d: %v. Only their product is known: %s faults per person-hour.",
			err, short(slope))
		panel.Series = append(panel.Series,
			curve("in proportion", 0, slices.Max(efforts), func(x float64) float64 { return slope * x }))
	case errors.Is(err, fit.ErrOnlyAtLongest):
		found.NoEstimate = err.Error()
		j.Text.Say("There is no estimate of k_c and k_d: %v.", err)
	case err != nil:
		return j.about(j.Faults, err)
	default:
		lines := []string{"fault_scale = " + pasted(c.Scale), "fault_compounding = " + pasted(c.Rate)}
		found.Scale, found.ScaleCI, found.Rate, found.RateCI, found.TOML = c.Scale, c.ScaleInterval, c.Rate,
			c.RateInterval, lines[0]+"\n"+lines[1]
		j.Text.Say("Feng's curve expects k_c × (exp(k_d × person-hours) − 1) faults:")
		j.Text.Table(wording.Table{Columns: []wording.Column{{}, {Title: "estimate"}, {Title: "95% interval"}},
			Rows: [][]string{
				{"k_c", short(c.Scale), intervalText(c.ScaleInterval)},
				{"k_d", short(c.Rate), intervalText(c.RateInterval)},
			}})
		j.Text.Say("Paste both under [parameters]; a larger k_c goes with a smaller k_d:")
		j.Text.Verbatim(lines...)
		panel.Series = append(panel.Series, curve("Feng's curve", 0, slices.Max(efforts), c.At))
	}
	j.Kind, j.JSON = "faults", found
	j.Chart = chart.Chart{
		X: chart.Axis{Label: "development (person-hours)", Include: []float64{0}}, Panels: []chart.Panel{panel},
	}
	return nil
}

func (j *job) readPairs(ctx context.Context) (times, faults []float64, err error) {
	if err := j.read(ctx, j.Time, j.Faults); err != nil {
		return nil, nil, err
	}
	allTimes, err := j.amounts(j.Time)
	if err != nil {
		return nil, nil, err
	}
	allFaults, err := j.amounts(j.Faults)
	if err != nil {
		return nil, nil, err
	}
	for row, t := range allTimes {
		if t == 0 && allFaults[row] > 0 {
			return nil, nil, j.about(j.Time,
				fmt.Errorf("%s has faults after a time of 0, where the curve has none; mend or remove it",
					j.table.Place(row)))
		} else if !math.IsNaN(t + allFaults[row]) {
			times, faults = append(times, t), append(faults, allFaults[row])
		}
	}
	return times, faults, nil
}

func intervalText(interval *[2]float64) string {
	if interval == nil {
		return "too wide to give"
	}
	return short(interval[0]) + " to " + short(interval[1])
}

// scatter draws the pairs, or evenly spaced ones if they are many.
func scatter(xs, ys []float64) chart.Series {
	shown := min(len(xs), chart.MostPoints)
	return chart.Series{Name: "data", Style: chart.Dots, Points: chart.Points(shown, func(i int) (x, y float64) {
		return xs[i*len(xs)/shown], ys[i*len(xs)/shown]
	})}
}
