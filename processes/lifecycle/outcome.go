package lifecycle

import "math"

// An Outcome is how one life went.
type Outcome struct {
	// NPV is BusinessNPV less TicketCost and Wages, which are present values too.
	NPV, BusinessNPV, TicketCost, Wages float64

	Slipped      int // features delivered later than first planned, or never
	Escaped      int // faults that shipped
	Tickets      int // that came by the horizon
	Integrations int // that were begun
	// Response is the mean hours of the tickets that were completed by the horizon, or NaN.
	Response float64

	// Hours are where the developers' time went, and Late is that of the releases that ended unfinished.
	Hours, Late Hours
	// Overrun is the part of Late.Building that the estimates did not allow for what it achieved.
	Overrun float64
	// Blocked is the part of Late.Debugging in which none of the unfinished features could be worked on.
	Blocked float64
}

// Hours are person-hours of the developers. Together they are all the hours of the releases.
type Hours struct {
	Building, Integrating float64
	// Debugging is what the free developers do whenever they neither build nor integrate.
	Debugging float64
	Lent      float64 // to support
}

func (h *Hours) add(more Hours) {
	h.Building += more.Building
	h.Integrating += more.Integrating
	h.Debugging += more.Debugging
	h.Lent += more.Lent
}

// Outcome returns how the life went, or how it has gone up to the last release date and the last pay day.
func (r *Run) Outcome() Outcome {
	o, business := r.team.outcome, r.business.Outcome()
	o.BusinessNPV, o.Slipped, o.Response = business.NPV, business.Slipped, math.NaN()
	if d := r.desk; d != nil {
		o.TicketCost, o.Wages, o.Tickets, o.Response = 0-d.tickets.NPV, 0-d.wages.NPV, d.arrived, d.response
	}
	o.NPV = o.BusinessNPV - o.TicketCost - o.Wages
	return o
}

// Losses say where a promised NPV went. They add up to the promise less the NPV.
type Losses struct {
	// Slips is the cost of lateness that is due to the estimates, and whatever else the plan misjudged.
	Slips float64
	// Integrating and Debugging are the cost of the lateness that is due to each.
	Integrating, Debugging float64
	// Tickets is their own cost, and that of the lateness that is due to lending developers.
	Tickets float64
	Wages   float64
}

// Losses divides what a life fell short of a promise. An hour of integrating costs no money of its own,
// since the developers are paid anyway; it costs by making features late. So what the business lost
// is shared among the causes by the hours that each took from the releases that ended unfinished.
func (o *Outcome) Losses(promise float64) Losses {
	lateness, perHour := promise-o.BusinessNPV, 0.0
	if math.Abs(lateness) <= rounding*math.Abs(promise) { // the plan adds the same amounts in another order
		lateness = 0
	}
	hours := max(o.Overrun, 0) + o.Late.Integrating + o.Late.Debugging + o.Late.Lent
	if hours > 0 && lateness > 0 {
		perHour = lateness / hours
	}
	integrating, lending := perHour*o.Late.Integrating, perHour*o.Late.Lent
	debugging := perHour * max(o.Late.Debugging-o.Blocked, 0) // a blocked team debugs at no cost to the features
	return Losses{
		Slips:       lateness - integrating - debugging - lending,
		Integrating: integrating, Debugging: debugging, Tickets: lending + o.TicketCost, Wages: o.Wages,
	}
}
