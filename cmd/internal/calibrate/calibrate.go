// Package calibrate explains a tracker's history as one queue that some people serve, and writes
// that queue as an experiment. All times are calendar hours.
package calibrate

import (
	"context"
	"fmt"

	"github.com/plansim/plansim/cmd/internal/calibrate/history"
	"github.com/plansim/plansim/engine/random"
)

const (
	// MaxPeople and maxBacklog are the limits of the model that the experiment is for.
	MaxPeople  = 1_000_000
	maxBacklog = 1_000_000

	fewestTickets, fewestClosed = 5, 3
	// usualLoad is how busy a team of unknown size is taken to be, at most.
	usualLoad = 0.8
)

// Options are what the user knows and the export does not.
type Options struct {
	// People is the size of the team, or 0 if unknown.
	People int
	// HoursPerWeek is what one of them works on tickets.
	HoursPerWeek float64
	// TrustEffort uses the effort column even if few tickets fill it in.
	TrustEffort bool
	// KeepAbandoned counts every open ticket as work to do.
	KeepAbandoned bool
	// Steady takes it that neither demand nor the pace of work will drift.
	Steady bool
	// Design has the experiment draw its estimates from their errors.
	Design bool
}

// A Queue is what a history says of the work to come.
type Queue struct {
	People int
	// Backlog counts the open tickets that are not abandoned.
	Backlog   int
	Abandoned Abandoned
	Arrivals  Arrivals
	Effort    Effort
	// BacklogEffort is what a ticket of the backlog still needs, or nil for a whole effort.
	BacklogEffort *Spread

	history history.History
	options Options
	noQueue string // why a queue does not explain the history, if it does not
}

// A Spread is a distribution by its mean and coefficient of variation.
type Spread struct {
	Family   string // exponential, gamma or lognormal
	Mean, CV float64
}

// Distribution is the one that the experiment file gives.
func (s Spread) Distribution() random.Distribution {
	if s.Family == "lognormal" {
		return random.LognormalWithMean(s.Mean, s.CV)
	}
	return random.GammaWithMean(s.Mean, s.CV)
}

// Fit fails only if the history is too thin, or the context ends.
func Fit(ctx context.Context, h history.History, options Options) (*Queue, error) {
	if closed := len(h.Tickets) - h.Open(); len(h.Tickets) < fewestTickets || closed < fewestClosed {
		return nil, fmt.Errorf("it takes %d tickets, %d of them closed, and there are %d and %d; "+
			"export a longer history, closed tickets included",
			fewestTickets, fewestClosed, len(h.Tickets), closed)
	}
	q := &Queue{history: h, options: options}
	live := h
	if !options.KeepAbandoned {
		q.Abandoned, live.Tickets = findAbandoned(h)
	}
	q.Backlog = live.Open()
	if q.Backlog > maxBacklog {
		return nil, fmt.Errorf("%d tickets are open, and the limit is %d; export one team's tickets", q.Backlog,
			maxBacklog)
	}
	var err error
	q.Arrivals, err = fitArrivals(live.Tickets, CompleteUntil(h))
	if err != nil {
		return nil, err
	}
	q.Arrivals.allowForSilence(h)
	q.Effort, q.People, err = fitEffort(ctx, live, q.Arrivals, options)
	if err != nil {
		return nil, err
	}
	if q.People > MaxPeople {
		return nil, fmt.Errorf("this work would take more than %d people, which is the limit; check --effort-unit, "+
			"or give --people", MaxPeople)
	}
	if options.People == 0 {
		q.People = min(q.People, mostOpen(h))
	}
	q.BacklogEffort = backlogEffort(q.Effort.Spread, q.Backlog, q.People)
	q.noQueue = q.whyNoQueue(live.Tickets)
	return q, nil
}

// Load is the work that arrives as a share of what so many people can do.
func (q *Queue) Load(people int) float64 { return q.Effort.Mean / q.Arrivals.Mean / float64(people) }
