package forecast

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/plansim/plansim/engine/random"
)

// MaxWeeks is how far ahead a forecast can look.
const MaxWeeks = 520

// Simulate draws a number of futures, each of so many weeks. The same source gives the same
// futures, and more weeks or more futures only add to them.
func (m *Model) Simulate(ctx context.Context, source random.Source, weeks, futures int) (Futures, error) {
	if weeks < 1 || weeks > MaxWeeks || futures < 1 {
		return nil, fmt.Errorf("a forecast takes 1 to %d weeks and at least 1 future, not %d and %d",
			MaxWeeks, weeks, futures)
	}
	s := newSimulator(m, weeks)
	draws := source.Stream("futures")
	all := make(Futures, futures)
	for i := range all {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		all[i] = s.run(draws.Fork(i))
	}
	return all, nil
}

// A cohort is the open tickets that were created in one week, counted from the first to come.
type cohort struct{ created, open int }

// A simulator has what all futures of a model share, and the memory that they reuse.
type simulator struct {
	*Model
	rates   [3]rate // demand, young pace, old pace
	levels  [3][]float64
	weekly  [3][]float64
	common  []float64
	start   []cohort
	cohorts []cohort
	bandAt  [oldestAge + 1]uint8
}

func newSimulator(m *Model, weeks int) *simulator {
	s := &simulator{Model: m, rates: [3]rate{m.demand, m.youngPace, m.oldPace}, common: make([]float64, weeks)}
	for i, r := range s.rates {
		s.levels[i], s.weekly[i] = r.levels(weeks), make([]float64, weeks)
	}
	for age, open := range m.open {
		s.bandAt[age] = uint8(bandOf(age))
		if open > 0 {
			s.start = append(s.start, cohort{created: -age, open: open})
		}
	}
	return s
}

func (s *simulator) run(future random.Stream) []Counts {
	draws := future.Fork(0)
	drawPath(s.common, &draws)
	for i, r := range s.rates {
		r.draw(s.weekly[i], s.levels[i], s.common, future.Fork(1+i))
	}
	draws = future.Fork(1 + len(s.rates))

	s.cohorts = append(s.cohorts[:0], s.start...)
	path := make([]Counts, len(s.common)+1)
	path[0].Backlog = s.Open()
	for week := range s.common {
		counts := path[week]
		created := 0
		if !s.noArrivals {
			created = int(draws.Poisson(s.weekly[0][week]))
			s.cohorts = append(s.cohorts, cohort{created: week, open: created})
		}
		closed, closedOfOpen := s.closeTickets(week, &draws)
		counts.Created += created
		counts.Closed += closed
		counts.ClosedOfOpen += closedOfOpen
		counts.Backlog += created - closed
		path[week+1] = counts
	}
	return path
}

// closeTickets lets each open ticket be closed in this week, independently of the others.
func (s *simulator) closeTickets(week int, draws *random.Stream) (closed, closedOfOpen int) {
	hazards := s.hazards
	for band := range hazards {
		if band < youngBands {
			hazards[band] *= s.weekly[1][week]
		} else {
			hazards[band] *= s.weekly[2][week]
		}
	}
	closings := closings{draws: draws, untilNext: draws.Exp()}
	left := s.cohorts[:0]
	for _, c := range s.cohorts {
		hazard := hazards[s.bandAt[min(week-c.created, oldestAge)]]
		if !closings.none(c.open, hazard) {
			count := closings.among(c.open, hazard)
			c.open -= count
			closed += count
			if c.created < 0 {
				closedOfOpen += count
			}
		}
		if c.open > 0 {
			left = append(left, c)
		}
	}
	s.cohorts = left
	return closed, closedOfOpen
}

// manyClosings is the expected number from which one binomial draw is quicker than a draw for each.
const manyClosings = 30

// closings draws binomial counts. Most cohorts lose no ticket in a week, so it draws the hazard
// that must add up until the next closing, and carries that from one cohort to the next.
type closings struct {
	draws     *random.Stream
	untilNext float64
}

// none reports whether all the open tickets outlast this hazard, and if so uses it up.
func (c *closings) none(open int, hazard float64) bool {
	total := float64(open) * hazard
	if total > c.untilNext || total > manyClosings {
		return false
	}
	c.untilNext -= total
	return true
}

// among returns how many of the open tickets are closed, if each has this hazard.
func (c *closings) among(open int, hazard float64) (closed int) {
	if float64(open)*hazard > manyClosings {
		return int(distuv.Binomial{N: float64(open), P: -math.Expm1(-min(hazard, 30)), Src: c.draws}.Rand())
	}
	for closed < open && !c.none(open-closed, hazard) {
		hazard -= c.untilNext / float64(open-closed)
		c.untilNext = c.draws.Exp()
		closed++
	}
	return closed
}
