package forecasting

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/forecast"
	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/cmd/internal/terminal"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/internal/wording"
)

const (
	mostCuts = 50
	// fewestSpans is how many horizons must fit end to end into the scored past, for a score to mean much.
	fewestSpans = 5
)

// A Backtest is what the command prints as JSON under --backtest.
type Backtest struct {
	Format int    `json:"format"`
	AsOf   string `json:"as_of"`
	// Cuts are the days from which a forecast was made.
	Cuts   []string         `json:"cuts"`
	Scores []forecast.Score `json:"scores"`
	// Coverage is the forecast's mean over the scores, and LossRatio the geometric mean of its
	// loss as a share of the spreadsheet's.
	Coverage            float64  `json:"coverage"`
	SpreadsheetCoverage float64  `json:"spreadsheet_coverage"`
	LossRatio           float64  `json:"loss_ratio"`
	Warnings            []string `json:"warnings,omitempty"`
}

// RunBacktest scores the forecast on the history before AsOf. It fails if that leaves no room for one cut.
func RunBacktest(ctx context.Context, h history.History, q Question) (*Backtest, error) {
	h = h.Until(min(q.AsOf, midnightAfter(h.Now)))
	first, end, err := scoredSpan(h, q.Weeks[0])
	if err != nil {
		return nil, err
	}
	b := &Backtest{Format: format, AsOf: history.Date(q.AsOf)}
	weeks := math.Floor((end - first) / history.Week)
	step := max(1, math.Ceil((weeks-float64(q.Weeks[0])+1)/mostCuts))
	var cuts []float64
	for cut := -weeks; cut <= -float64(q.Weeks[0]); cut += step {
		cuts = append(cuts, cut)
		b.Cuts = append(b.Cuts, history.Date(end+cut*history.Week))
	}
	b.Scores, err = forecast.Backtest(ctx, inWeeks(h.Tickets, end, false), cuts, 0, q.Weeks, random.NewSource(1, 0))
	if err != nil {
		return nil, err
	}
	b.summarise()
	if i := slices.IndexFunc(q.Weeks, func(horizon int) bool { return fewestSpans*horizon > int(weeks) }); i >= 0 {
		b.Warnings = append(b.Warnings, fmt.Sprintf("this history is too short to trust a score from %s ahead on: "+
			"%s can be scored, and that takes %d", weeksText(q.Weeks[i]), weeksText(int(weeks)),
			fewestSpans*q.Weeks[i]))
	}
	return b, nil
}

// scoredSpan runs from when there is enough to learn from, to the last midnight up to which all tickets are known.
func scoredSpan(h history.History, horizon int) (first, end float64, err error) {
	if len(h.Tickets) > fewestClosed {
		first = max(h.Tickets[0].Created+fewestWeeks*history.Week, h.Tickets[fewestClosed].Created)
		end = math.Floor(calibrate.CompleteUntil(h)/history.Day) * history.Day
	}
	if end-first < float64(horizon)*history.Week {
		return 0, 0, fmt.Errorf("this history is too short for a backtest, which takes %d weeks and %d tickets to "+
			"learn from, and then %s to predict; export a longer one", fewestWeeks, fewestClosed, weeksText(horizon))
	}
	return first, end, nil
}

func (b *Backtest) summarise() {
	const least = 0.01 // of a ticket, so that two perfect scores tie
	n, logRatio := float64(len(b.Scores)), 0.0
	for _, s := range b.Scores {
		b.Coverage += s.Forecast.Coverage / n
		b.SpreadsheetCoverage += s.Spreadsheet.Coverage / n
		logRatio += math.Log(max(s.Forecast.Loss, least)/max(s.Spreadsheet.Loss, least)) / n
	}
	b.LossRatio = math.Exp(logRatio)
}

var measureLabels = map[forecast.Measure]string{
	forecast.Created: "created", forecast.Closed: "closed",
	forecast.Backlog: "backlog", forecast.ClosedOfOpen: "closed of the open",
}

// Text leads with how the two methods compare over all.
func (b *Backtest) Text() *terminal.Document {
	share := func(x float64) string { return wording.Fixed(100*x, 0) + "%" }
	comparison := share(1-b.LossRatio) + " less"
	if b.LossRatio > 1 {
		comparison = share(b.LossRatio-1) + " more"
	}
	d := new(terminal.Document)
	d.Say("From %s between %s and %s, the forecast's 90%% intervals held %s of the outcomes, and the "+
		"spreadsheet's %s. The forecast's loss was %s than the spreadsheet's.",
		wording.Count(len(b.Cuts), "cut", "cuts"), b.Cuts[0], b.Cuts[len(b.Cuts)-1],
		share(b.Coverage), share(b.SpreadsheetCoverage), comparison)

	t := wording.Table{Columns: []wording.Column{{Title: "weeks", Numeric: true}, {}}}
	for _, title := range []string{"cuts", "held", "spreadsheet held", "loss", "spreadsheet's loss"} {
		t.Columns = append(t.Columns, wording.Column{Title: title, Numeric: true})
	}
	for _, s := range b.Scores {
		t.Add(number(s.Weeks), measureLabels[s.Measure], number(s.Cuts),
			share(s.Forecast.Coverage), share(s.Spreadsheet.Coverage),
			wording.Fixed(s.Forecast.Loss, 1), wording.Fixed(s.Spreadsheet.Loss, 1))
	}
	d.Table(t)
	d.Say("The spreadsheet draws each coming week from the last twelve. The loss is the pinball loss of seven " +
		"quantiles, in tickets; less is better. The forecasts of nearby cuts overlap, so they err together.")
	return d
}
