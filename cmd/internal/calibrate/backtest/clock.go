package backtest

import (
	"slices"

	"github.com/plansim/plansim/cmd/internal/calibrate/history"
)

// A clock runs faster or slower than the calendar, by a factor for each week. It has its reading
// at the start of each, and keeps its last speed afterwards. The nil clock is the calendar.
type clock []float64

func newClock(speeds []float64) clock {
	c := make(clock, len(speeds)+1)
	for week, speed := range speeds {
		c[week+1] = c[week] + speed*history.Week
	}
	return c
}

// reading returns what the clock shows after so many calendar hours.
func (c clock) reading(hours float64) float64 {
	if c == nil {
		return hours
	}
	week := min(int(hours/history.Week), len(c)-2)
	return c[week] + (hours/history.Week-float64(week))*(c[week+1]-c[week])
}

// hours is the inverse of reading.
func (c clock) hours(reading float64) float64 {
	if c == nil {
		return reading
	}
	next, _ := slices.BinarySearch(c, reading)
	week := min(max(next-1, 0), len(c)-2)
	return (float64(week) + (reading-c[week])/(c[week+1]-c[week])) * history.Week
}
