package network

import (
	"math"
	"slices"

	"github.com/plansim/plansim/cmd/internal/stagelog"
	"github.com/plansim/plansim/engine"
)

const (
	day, week = 24, 7 * 24
	// instant is longer than the rounding of a time, and shorter than any clock's step that matters.
	instant = 1e-6
)

var dayNames = [7]string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}

// workingHours are the same hours on some days of the week.
type workingHours struct {
	from, length int // in hours of the day; they may run past midnight
	days         [7]bool
}

var always = workingHours{0, day, [7]bool{true, true, true, true, true, true, true}}

// A weekCount counts moments by their hour of the week, from Monday 00:00.
type weekCount struct {
	hours       [week]float64
	total       float64
	first, last float64
}

func (w *weekCount) add(time float64) {
	if w.total == 0 {
		w.first, w.last = time, time
	}
	w.first, w.last, w.total = min(w.first, time), max(w.last, time), w.total+1
	sinceMonday := time - stagelog.FirstMonday
	w.hours[int(sinceMonday-week*math.Floor(sinceMonday/week))%week]++
}

// workingHours drops the longest run of quiet hours in the day, and then the quiet days. It takes
// many moments to tell quiet from chance, and a clock that is finer than a day.
func (w *weekCount) workingHours(step float64) workingHours {
	const fewestMoments, quietHour, quietDay, shortestRest = 100, 0.1, 0.2, 4
	h := always
	if w.total < fewestMoments || w.last-w.first < 2*day {
		return h
	}
	var byHour [day]float64
	for hour, count := range w.hours {
		byHour[hour%day] += count
	}
	// The mean of the busiest hours, since everybody starts in the first.
	busy := 0.0
	for _, count := range slices.Sorted(slices.Values(byHour[:]))[day-6:] {
		busy += count / 6
	}
	for start := 0; start < day && step < day; start++ {
		rest := 0
		for rest < day && byHour[(start+rest)%day] < quietHour*busy {
			rest++
		}
		if rest >= shortestRest && day-rest < h.length {
			h.from, h.length = (start+rest)%day, day-rest
		}
	}
	var byDay [7]float64
	for d := range byDay {
		for hour := range h.length {
			byDay[d] += w.hours[(d*day+h.from+hour)%week]
		}
	}
	for d, count := range byDay {
		h.days[d] = count >= quietDay*slices.Max(byDay[:]) || w.last-w.first < week
	}
	return h
}

func (h workingHours) perWeek() float64 { return float64(h.length * len(h.dayList())) }

func (h workingHours) dayList() (names []string) {
	for d, isWorked := range h.days {
		if isWorked {
			names = append(names, dayNames[d])
		}
	}
	return names
}

// to is the hour of the day at which they end, from 1 to 24.
func (h workingHours) to() int { return (h.from+h.length-1)%day + 1 }

// A dutyClock counts only working hours.
type dutyClock struct {
	schedule *engine.Schedule[float64]
	monday   float64 // before any time that it is asked about
}

func (h workingHours) clock(earliest float64) dutyClock {
	var spans []engine.Span[float64]
	for d, isWorked := range h.days {
		if from := float64(d*day + h.from); isWorked {
			spans = append(spans, engine.Span[float64]{From: from, To: from + float64(h.length), Value: 1})
		}
	}
	schedule, _ := engine.NewSchedule(week, spans...) // These spans are sound.
	weeks := math.Floor((earliest - stagelog.FirstMonday) / week)
	return dutyClock{schedule, stagelog.FirstMonday + week*(weeks-1)}
}

// at turns a time of the calendar into one of this clock.
func (c dutyClock) at(time float64) float64 { return c.schedule.Integral(0, time-c.monday) }

// calendar returns the first time at which the clock shows these hours.
func (c dutyClock) calendar(hours float64) float64 { return c.monday + c.schedule.Reach(0, hours) }

// nextOnDuty is the time itself if that is in working hours.
func (c dutyClock) nextOnDuty(time float64) float64 {
	return c.calendar(c.at(time) + instant)
}
