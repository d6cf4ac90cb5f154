// Package ledger keeps a project's money: costs accrue by the day, are paid on pay days, and are
// discounted to the project's start.
package ledger

import (
	"math"

	"github.com/plansim/plansim/engine"
)

// PayPriority is that of the payments. A day's costs are paid before anything with a higher number happens.
const PayPriority engine.Priority = 0

// A Ledger adds up payments. Day d ends at the time Start + d × DayLength.
type Ledger struct {
	Start, DayLength float64
	DiscountRate     float64 // per day
	// NPV is the present value of the payments so far. Costs are negative.
	NPV float64

	// The latest payments may be entered before their day ends.
	lastDay      int
	lastDayValue float64
}

// Time returns the time at which a day ends.
func (l *Ledger) Time(day int) float64 { return l.Start + float64(day)*l.DayLength }

// Day returns the days that have passed at a time.
func (l *Ledger) Day(time float64) float64 { return (time - l.Start) / l.DayLength }

// Spend enters a payment that is made at the end of a day, at the latest the present one.
func (l *Ledger) Spend(amount float64, day int) {
	value := amount / math.Pow(1+l.DiscountRate, float64(day))
	l.NPV -= value
	if day > l.lastDay {
		l.lastDay, l.lastDayValue = day, 0
	}
	if day == l.lastDay {
		l.lastDayValue -= value
	}
}

// PaidBy returns NPV without the payments of a day that has not ended. The time must be the present.
func (l *Ledger) PaidBy(now float64) float64 {
	if now < l.Time(l.lastDay) {
		return l.NPV - l.lastDayValue
	}
	return l.NPV
}

// PayOn waits for each of the days, pays what the account owes, and tells paid of the amount.
func (l *Ledger) PayOn(p *engine.Process, days []int, account *Account, paid func(amount float64)) {
	p.SetPriority(PayPriority)
	for _, day := range days {
		p.SleepUntil(l.Time(day))
		amount := account.Settle(day)
		l.Spend(amount, day)
		paid(amount)
	}
}

// An Account gathers costs that accrue continuously. The zero Account costs nothing.
type Account struct{ perDay, owed, since float64 }

// SetRate accrues the costs up to a day, which need not be whole, and sets the daily cost from then on.
func (a *Account) SetRate(day, perDay float64) {
	a.owed += a.perDay * (day - a.since)
	a.perDay, a.since = perDay, day
}

// Settle returns what has accrued by the end of a day, and starts again from nothing.
func (a *Account) Settle(day int) float64 {
	a.SetRate(float64(day), a.perDay)
	owed := a.owed
	a.owed = 0
	return owed
}
