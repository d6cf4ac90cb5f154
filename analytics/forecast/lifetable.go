package forecast

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	bands      = 10
	youngBands = 3
	// oldestAge begins the last band, so older tickets need not be told apart.
	oldestAge = 129
	// rememberedWeeks is how far back the table goes. Earlier weeks would have next to no weight.
	rememberedWeeks = 260
)

// bandStarts has the first age of each band. A ticket's age is 0 in the week of its creation.
var bandStarts = [bands]int{0, 1, 2, 3, 5, 9, 17, 33, 65, oldestAge}

func bandOf(age int) int {
	band, isStart := slices.BinarySearch(bandStarts[:], age)
	if !isStart {
		band--
	}
	return max(band, 0)
}

// A lifeTable counts, for each band of age and each past week, the tickets that could have been
// closed and those that were. Its weeks end at the start of the forecast.
type lifeTable struct {
	atRisk, closed [bands][]float64
	open           [oldestAge + 1]int
	everClosed     int
}

// weekOf numbers the weeks so that -1 is the last before now.
func weekOf(time, now float64) int {
	const (
		earliest = -1e9
		rounding = 1e-9 // a time on the stroke of a week belongs to that week
	)
	return min(int(math.Floor(max(time-now, earliest)+rounding)), -1)
}

func newLifeTable(tickets []Ticket, now float64) (*lifeTable, error) {
	if err := checkTickets(tickets, now); err != nil {
		return nil, err
	}
	weeks := min(-weekOf(firstCreated(tickets), now), rememberedWeeks)
	t := new(lifeTable)
	for band := range bands {
		t.atRisk[band], t.closed[band] = make([]float64, weeks), make([]float64, weeks)
	}
	for _, ticket := range tickets {
		if ticket.Created < now {
			t.add(ticket, now)
		}
	}
	for _, changes := range t.atRisk {
		floats.CumSum(changes, changes)
	}
	return t, nil
}

func firstCreated(tickets []Ticket) float64 {
	first := math.Inf(1)
	for _, ticket := range tickets {
		first = min(first, ticket.Created)
	}
	return first
}

// add notes in atRisk only where a ticket enters and leaves each band.
func (t *lifeTable) add(ticket Ticket, now float64) {
	weeks := len(t.atRisk[0])
	created := weeks + weekOf(ticket.Created, now)
	end := weeks // the first week in which it is no longer at risk
	if ticket.Closed < now {
		closed := weeks + weekOf(ticket.Closed, now)
		end = closed + 1
		t.everClosed++
		if closed >= 0 {
			t.closed[bandOf(closed-created)][closed]++
		}
	} else {
		t.open[min(weeks-created, oldestAge)]++
	}
	for band := 0; band < bands && created+bandStarts[band] < end; band++ {
		enters, leaves := max(created+bandStarts[band], 0), end
		if band+1 < bands {
			leaves = min(end, created+bandStarts[band+1])
		}
		if enters >= leaves {
			continue
		}
		t.atRisk[band][enters]++
		if leaves < weeks {
			t.atRisk[band][leaves]--
		}
	}
}

// chances returns the chance of being closed within a week, by band. Each band counts one more
// closing at a chance somewhat below that of the band before, which decides where data are few.
func (t *lifeTable) chances() (chances [bands]float64) {
	const firstGuess, decline = 0.3, 0.6
	guess := firstGuess
	for band := range bands {
		closed, atRisk := weightedSum(t.closed[band], slowHalfLife), weightedSum(t.atRisk[band], slowHalfLife)
		chances[band] = (closed + 1) / (atRisk + 1/guess)
		guess = decline * chances[band]
	}
	return chances
}

// demand rests on the first band, in which every ticket spends just its first week.
func (t *lifeTable) demand() rate {
	created := t.atRisk[0]
	return fitRate(created, slices.Repeat([]float64{1}, len(created)), demandDrift)
}

// paces compares each week's closings with those that the chances would give.
func (t *lifeTable) paces(chances [bands]float64) (young, old rate) {
	pace := func(from, to int, drift float64) rate {
		closed, expected := make([]float64, len(t.closed[0])), make([]float64, len(t.closed[0]))
		for band := from; band < to; band++ {
			floats.Add(closed, t.closed[band])
			floats.AddScaled(expected, chances[band], t.atRisk[band])
		}
		return fitRate(closed, expected, drift)
	}
	return pace(0, youngBands, youngPaceDrift), pace(youngBands, bands, oldPaceDrift)
}
