// Package forecasting turns a tracker's history into the answers of the forecast command.
package forecasting

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/plansim/plansim/analytics/forecast"
	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/engine/random"
)

const (
	format  = 1
	futures = 1000
	// completionWeeks is how long a completion is waited for, unless a horizon is longer.
	completionWeeks = 104
)

// A Question is what the user asks of a history.
type Question struct {
	// AsOf is when the forecast starts, on the tickets' clock.
	AsOf float64
	// Weeks are the horizons, ascending.
	Weeks []int
	// Tickets, if above 0, asks by when so many will be closed.
	Tickets int
	// Group describes the chosen tickets, if the question is about those alone.
	Group string
	// Values is the most that a condition of the group names. If no more tickets than that were
	// chosen, they were picked by their keys, and no new ones will join them.
	Values int
}

func midnightAfter(hours float64) float64 { return (math.Floor(hours/history.Day) + 1) * history.Day }

// DefaultStart returns the midnight after a history's last record. If the arrivals stop long before
// that, the export has likely left out the later tickets, so it goes back to the last, and says so.
func DefaultStart(h history.History) (asOf float64, notes []string) {
	last, stopped := lastArrival(h)
	if !stopped {
		return midnightAfter(h.Now), nil
	}
	note := fmt.Sprintf("no ticket was created after %s, though the history runs to %s, so the forecast starts "+
		"then. If demand has really stopped, give --as-of %s",
		history.Date(last), history.Date(h.Now), history.Date(midnightAfter(h.Now)))
	return midnightAfter(last), []string{note}
}

// A Result is what the command prints as JSON.
type Result struct {
	Format int    `json:"format"`
	AsOf   string `json:"as_of"`
	// Tickets and Open are as known then.
	Tickets     int          `json:"tickets"`
	Open        int          `json:"open"`
	Horizons    []Horizon    `json:"horizons"`
	Completions []Completion `json:"completions,omitempty"`
	// CompletionWeeks is how far ahead those look, and StillOpen how many of the open tickets outlast that.
	CompletionWeeks int       `json:"completion_weeks"`
	StillOpen       Quantiles `json:"still_open"`
	Warnings        []string  `json:"warnings,omitempty"`

	question Question
	tickets  []forecast.Ticket // of the group, in weeks from AsOf
	byKey    bool
	futures  forecast.Futures
}

// Quantiles are keyed by percent.
type Quantiles map[string]int

// A Horizon has the counts after so many weeks.
type Horizon struct {
	Weeks        int       `json:"weeks"`
	Created      Quantiles `json:"created"`
	Closed       Quantiles `json:"closed"`
	Backlog      Quantiles `json:"backlog"`
	ClosedOfOpen Quantiles `json:"closed_of_open"`
}

// A Completion says by when a number of tickets will have been closed.
type Completion struct {
	Tickets int `json:"tickets"`
	// Among is "open" if only the tickets that are open now count, and "any" if later ones do too.
	Among string `json:"among"`
	// By has the last day of a week for each of the chances 50, 85 and 95, or nil if none is late enough.
	By map[string]*string `json:"by"`
	// Chance is that of its happening within CompletionWeeks.
	Chance float64 `json:"chance"`
}

var completionPercents = []int{50, 85, 95}

// Forecast uses nothing from AsOf on. It fails if no ticket is older, or the context ends.
func Forecast(ctx context.Context, h history.History, q Question) (*Result, error) {
	if h.Tickets[0].Created >= q.AsOf {
		return nil, fmt.Errorf("the first ticket was created on %s, so nothing is known before %s; "+
			"give a later --as-of",
			history.Date(h.Tickets[0].Created), history.Date(q.AsOf))
	}
	past := h.Until(q.AsOf)
	r := &Result{
		Format: format, AsOf: history.Date(q.AsOf), CompletionWeeks: max(completionWeeks, slices.Max(q.Weeks)),
		Warnings: doubts(past, h.Open() > 0, q), question: q,
	}
	model, err := r.fit(past)
	if err != nil {
		return nil, err
	}
	r.Tickets, r.Open = len(r.tickets), model.Open()
	weeks := slices.Max(q.Weeks)
	if q.Tickets > 0 {
		weeks = r.CompletionWeeks
	}
	r.futures, err = model.Simulate(ctx, random.NewSource(1, 0), weeks, futures)
	if err != nil {
		return nil, err
	}
	// The open tickets are followed for longer, which is far cheaper without the new ones.
	ofOpen, err := model.WithoutArrivals().Simulate(ctx, random.NewSource(1, 0), r.CompletionWeeks, futures)
	if err != nil {
		return nil, err
	}
	for _, weeks := range q.Weeks {
		r.Horizons = append(r.Horizons, Horizon{
			Weeks: weeks, Created: r.quantiles(weeks, forecast.Created), Closed: r.quantiles(weeks, forecast.Closed),
			Backlog: r.quantiles(weeks, forecast.Backlog), ClosedOfOpen: r.quantiles(weeks, forecast.ClosedOfOpen),
		})
	}
	r.addCompletions(ofOpen)
	return r, nil
}

func (r *Result) fit(past history.History) (*forecast.Model, error) {
	r.tickets = inWeeks(past.Tickets, past.Now, false)
	model, err := forecast.Fit(r.tickets, 0)
	if err != nil || r.question.Group == "" {
		return model, err
	}
	r.tickets = inWeeks(past.Tickets, past.Now, true)
	if len(r.tickets) == 0 {
		return nil, fmt.Errorf("no ticket with %s was created before %s; change --where or --as-of",
			r.question.Group, r.AsOf)
	}
	model, ownPace, err := model.Of(r.tickets)
	if err != nil {
		return nil, err
	}
	if !ownPace {
		r.Warnings = append(r.Warnings, fmt.Sprintf("fewer than %d tickets with %s have been closed, "+
			"so they are taken to be closed as others of their age are", forecast.FewestForOwnPace, r.question.Group))
	}
	if len(r.tickets) <= r.question.Values {
		r.byKey, model = true, model.WithoutArrivals()
	}
	return model, nil
}

func inWeeks(tickets []history.Ticket, origin float64, chosenOnly bool) []forecast.Ticket {
	converted := make([]forecast.Ticket, 0, len(tickets))
	for _, t := range tickets {
		if t.Chosen || !chosenOnly {
			created, closed := (t.Created-origin)/history.Week, (t.Closed-origin)/history.Week
			converted = append(converted, forecast.Ticket{Created: created, Closed: closed})
		}
	}
	return converted
}

func (r *Result) quantiles(weeks int, measure forecast.Measure) Quantiles {
	return quantilesOf(r.futures.After(weeks, measure))
}

func quantilesOf(outcomes forecast.Outcomes) Quantiles {
	quantiles := Quantiles{}
	for _, percent := range forecast.Percents() {
		quantiles[strconv.Itoa(percent)] = int(outcomes.Quantile(float64(percent) / 100))
	}
	return quantiles
}

func (r *Result) addCompletions(ofOpen forecast.Futures) {
	left := ofOpen.After(r.CompletionWeeks, forecast.ClosedOfOpen)
	for i, closed := range left {
		left[i] = float64(r.Open) - closed
	}
	slices.Reverse(left)
	r.StillOpen = quantilesOf(left)

	counts := []int{(r.Open + 1) / 2, (9*r.Open + 9) / 10, r.Open}
	if asked := r.question.Tickets; asked > 0 {
		if !r.byKey {
			r.addCompletion(r.futures, asked, "any")
		}
		counts = []int{asked}
	}
	for _, count := range slices.Compact(counts) {
		if 0 < count && count <= r.Open {
			r.addCompletion(ofOpen, count, "open")
		}
	}
}

func (r *Result) addCompletion(futures forecast.Futures, count int, among string) {
	weeks := futures.WeeksUntil(forecast.Closed, count)
	c := Completion{
		Tickets: count, Among: among, By: map[string]*string{}, Chance: weeks.ShareWithin(float64(r.CompletionWeeks)),
	}
	for _, percent := range completionPercents {
		var day *string
		if after := weeks.Quantile(float64(percent) / 100); !math.IsInf(after, 1) {
			day = new(r.lastDayOf(int(after)))
		}
		c.By[strconv.Itoa(percent)] = day
	}
	r.Completions = append(r.Completions, c)
}

func (r *Result) lastDayOf(week int) string {
	return history.Date(r.question.AsOf + float64(week)*history.Week - history.Day)
}
