// Package forecast predicts how many tickets a tracker will get and close, from the dates on
// which the earlier ones were created and closed.
//
// It assumes no queue and no team. A ticket is closed with a chance that depends on its age, as
// in a life table. Demand, the pace on young tickets and the pace on old ones each start from
// their recent level and drift at random. All times are in weeks.
package forecast

import (
	"errors"
	"fmt"
	"math"
)

// A Ticket has its times in weeks from any origin. Closed is +Inf while it is open.
type Ticket struct{ Created, Closed float64 }

// A Model is what the past says of the weeks after some moment.
type Model struct {
	now float64
	// hazards is the rate of closing a week at the usual pace, by band of age.
	hazards [bands]float64
	// open counts the open tickets by their age in the first week to come.
	open [oldestAge + 1]int

	demand, youngPace, oldPace rate
	noArrivals                 bool
}

// The standard deviations of the drifts, each as a share of the level, averaged over a quarter.
// They were chosen on real trackers, so that 90% intervals hold about that share.
const (
	demandDrift    = 0.3
	youngPaceDrift = 0.22
	oldPaceDrift   = 0.6
)

// Fit learns from all that happened before now, and uses nothing from then on.
func Fit(tickets []Ticket, now float64) (*Model, error) {
	table, err := newLifeTable(tickets, now)
	if err != nil {
		return nil, err
	}
	chances := table.chances()
	m := &Model{now: now, open: table.open, demand: table.demand()}
	m.youngPace, m.oldPace = table.paces(chances)
	for band, chance := range chances {
		m.hazards[band] = -math.Log1p(-chance)
	}
	return m, nil
}

// FewestForOwnPace is how many tickets of a group must have been closed for [Model.Of] to trust their pace.
const FewestForOwnPace = 20

// Of returns the model of a group of the tickets, such as those with some label. The way in which
// closing depends on age stays that of all tickets. The pace is the group's own if enough of it
// has been closed, and ownPace says so.
func (m *Model) Of(group []Ticket) (model *Model, ownPace bool, err error) {
	table, err := newLifeTable(group, m.now)
	if err != nil {
		return nil, false, err
	}
	of := *m
	of.open, of.demand = table.open, table.demand()
	if table.everClosed < FewestForOwnPace {
		return &of, false, nil
	}
	var chances [bands]float64
	for band, hazard := range m.hazards {
		chances[band] = -math.Expm1(-hazard)
	}
	of.youngPace, of.oldPace = table.paces(chances)
	return &of, true, nil
}

// WithoutArrivals returns the model of the open tickets alone.
func (m *Model) WithoutArrivals() *Model {
	alone := *m
	alone.noArrivals = true
	return &alone
}

// Open returns the number of tickets that are open at the start.
func (m *Model) Open() (open int) {
	for _, count := range m.open {
		open += count
	}
	return open
}

// ChanceOfClosing returns the chance that an open ticket of some age, in whole weeks, is closed
// within the next week, at the usual pace.
func (m *Model) ChanceOfClosing(age int) float64 { return -math.Expm1(-m.hazards[bandOf(age)]) }

func checkTickets(tickets []Ticket, now float64) error {
	if math.IsNaN(now) || math.IsInf(now, 0) {
		return fmt.Errorf("a forecast cannot start at %v", now)
	}
	known := false
	for i, ticket := range tickets {
		if math.IsInf(ticket.Created, 0) || !(ticket.Created <= ticket.Closed) {
			return fmt.Errorf("ticket %d is created at %v and closed at %v", i+1, ticket.Created, ticket.Closed)
		}
		known = known || ticket.Created < now
	}
	if !known {
		return errors.New("no ticket was created before the start of the forecast")
	}
	return nil
}
