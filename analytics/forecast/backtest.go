package forecast

import (
	"context"
	"fmt"
	"slices"

	"github.com/plansim/plansim/engine/random"
)

// A Score says how well the forecasts of one measure, so many weeks ahead, came true.
type Score struct {
	Weeks   int     `json:"weeks"`
	Measure Measure `json:"measure"`
	// Cuts is the number of forecasts that were scored.
	Cuts int `json:"cuts"`
	// Forecast is of this package's method, and Spreadsheet of drawing from the last twelve weeks.
	Forecast    Accuracy `json:"forecast"`
	Spreadsheet Accuracy `json:"spreadsheet"`
}

// Accuracy is a method's record.
type Accuracy struct {
	// Coverage is the share of the outcomes that lay within the 90% interval.
	Coverage float64 `json:"coverage"`
	// Loss is the mean pinball loss, in tickets, of the quantiles at [Percents]. Less is better.
	Loss float64 `json:"loss"`
}

// Percents lists the quantiles by which a forecast is told and scored.
func Percents() []int { return []int{5, 10, 25, 50, 75, 90, 95} }

func (a *Accuracy) add(outcomes Outcomes, actual float64, weight float64) {
	if outcomes.Quantile(0.05) <= actual && actual <= outcomes.Quantile(0.95) {
		a.Coverage += weight
	}
	percents := Percents()
	for _, percent := range percents {
		share := float64(percent) / 100
		miss := actual - outcomes.Quantile(share)
		a.Loss += weight * max(share*miss, (share-1)*miss) / float64(len(percents))
	}
}

// Backtest forecasts from each of the cuts, with only what was known before it, and scores that
// against what followed. The tickets must be known up to end. Each horizon, in weeks, is scored
// on the cuts that leave room for it, and is left out if none does.
func Backtest(
	ctx context.Context, tickets []Ticket, cuts []float64, end float64, horizons []int, source random.Source,
) ([]Score, error) {
	const futures = 500
	if len(horizons) == 0 || slices.Min(horizons) < 1 {
		return nil, fmt.Errorf("a backtest takes horizons of at least 1 week, not %v", horizons)
	}
	hasRoom := func(cut float64, weeks int) bool { return cut+float64(weeks) <= end+1e-9 }
	var scores []Score
	for _, weeks := range horizons {
		usable := slices.DeleteFunc(slices.Clone(cuts), func(cut float64) bool { return !hasRoom(cut, weeks) })
		for _, measure := range Measures() {
			if len(usable) > 0 {
				scores = append(scores, Score{Weeks: weeks, Measure: measure, Cuts: len(usable)})
			}
		}
	}
	longest := slices.Max(horizons)
	for i, cut := range cuts {
		model, err := Fit(tickets, cut)
		if err != nil {
			return nil, err
		}
		own := source.Sub(fmt.Sprint("cut ", i))
		ours, err := model.Simulate(ctx, own, longest, futures)
		if err != nil {
			return nil, err
		}
		theirs, observed := spreadsheet(tickets, cut, own, longest, futures), Observe(tickets, cut, longest)
		for j := range scores {
			s := &scores[j]
			if hasRoom(cut, s.Weeks) {
				actual, weight := float64(observed[s.Weeks].Of(s.Measure)), 1/float64(s.Cuts)
				s.Forecast.add(ours.After(s.Weeks, s.Measure), actual, weight)
				s.Spreadsheet.add(theirs.After(s.Weeks, s.Measure), actual, weight)
			}
		}
	}
	return scores, nil
}
