// Package design lays out the points of a study of uncertain inputs, and analyses what they gave.
// It knows no model and no file.
package design

import (
	"fmt"
	"math"

	"github.com/plansim/plansim/analytics/sensitivity"
	"github.com/plansim/plansim/engine/random"
)

// A Method is a way to choose the points.
type Method string

// The methods.
const (
	LatinHypercube Method = "latin-hypercube"
	Morris         Method = "morris"
	Sobol          Method = "sobol"
	// Given points are the user's own.
	Given Method = "file"
)

// GroupSize is the number of points that share their random numbers, and are analysed together.
func (m Method) GroupSize(factors int) int {
	switch m {
	case Morris:
		return factors + 1
	case Sobol:
		return factors + 2
	default:
		return 1
	}
}

// A Layout has a design's points, each as a share from 0 to 1 of every factor's distribution.
// Given points have as each share that of the rows up to their middle.
type Layout struct {
	Method          Method
	Factors, Groups int

	seed  int64
	group func(int) [][]float64
}

// NewLayout draws the points. They depend on the seed, and are unrelated to any replication.
func NewLayout(method Method, factors, groups int, seed int64) (*Layout, error) {
	l := &Layout{Method: method, Factors: factors, Groups: groups, seed: seed}
	draws := random.NewSource(uint64(seed), 0).Stream("design points")
	switch method {
	case LatinHypercube:
		points, err := sensitivity.LatinHypercube(factors, groups, draws)
		l.group = func(i int) [][]float64 { return points[i : i+1] }
		return l, err
	case Morris:
		trajectories, err := sensitivity.NewTrajectories(factors, groups, draws)
		l.group = func(i int) [][]float64 { return trajectories[i] }
		return l, err
	case Sobol:
		sobol, err := sensitivity.NewSobolDesign(factors, groups, draws)
		l.group = func(i int) [][]float64 { return sobol.Group(i) }
		return l, err
	case Given:
		l.group = func(i int) [][]float64 {
			point := make([]float64, factors)
			for factor := range point {
				point[factor] = (float64(i) + 0.5) / float64(groups)
			}
			return [][]float64{point}
		}
		return l, nil
	}
	return nil, fmt.Errorf("there is no method %q", method)
}

// Group returns the points of a group, counted from 0.
func (l *Layout) Group(i int) [][]float64 { return l.group(i) }

// GroupSize is the number of points in each.
func (l *Layout) GroupSize() int { return l.Method.GroupSize(l.Factors) }

// Seed gives each group random numbers of its own, so that the errors of the groups cancel.
func (l *Layout) Seed(group int) int64 {
	draws := random.NewSource(uint64(l.seed), 0).Stream("design seeds").Fork(group)
	return int64(draws.Uint64() & math.MaxInt64)
}

// isDraw reports whether a point of a group counts as a draw of the inputs. The mixed points of a
// Sobol group would only repeat its first.
func (l *Layout) isDraw(position int) bool { return l.Method != Sobol || position < 2 }
