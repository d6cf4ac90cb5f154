package maintenance

import (
	"slices"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
)

// A list is requests in the order in which they joined it.
type list struct {
	length     int
	head, tail *request
}

func (l *list) pushBack(r *request) {
	if l.length == 0 {
		l.head = r
	} else {
		l.tail.behind = r
	}
	l.tail = r
	l.length++
}

func (l *list) popFront() *request {
	r := l.head
	l.head = r.behind
	l.length--
	return r
}

func (l *list) all(yield func(*request) bool) {
	for r, left := l.head, l.length; left > 0 && yield(r); left-- {
		r = r.behind
	}
}

// A line is the requests that wait at a station. The list holds them if they only ever leave in
// the order in which they joined. Otherwise it just counts them, and they are ranked.
type line struct {
	list
	ranked     bool
	byRank     engine.Queue[*request]
	discipline Discipline
	draws      random.Stream // for a random order
	joined     float64
	served     float64 // the rank that went last
}

func (l *line) reset(source random.Source, name string, discipline Discipline) {
	l.byRank.Clear()
	l.list, l.discipline, l.joined, l.served = list{}, discipline, 0, 0
	l.ranked = discipline != FIFO && discipline != Sharing
	if discipline == RandomOrder {
		l.draws = *source.Sub("order").Stream(name)
	}
}

func (l *line) join(r *request) {
	if l.ranked {
		l.joinByRank(r)
	} else {
		l.pushBack(r)
	}
}

func (l *line) next() *request {
	if l.ranked {
		return l.nextByRank()
	}
	return l.popFront()
}

// givePlace says when the discipline would serve a request.
func (l *line) givePlace(r *request) {
	var rank float64
	switch l.discipline {
	case FIFO, Sharing:
	case LIFO:
		l.joined++
		rank = -l.joined
	case RandomOrder:
		// An exponential has no memory, so all who wait stay equally likely to be next.
		rank = l.served + l.draws.Exp()
	case ShortestFirst:
		rank = r.effort
	default:
		rank = float64(r.class)
	}
	r.place = l.byRank.NewPlace(rank)
}

// redraw gives a request a new place if the order is random, in which its old place must not count.
func (l *line) redraw(r *request) {
	if l.discipline == RandomOrder {
		l.givePlace(r)
	}
}

func (l *line) joinByRank(r *request) {
	l.givePlace(r)
	l.byRank.Push(r, &r.place)
	l.length++
}

// putBack returns a paused request to the place that it had, which is ahead of all its equals that wait.
func (l *line) putBack(r *request) {
	l.redraw(r)
	l.byRank.Push(r, &r.place)
	l.length++
}

func (l *line) nextByRank() *request {
	r, _ := l.byRank.Pop()
	l.served = r.place.Rank()
	l.length--
	return r
}

// first and remove need a line that is ranked.
func (l *line) first() *request {
	r, _ := l.byRank.First()
	return r
}

func (l *line) remove(r *request) {
	l.byRank.Remove(&r.place)
	l.length--
}

// inOrder lists the requests that wait, the next first.
func (l *line) inOrder() []*request {
	if !l.ranked {
		return slices.Collect(l.all)
	}
	requests := make([]*request, l.length)
	for i := range requests {
		requests[i], _ = l.byRank.Pop()
	}
	for _, r := range requests {
		l.byRank.Push(r, &r.place)
	}
	return requests
}
