package fitting

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/internal/wording"
)

// With no more distinct values than this, two parameters can match their shares.
const fewestLevels = 3

type durationsJSON struct {
	header
	N         int       `json:"n"`
	Open      int       `json:"open"`
	Mean      float64   `json:"mean"`
	Median    *float64  `json:"median,omitempty"`
	Unit      string    `json:"unit,omitempty"`
	Fits      []fitJSON `json:"fits"`
	NoneFits  bool      `json:"none_fits"`
	Empirical string    `json:"empirical"`
}

type fitJSON struct {
	Dist       string             `json:"dist"`
	Parameters map[string]float64 `json:"parameters"`
	LogLik     float64            `json:"loglik"`
	AIC        float64            `json:"aic"`
	KS         float64            `json:"ks"`
	P          float64            `json:"p"`
	Mean       *float64           `json:"mean,omitempty"`
	TOML       string             `json:"toml,omitempty"`
}

// durations are a sample, where it came from, and what was found.
type durations struct {
	fit.Sample
	name      string // of the column, or of the two
	unit      string
	source    string // a sentence
	empirical string
	fits      []fit.Fit
	found     durationsJSON
}

func (j *job) fitColumn(ctx context.Context) error {
	if err := j.read(ctx, j.Column); err != nil {
		return err
	}
	values, err := j.numbers(j.Column)
	if err != nil {
		return err
	}
	negative := j.rowsWhere(values, func(x float64) bool { return x < 0 })
	zero := j.rowsWhere(values, func(x float64) bool { return x == 0 })
	d := &durations{name: j.Column}
	d.Values = slices.DeleteFunc(values, func(x float64) bool { return !(x >= 0) })
	if n := len(d.Values) + negative.Rows; 20*negative.Rows > n {
		return j.about(j.Column,
			fmt.Errorf("%d of %d values are negative (the first is on %s), and no distribution here can be; "+
				"mend or remove them",
				negative.Rows, n, j.table.Place(negative.First)))
	}
	d.Resolution = fit.Resolution(d.Values)
	j.Warnings = negative.Note(j.Warnings, j.table, "skipped %s with a negative value")
	if zero.Rows < len(d.Values) {
		half := "half the step of the values"
		if d.Resolution == 0 {
			half = "half the least other value"
		}
		j.Warnings = zero.Note(j.Warnings, j.table, "counted %s with 0 as %g, %s", d.Zero(), half)
	}
	d.source = fmt.Sprintf("%s of %q.", wording.Count(len(d.Values), "value", "values"), j.Column)
	if negative.Rows == 0 {
		d.empirical = j.empiricalColumn()
	}
	return j.fitDurations(ctx, d)
}

func (j *job) fitTickets(ctx context.Context) error {
	columns := tickets.Columns{From: j.From, To: j.To, Status: j.Status, Case: j.Case}.Completed(j.file.Columns())
	if err := j.read(ctx, columns.Names()...); err != nil {
		return err
	}
	all, err := tickets.Read(j.table, columns)
	if err != nil {
		return err
	}
	j.warn(all.Notes...)
	if j.WithoutDeclined {
		j.Warnings = all.Declined().Note(j.Warnings, j.table, "set apart %s as declined")
		all.DropDeclined()
	} else {
		j.Warnings = all.Declined().Note(j.Warnings, j.table,
			"counted %s that the file calls declined, as by Won't Do or Duplicate; --without-declined sets them apart")
	}
	d := &durations{Sample: all.Sample, name: j.From + " to " + j.To, unit: "hours"}
	closed := all.Closed()
	open := len(all.Values) - len(closed.Values)
	if j.ClosedOnly {
		d.Sample = closed
	}
	d.source = fmt.Sprintf("%s, in hours from %q to %q.", wording.Count(len(d.Values), "ticket", "tickets"), j.From,
		j.To)
	switch {
	case open == 0:
		d.source += " None is open."
	case j.ClosedOnly:
		d.source += fmt.Sprintf(" Leaving out %s makes the times look shorter than they are.",
			wording.Count(open, "open one", "open ones"))
	default:
		d.source += fmt.Sprintf(" %s open, and known only to last past %s.", wording.Count(open, "is", "are"),
			tickets.Date(all.Latest, time.Duration(all.Resolution*float64(time.Hour))))
	}
	return j.fitDurations(ctx, d)
}

func (j *job) fitDurations(ctx context.Context, d *durations) (err error) {
	j.file, j.table = nil, nil // their text is most of the memory
	d.fits, err = fit.Distributions(ctx, d.Sample)
	if err != nil {
		return j.about(d.name, err)
	}
	closed, observed := d.Closed().Values, fit.KaplanMeier(d.Sample)
	if few := 10; len(closed) < few {
		j.warn(fmt.Sprintf("the fits rest on only %d values, and the test can hardly reject any", len(closed)))
	} else if len(observed) <= fewestLevels {
		j.warn(fmt.Sprintf("the data have only %s, which many a rounded distribution could give; "+
			"empirical keeps them as they are",
			wording.Count(len(observed), "distinct value", "distinct values")))
	}
	if d.empirical == "" {
		d.empirical = empiricalValues(closed, d.Zero())
	}
	d.found = durationsJSON{
		header: j.header(), N: len(d.Values), Open: len(d.Values) - len(closed), Mean: d.Mean(), Unit: d.unit,
		Fits: make([]fitJSON, len(d.fits)), Empirical: d.empirical,
	}
	if median, reached := observed.Quantile(0.5); reached {
		d.found.Median = &median
	}
	group, ctx := errgroup.WithContext(ctx)
	for i, f := range d.fits {
		row := &d.found.Fits[i]
		*row = fitJSON{
			Dist: f.Family, Parameters: map[string]float64{}, LogLik: f.LogLik, AIC: f.AIC, KS: f.KS,
			Mean: known(f.Distribution.Mean()),
		}
		for _, p := range f.Parameters {
			row.Parameters[p.Key] = p.Value
		}
		if canBePasted(f) {
			row.TOML = f.TOML()
		}
		group.Go(func() (err error) {
			row.P, err = f.PValue(ctx, d.Sample)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	d.found.NoneFits = !slices.ContainsFunc(d.found.Fits, fitJSON.passes)
	j.Kind, j.JSON, j.Chart = "fit", d.found, d.chart(observed)
	j.describeFits(d)
	if share := largestStep(observed); share >= 0.1 && len(observed) < len(closed)/2 {
		j.Text.Say("The values are coarse: %s%% are alike. The test allows for rounding, but KS does not, and the "+
			"parameters take the values as exact.",
			wording.Fixed(100*share, 0))
	}
	j.recommend(d, len(observed) <= fewestLevels && len(closed) > fewestLevels)
	if j.DesignPath != "" {
		return j.designOfFit(d)
	}
	return nil
}

func largestStep(c fit.Curve) (largest float64) {
	before := 0.0
	for _, step := range c {
		largest, before = max(largest, step.Share-before), step.Share
	}
	return largest
}

func (f fitJSON) passes() bool { return f.P >= fit.Level }

func (j *job) describeFits(d *durations) {
	mean, median := short(d.found.Mean), "is not reached yet"
	if d.found.Median != nil {
		median = short(*d.found.Median)
	}
	if d.found.Open > 0 {
		mean, median = "at least "+mean, median+" (Kaplan–Meier)"
	}
	j.Text.Say("%s The mean is %s, and the median %s.", d.source, mean, median)
	table := wording.Table{Columns: []wording.Column{
		{Title: "family"}, {Title: "parameters"}, {Title: "median", Numeric: true}, {Title: "mean", Numeric: true},
		{Title: "AIC", Numeric: true}, {Title: "KS", Numeric: true}, {Title: "p", Numeric: true},
	}}
	for i, f := range d.fits {
		var parameters []string
		for _, p := range f.Parameters {
			parameters = append(parameters, p.Key+" "+pasted(p.Value))
		}
		table.Rows = append(table.Rows, []string{
			f.Family, strings.Join(parameters, ", "), short(f.Distribution.Quantile(0.5)), short(f.Distribution.Mean()),
			wording.Fixed(f.AIC, 1), wording.Fixed(f.KS, 3), pText(d.found.Fits[i].P),
		})
	}
	j.Text.Table(table)
}

func (j *job) recommend(d *durations, isDiscrete bool) {
	fits := d.found.Fits
	best, passing := fits[0], slices.IndexFunc(fits, fitJSON.passes)
	verdict := fmt.Sprintf("The best by AIC is %s, and the test does not reject it.", best.Dist)
	if passing < 0 {
		verdict = fmt.Sprintf("None fits: the test rejects each at the 5%% level. The best by AIC is %s.", best.Dist)
		if small := 0.02; best.KS < small {
			verdict += " It is never 2 percentage points off the data, which may be close enough."
		}
	} else if passing > 0 {
		verdict = fmt.Sprintf("The best by AIC is %s, although the test rejects it at the 5%% level.", best.Dist)
	}
	if best.TOML == "" {
		j.Text.Say("%s Its numbers are too extreme for an experiment file.", verdict)
	} else {
		j.Text.Say("%s Paste it into an experiment file:", verdict)
		j.Text.Verbatim(best.TOML)
		if longest := slices.Max(d.Values); *best.Mean > longest {
			j.Text.Say("Its mean is beyond the longest value, %s, and so rests on a tail that nobody has seen. "+
				"To leave that tail out, add truncate = %s.",
				short(longest), pasted(longest))
		}
	}
	if passing > 0 && fits[passing].TOML != "" {
		j.Text.Say("Or %s, the best that passes the test:", fits[passing].Dist)
		j.Text.Verbatim(fits[passing].TOML)
	}
	if passing < 0 || best.TOML == "" || isDiscrete {
		j.offerEmpirical(d)
	}
}

func (j *job) offerEmpirical(d *durations) {
	offer := "An empirical distribution draws from the data instead"
	if strings.HasPrefix(d.empirical, valuesStart) && d.found.N-d.found.Open > mostValues {
		offer += fmt.Sprintf(", here from the means of %d equal slices", mostValues)
	}
	if d.found.Open > 0 {
		offer += fmt.Sprintf(". It cannot carry open tickets, so it leaves out %s and makes the times look too short",
			wording.Count(d.found.Open, "ticket", "tickets"))
	}
	j.Text.Say("%s:", offer)
	j.Text.Verbatim(d.empirical)
}

// chart sets the distribution functions beside the data's.
func (d *durations) chart(observed fit.Curve) chart.Chart {
	const steps = 200
	least, most := observed[0].Value, slices.Max(d.Values)
	data := chart.Series{Name: "data", Style: chart.Steps,
		Points: chart.Points(len(observed)+2, func(i int) (x, y float64) {
			switch {
			case i == 0:
				return least, 0
			case i > len(observed):
				return most, observed.At(most)
			}
			return observed[i-1].Value, observed[i-1].Share
		})}
	shares := chart.Panel{
		Y:      chart.Axis{Label: "share at most this", Percent: true, Include: []float64{0, 1}},
		Series: []chart.Series{data},
	}
	for _, f := range d.fits {
		shares.Series = append(shares.Series,
			chart.Series{Name: f.Family, Points: chart.Points(steps+1, func(i int) (x, y float64) {
				x = least * math.Pow(most/least, float64(i)/steps)
				return x, f.Distribution.CDF(x)
			})})
	}
	label := d.name
	if d.unit != "" {
		label += " (" + d.unit + ")"
	}
	return chart.Chart{X: chart.Axis{Label: label, Log: true}, Panels: []chart.Panel{shares}}
}
