package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
)

// polish follows a ridge or a limit with the real variables, by Nelder and Mead's simplex. A poll
// stalls there, since few directions still gain.
func (s *searcher) polish(ctx context.Context) error {
	const (
		evaluationsPerVariable = 60
		simplexSize            = 0.05
		// penalty weighs a violation against the objective, both as shares.
		penalty = 3
	)
	leader := s.leaders[0]
	var reals []int
	var start []float64
	for i, v := range s.Variables {
		if !v.Whole {
			reals = append(reals, i)
			start = append(start, v.shareOf(leader.Point[i]))
		}
	}
	if len(reals) < 2 {
		return nil
	}
	var failure error
	merit := func(shares []float64) float64 {
		point := slices.Clone(leader.Point)
		for j, i := range reals {
			point[i] = s.Variables[i].at(shares[j])
		}
		if failure == nil {
			_, failure = s.enter(ctx, [][]float64{point})
		}
		c := s.byPoint[fmt.Sprint(point)]
		if failure != nil || c == nil || c.isRefused() {
			return math.MaxFloat32
		}
		violation, _, _ := c.violation()
		return c.excessOver(leader).mean/cmp.Or(math.Abs(leader.loss(0)), 1) + penalty*violation
	}
	// What it finds is among the leaders, and an error of its own only means that it stopped.
	_, _ = optimize.Minimize(optimize.Problem{Func: merit}, start,
		&optimize.Settings{FuncEvaluations: evaluationsPerVariable * len(reals)},
		&optimize.NelderMead{SimplexSize: simplexSize})
	if failure != nil {
		return failure
	}
	return s.raceWhileSearching(ctx)
}
