package search

import (
	"context"
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/sensitivity"
)

const (
	firstStep, lastRealStep = 0.25, 1.0 / 1024
	pointsPerVariable       = 10
	// mostCentres are polled at a time on the wrong side of the constraints.
	mostCentres = 3
)

// explore leaves the best points as the leaders, and reports whether no neighbour is left to try.
func (s *searcher) explore(ctx context.Context) (converged bool, err error) {
	// Few points are best tried all, since that cannot miss a narrow optimum.
	if grid := allPoints(s.Variables, min(s.room()/2, 200)); grid != nil {
		return s.try(ctx, grid)
	}
	if err := s.spread(ctx); err != nil {
		return false, err
	}
	for step := firstStep; len(s.leaders) > 0; {
		centre := s.nextCentre(step)
		if centre == nil && step <= s.lastStep() {
			return true, s.polish(ctx)
		} else if centre == nil {
			step /= 2
			continue
		}
		centre.polled = step
		all, err := s.try(ctx, s.neighbours(centre.Point, step))
		if err != nil || !all {
			return false, err
		}
	}
	return false, nil
}

// spread tries a Latin hypercube, and more of them while few of their points can be run.
func (s *searcher) spread(ctx context.Context) error {
	const mostAttempts = 20
	var points [][]float64
	if s.Start != nil {
		points = append(points, s.Start)
	}
	count := max(min(pointsPerVariable*(len(s.Variables)+1), s.room()/3), 2)
	for range mostAttempts {
		shares, err := sensitivity.LatinHypercube(len(s.Variables), count, s.Draws)
		if err != nil {
			return err
		}
		for _, point := range shares {
			for i, v := range s.Variables {
				point[i] = v.at(point[i])
			}
		}
		if _, err := s.try(ctx, append(points, shares...)); err != nil {
			return err
		}
		if usable := slices.DeleteFunc(slices.Clone(s.tried), (*Candidate).isRefused); 2*len(usable) >= count {
			break
		}
	}
	return nil
}

// lastStep is that at which every whole variable moves by 1, and every real one by too little to matter.
func (s *searcher) lastStep() float64 {
	step := firstStep
	for _, v := range s.Variables {
		switch {
		case !v.Whole:
			step = min(step, lastRealStep)
		case !v.Unordered:
			step = min(step, 1-v.shareOf(v.Max-0.5))
		}
	}
	return step
}

// nextCentre returns a point whose neighbours are yet to be tried at this step, or nil. That is the
// leader, or else one of the points that would beat it but for the constraints, and come closest to them.
func (s *searcher) nextCentre(step float64) *Candidate {
	leader := s.leaders[0]
	centres := []*Candidate{leader}
	// Real variables have ever more such points, ever closer to the limit.
	isDiscrete := !slices.ContainsFunc(s.Variables, func(v Variable) bool { return !v.Whole })
	if leader.Meets() && isDiscrete {
		better := slices.DeleteFunc(slices.Clone(s.tried), func(c *Candidate) bool {
			return c.isRefused() || c.Meets() || c.excessOver(leader).high >= 0
		})
		centres = append(centres, rank(better)[:min(len(better), mostCentres)]...)
	}
	for _, centre := range centres {
		if centre.polled != step {
			return centre
		}
	}
	return nil
}

// neighbours moves each variable up and down, and tries each other value of an unordered one.
// Along a constraint, or a ridge, it takes several at once to gain, so it moves those together too.
func (s *searcher) neighbours(centre []float64, step float64) (points [][]float64) {
	var ordered []int
	direction := make([]float64, len(centre))
	move := func() {
		point := slices.Clone(centre)
		for i, length := range direction {
			if length != 0 {
				point[i] = s.Variables[i].moved(point[i], length*step)
			}
		}
		points = append(points, point)
		clear(direction)
	}
	for i, v := range s.Variables {
		if v.Unordered {
			for value := v.Min; value <= v.Max; value++ {
				points = append(points, slices.Concat(centre[:i], []float64{value}, centre[i+1:]))
			}
			continue
		}
		ordered = append(ordered, i)
		for _, sign := range []float64{-1, 1} {
			direction[i] = sign
			move()
		}
	}
	for _, pair := range s.exchanges(ordered) {
		direction[pair[0]], direction[pair[1]] = 1, -1
		move()
	}
	if len(ordered) > 1 && slices.ContainsFunc(s.Variables, func(v Variable) bool { return !v.Whole }) {
		for range 2 * len(ordered) {
			for _, i := range ordered {
				direction[i] = s.Draws.Norm() / math.Sqrt(float64(len(ordered)))
			}
			move()
		}
	}
	return points
}

// exchanges lists the pairs of variables of which one is to rise as the other falls, or a sample if there are many.
func (s *searcher) exchanges(ordered []int) (pairs [][2]int) {
	const perVariable = 4
	for _, up := range ordered {
		for _, down := range ordered {
			isDrawn := len(ordered) <= perVariable+1 || s.Draws.IntN(len(ordered)-1) < perVariable
			if up != down && isDrawn {
				pairs = append(pairs, [2]int{up, down})
			}
		}
	}
	return pairs
}
