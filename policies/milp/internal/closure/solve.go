package closure

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/plansim/plansim/engine/random"
)

// Limits say when a search may end without a proof.
type Limits struct {
	Work float64 // in steps of about a microsecond
	// Slack, if set, gives for the best gain so far how much more is too little to look for.
	Slack func(gain float64) float64
	Seed  uint64
	// Stop, if set, is asked every millisecond or so whether to end at once.
	Stop func() bool
	// Progress, if set, is told of the best gain so far and the bound.
	Progress func(gain, bound float64)
}

// A Result is the best schedule that a search found. It is tidy.
type Result struct {
	Schedule    Schedule
	Gain, Bound float64 // they are equal if no schedule is better
	Work        float64
}

// stepsPerVisit turns visits to an item or an arc into steps.
const stepsPerVisit = 0.006

// A budget counts the work of a search and of those that it starts.
type budget struct {
	spent, nextCheck float64
	stop             func() bool
	stopped          bool
}

func (b *budget) spend(visits int) { b.spent += stepsPerVisit * float64(visits) }

// isOver reports whether the work has passed a limit, or all work must stop.
func (b *budget) isOver(limit float64) bool {
	if b.stop != nil && b.spent >= b.nextCheck {
		b.nextCheck = b.spent + 1000
		b.stopped = b.stopped || b.stop()
	}
	return b.stopped || b.spent > limit
}

type solver struct {
	original *Problem
	reduced  *reduction
	limits   Limits
	budget   *budget

	best            Schedule
	bestGain, bound float64
	ceilings        []float64 // by release: the most that what is done by then can earn for it
	tolerance       float64   // the gain within which two schedules tie
	step            float64   // of which every gain is a multiple, or 0

	// A proof first looks only for a gain near the bound, which decides far more items. Each time that
	// it finds none, the bound falls to the aspiration, and the next is twice as far below.
	// Each time that it runs out of work, the next is half as far.
	aspiration, stride float64
}

// Solve finds the best schedule, or the best that it can within its limits. It starts from the
// greedy one and from any others that it is given, which need not fit.
func Solve(p *Problem, limits Limits, starts ...Schedule) Result {
	return solve(p, limits, &budget{stop: limits.Stop}, starts...)
}

func newSolver(p *Problem, limits Limits, b *budget) *solver {
	s := &solver{original: p, reduced: newReduction(p), limits: limits, budget: b, best: p.nothing()}
	s.ceilings = make([]float64, len(p.Rooms))
	var gains []float64
	for _, item := range p.Items {
		gains = append(gains, item.Gains...)
		for t, gain := range item.Gains {
			s.ceilings[t] += max(0, gain)
		}
	}
	s.bound, s.step = floats.Sum(s.ceilings), newGrid(gains).unit
	s.tolerance = 1e-11 * s.bound
	b.spend(100 * len(gains))
	return s
}

// solve is Solve within a search that has begun, whose work counts towards the limit.
func solve(p *Problem, limits Limits, b *budget, starts ...Schedule) Result {
	s := newSolver(p, limits, b)
	for _, start := range starts {
		s.offer(start)
	}
	greedy, visits := s.reduced.greedy()
	b.spend(2 * visits)
	s.offerReduced(greedy)
	s.search()
	if s.bound <= s.bestGain+s.tolerance {
		s.bound = s.bestGain
	}
	return Result{Schedule: s.best, Gain: s.bestGain, Bound: s.bound, Work: b.spent}
}

// goal is the least gain that the search looks for.
func (s *solver) goal() float64 {
	slack := max(s.tolerance, math.SmallestNonzeroFloat64)
	if s.limits.Slack != nil {
		slack = max(slack, s.limits.Slack(s.bestGain))
	}
	return max(s.bestGain+slack, s.aspiration)
}

// offer makes a schedule fit, and keeps it if it is the best so far.
func (s *solver) offer(wish Schedule) {
	p := s.original
	s.budget.spend(len(p.Items) * (30 + 10*len(p.Rooms)))
	schedule := p.Repair(wish)
	gain := p.Gain(schedule)
	if gain > s.bestGain+s.tolerance {
		s.best, s.bestGain = schedule, gain
	}
}

func (s *solver) offerReduced(wish Schedule) { s.offer(s.reduced.expand(wish)) }

// search works in rounds, each with twice the effort of the last, until it has a proof or meets a limit.
func (s *solver) search() {
	stream := random.NewSource(s.limits.Seed, 0).Stream("annealing")
	effort := 0.0
	for s.bound >= s.goal() {
		tr := s.newReducedTree()
		if s.limits.Progress != nil {
			s.limits.Progress(s.bestGain, max(s.bound, s.bestGain))
		}
		if tr == nil || s.budget.isOver(s.limits.Work) {
			return
		}
		effort = max(2*effort, 20*float64(1+len(s.reduced.Items)*len(s.reduced.Rooms)))
		work := min(0.3*effort, s.limits.Work-s.budget.spent)
		if len(tr.layers) == 1 {
			s.anneal(stream, tr.rounded(), tr.layers[0].price, work)
		} else {
			s.improve(s.solveLayers(work), work)
		}
		s.prove(min(s.limits.Work, s.budget.spent+effort))
	}
}

// prove lowers the bound until it meets the best gain, or the work reaches a limit.
func (s *solver) prove(limit float64) {
	for s.bound >= s.goal() && !s.budget.isOver(limit) {
		if s.stride == 0 {
			s.stride = (s.bound - s.bestGain) / 32
		}
		if s.bound-s.bestGain > 2*s.stride {
			s.aspiration = roundDown(s.bound-s.stride, s.step) - s.tolerance
		}
		whole := *s.reduced // what is decided under an aspiration holds only for it
		tr := s.newReducedTree()
		if tr != nil {
			tr.limit = limit
			tr.search()
		}
		if tr == nil || !tr.cutOff {
			s.settle()
			s.stride *= 2
		} else {
			s.stride = max(s.stride/2, s.step)
		}
		*s.reduced, s.aspiration = whole, 0
	}
}

// newReducedTree bounds the gain, and reduces the problem for as long as that decides many items.
// It returns nil if no schedule reaches the goal.
func (s *solver) newReducedTree() *tree {
	for {
		tr := s.newTree()
		bound := tr.tighten()
		if bound < s.goal() {
			s.settle()
			return nil
		}
		s.bound = min(s.bound, bound)
		standIn, decided := tr.standIns()
		if decided <= len(standIn)/20 || s.budget.isOver(s.limits.Work) {
			return tr
		}
		s.reduced.reduce(standIn)
		s.budget.spend(100 * len(standIn) * len(s.ceilings))
	}
}

// settle notes that no schedule reaches the goal.
func (s *solver) settle() {
	below := math.Nextafter(s.goal(), 0)
	if s.step > 0 {
		below = min(below, s.step*math.Floor(below/s.step))
	}
	s.bound = min(s.bound, below)
}
