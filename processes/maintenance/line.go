package maintenance

import (
	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// A line is the requests that wait at a stage.
type line struct {
	length      int
	first, last *request    // first in, first out
	ranked      *rankedLine // any other discipline
}

func newLine(sim *engine.Simulation, source random.Source, stage *Stage) line {
	if stage.Discipline == FIFO {
		return line{}
	}
	return line{ranked: &rankedLine{
		discipline: stage.Discipline,
		store:      engine.NewPriorityStore(sim, stage.Name, engine.Unbounded, func(r *request) float64 { return r.rank }),
		lots:       source.Sub("order").Stream(stage.Name),
	}}
}

func (l *line) join(r *request) {
	switch l.length++; {
	case l.ranked != nil:
		l.ranked.join(r)
	case l.length == 1:
		l.first, l.last = r, r
	default:
		l.last.behind, l.last = r, r
	}
}

func (l *line) next() (r *request) {
	if l.length--; l.ranked != nil {
		return l.ranked.next()
	}
	r, l.first = l.first, l.first.behind
	return r
}

// A rankedLine serves the lowest rank first, and the oldest among equals.
type rankedLine struct {
	discipline Discipline
	store      *engine.Store[*request]
	lots       *random.Stream
	joined     float64
	served     float64 // the rank that went last
}

func (l *rankedLine) join(r *request) {
	switch l.joined++; l.discipline {
	case LIFO:
		r.rank = -l.joined
	case RandomOrder:
		// An exponential has no memory, so all who wait stay equally likely to be next.
		r.rank = l.served + l.lots.Exp()
	case ShortestFirst:
		r.rank = r.effort
	default:
		r.rank = float64(r.class)
	}
	l.store.TryPut(r)
}

func (l *rankedLine) next() *request {
	r, _ := l.store.TryGet()
	l.served = r.rank
	return r
}
