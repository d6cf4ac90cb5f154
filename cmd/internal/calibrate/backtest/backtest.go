// Package backtest calibrates on the earlier part of a history, and sets what that predicts for
// the later part beside what happened.
package backtest

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/analytics/forecast"
	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/engine/random"
)

// Confidence is the share of simulated futures that an interval holds.
const Confidence = 0.9

// The number of futures falls as their tickets rise.
const (
	fewestFutures, usualFutures = 39, 999
	ticketBudget                = 2e6
	mostTicketsInAFuture        = 5e6
)

// A Result is what the command prints as JSON.
type Result struct {
	Format  int             `json:"format"`
	Columns history.Columns `json:"columns"`
	From    string          `json:"from"`
	Cut     string          `json:"cut"`
	To      string          `json:"to"`
	// Hours are from the cut to the end.
	Hours float64 `json:"hours"`
	// Tickets and Open are as known at the cut.
	Tickets     int       `json:"tickets"`
	Open        int       `json:"open"`
	People      int       `json:"people"`
	Futures     int       `json:"futures"`
	Confidence  float64   `json:"confidence"`
	Measures    []Measure `json:"measures"`
	Assumptions []string  `json:"assumptions"`
	Warnings    []string  `json:"warnings,omitempty"`
	// Experiment is what calibrate would have printed at the cut.
	Experiment string `json:"experiment"`
}

// A Measure is one thing that was predicted. A median that was not reached is nil.
type Measure struct {
	Name      string      `json:"name"`
	Unit      string      `json:"unit"`
	Predicted *float64    `json:"predicted,omitempty"`
	Interval  [2]*float64 `json:"interval"`
	Actual    *float64    `json:"actual,omitempty"`
	Naive     *float64    `json:"naive,omitempty"`
	Inside    bool        `json:"inside"`
	// Closer is "model", "naive", or empty if neither is known to be.
	Closer string `json:"closer,omitempty"`
}

// The measures of an outcome.
const (
	created = iota
	closed
	backlog
	timeToResolve
	measures
)

type outcome [measures]float64

var names = [measures][2]string{
	{"created", "tickets"}, {"closed", "tickets"}, {"backlog", "tickets"}, {"time_to_resolve", "hours"},
}

// CutAt returns the midnight by which about this share of the tickets had been created, or the very
// time if the history is only days long.
func CutAt(h history.History, share float64) float64 {
	cut := h.Tickets[int(share*float64(len(h.Tickets)))].Created
	if h.Now-h.Tickets[0].Created < 2*history.Week {
		return cut
	}
	return math.Floor(cut/history.Day) * history.Day
}

// Run fails only if the cut leaves too little on either side, or the context ends.
func Run(ctx context.Context, h history.History, cut float64, options calibrate.Options) (*Result, error) {
	return run(ctx, h, cut, options, usualFutures)
}

func run(ctx context.Context, h history.History, cut float64, options calibrate.Options, mostFutures float64) (*Result,
	error) {
	from, end := h.Tickets[0].Created, calibrate.CompleteUntil(h)
	if cut <= from || cut >= end {
		return nil, fmt.Errorf("the cut, %s, must lie within the history, which runs from %s to %s; "+
			"choose another with --cut", history.Date(cut), history.Date(from), history.Date(end))
	}
	past := h.Until(cut)
	q, err := calibrate.Fit(ctx, past, options)
	if err != nil {
		return nil, fmt.Errorf("before the cut, %s: %w; or choose a later --cut", history.Date(cut), err)
	}
	perFuture := float64(past.Open()) + (end-cut)/q.Arrivals.Mean/(1-q.Abandoned.Share)
	if perFuture > mostTicketsInAFuture {
		return nil, fmt.Errorf("at the rate before the cut, %.3g tickets would follow it, and the limit is %.3g; "+
			"choose a later --cut", perFuture, mostTicketsInAFuture)
	}
	r := &Result{
		Format: 1, Columns: h.Columns, From: history.Date(from), Cut: history.Date(cut), To: history.Date(end),
		Hours:   end - cut,
		Tickets: len(past.Tickets), Open: past.Open(), People: q.People, Confidence: Confidence,
		Futures:     int(min(max(ticketBudget/perFuture, fewestFutures), mostFutures)),
		Assumptions: q.Assumptions(), Warnings: slices.Concat(h.Notes, q.Doubts()), Experiment: q.Experiment(),
	}
	var futures [measures][]float64
	var tickets []history.Ticket
	for i := range r.Futures {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		source := random.NewSource(1, i)
		queue := estimated(q).redrawn(source.Stream("estimates"))
		if !options.Steady {
			weeks := min(math.Ceil((end-cut)/history.Week), forecast.MaxWeeks)
			drift := forecast.DrawDrift(int(weeks), source.Stream("drift"))
			queue.demand, queue.pace = newClock(drift.Demand), newClock(drift.Pace)
		}
		tickets = queue.simulate(tickets[:0], source, cut, end)
		for m, value := range measure(tickets, cut, end) {
			futures[m] = append(futures[m], value)
		}
	}
	actual, naive := measure(h.Until(end).Tickets, cut, end), carryOn(past, end)
	for m := range measures {
		r.Measures = append(r.Measures, compare(m, futures[m], actual[m], naive[m]))
	}
	return r, nil
}

// measure serves both the real tickets and the simulated ones, so that it censors them alike.
func measure(tickets []history.Ticket, cut, end float64) (o outcome) {
	for _, t := range tickets {
		if t.IsOpen() {
			o[backlog]++
		} else if t.Closed >= cut {
			o[closed]++
		}
	}
	later := tickets[history.CreatedBefore(tickets, cut):]
	o[created], o[timeToResolve] = float64(len(later)), median(later, end)
	return o
}

func median(tickets []history.Ticket, now float64) float64 {
	if hours, reached := fit.KaplanMeier(calibrate.TimesToResolve(tickets, now)).Quantile(0.5); reached {
		return hours
	}
	return history.Never
}

// carryOn is the naive forecast: tickets come and go at their past rates, and take as long as before.
func carryOn(past history.History, end float64) (o outcome) {
	scale := (end - past.Now) / (past.Now - past.Tickets[0].Created)
	open := float64(past.Open())
	o[created] = math.Round(scale * float64(len(past.Tickets)))
	o[closed] = math.Round(scale * (float64(len(past.Tickets)) - open))
	o[backlog], o[timeToResolve] = open+o[created]-o[closed], median(past.Tickets, past.Now)
	return o
}

func compare(m int, futures []float64, actual, naive float64) Measure {
	slices.Sort(futures)
	// One more future falls in each of the gaps between these with the same chance.
	tail := int(math.Round((1-Confidence)/2*float64(len(futures)+1))) - 1
	low, predicted, high := futures[tail], futures[len(futures)/2], futures[len(futures)-1-tail]
	result := Measure{
		Name: names[m][0], Unit: names[m][1], Predicted: ifReached(predicted),
		Interval: [2]*float64{ifReached(low), ifReached(high)},
		Actual:   ifReached(actual), Naive: ifReached(naive), Inside: low <= actual && actual <= high,
	}
	// Where a median was not reached, a miss is NaN or infinite, and may decide nothing.
	if modelMiss, naiveMiss := math.Abs(predicted-actual), math.Abs(naive-actual); modelMiss < naiveMiss {
		result.Closer = "model"
	} else if naiveMiss < modelMiss {
		result.Closer = "naive"
	}
	return result
}

func ifReached(x float64) *float64 {
	if x == history.Never {
		return nil
	}
	return &x
}
