package sensitivity

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// A factor takes the middles of this many equally likely parts of its range, since the ends of
	// a range may be infinite. A step is half of the range.
	morrisLevels = 8
	morrisStep   = 0.5
)

// A Trajectory is a group of factors + 1 points, each of which differs from the one before in one
// factor (Morris, Technometrics 33, 1991).
type Trajectory [][]float64

// NewTrajectories returns so many independent trajectories.
func NewTrajectories(factors, count int, source rand.Source) ([]Trajectory, error) {
	if err := checkSize(factors, count); err != nil {
		return nil, err
	}
	draws := rand.New(source)
	trajectories := make([]Trajectory, count)
	for i := range trajectories {
		point := make([]float64, factors)
		for factor := range point {
			point[factor] = (float64(draws.IntN(morrisLevels)) + 0.5) / morrisLevels
		}
		trajectory := Trajectory{point}
		for _, factor := range draws.Perm(factors) {
			point = slices.Clone(point)
			point[factor] = math.Mod(point[factor]+morrisStep, 1)
			trajectory = append(trajectory, point)
		}
		trajectories[i] = trajectory
	}
	return trajectories, nil
}

// A Morris estimates the elementary effects on one output. The zero Morris has no trajectories yet.
type Morris struct{ effects []elementaryEffects }

// elementaryEffects are those of one factor, one for each trajectory.
type elementaryEffects struct{ values, sizes, noises []float64 }

// Add takes the outputs along a trajectory, by point and then by replication.
func (m *Morris) Add(trajectory Trajectory, outputs [][]float64) error {
	if err := checkGroup(outputs, len(trajectory)); err != nil {
		return err
	}
	steps, err := trajectory.steps()
	if err != nil {
		return err
	}
	if m.effects == nil {
		m.effects = make([]elementaryEffects, len(steps))
	} else if len(m.effects) != len(steps) {
		return errors.New("the trajectories differ in their number of factors")
	}
	effects := make([]float64, len(outputs[0]))
	for i, step := range steps {
		floats.SubTo(effects, outputs[i+1], outputs[i])
		floats.Scale(1/step.length, effects)
		e := &m.effects[step.factor]
		e.values = append(e.values, stat.Mean(effects, nil))
		e.sizes = append(e.sizes, sizeOfMean(effects))
		e.noises = append(e.noises, noiseCovariance(effects, effects))
	}
	return nil
}

type step struct {
	factor int
	length float64 // with its sign
}

func (t Trajectory) steps() (steps []step, err error) {
	err = errors.New("a trajectory must change each factor once, one at a time")
	if len(t) < 2 || slices.ContainsFunc(t, func(point []float64) bool { return len(point) != len(t)-1 }) {
		return nil, err
	}
	changed := make([]bool, len(t)-1)
	for i, point := range t[1:] {
		for factor, u := range point {
			if u == t[i][factor] {
				continue
			}
			if changed[factor] || len(steps) != i {
				return nil, err
			}
			changed[factor] = true
			steps = append(steps, step{factor, u - t[i][factor]})
		}
	}
	if len(steps) != len(changed) {
		return nil, err
	}
	return steps, nil
}

// sizeOfMean estimates the absolute value of an expectation. That of the mean would be above 0 by
// noise alone. So each replication takes its sign from the others, and pure noise averages 0.
func sizeOfMean(replications []float64) float64 {
	if len(replications) == 1 {
		return math.Abs(replications[0])
	}
	total, size := floats.Sum(replications), 0.0
	for _, value := range replications {
		if others := total - value; others > 0 {
			size += value
		} else if others < 0 {
			size -= value
		}
	}
	return size / float64(len(replications))
}

// An Effect summarises how far the output would move if a factor crossed its whole range at the
// slope of one step. MuStar, the mean size, ranks the factors (Campolongo, Cariboni and Saltelli,
// Environmental Modelling and Software 22, 2007). A large Sigma tells of curvature or interactions.
type Effect struct {
	Mu, MuStar, Sigma float64
	// MuStarSE is the standard error of MuStar.
	MuStarSE float64
}

// Effects returns each factor's effect. One that is small beside the noise is understated.
func (m *Morris) Effects() ([]Effect, error) {
	if m.effects == nil || len(m.effects[0].values) < 2 {
		return nil, errors.New("effects take at least 2 trajectories")
	}
	effects := make([]Effect, len(m.effects))
	for factor, e := range m.effects {
		mu, variance := stat.MeanVariance(e.values, nil)
		size, spread := stat.MeanStdDev(e.sizes, nil)
		effects[factor] = Effect{
			Mu: mu, MuStar: max(size, 0), Sigma: math.Sqrt(max(variance-stat.Mean(e.noises, nil), 0)),
			MuStarSE: stat.StdErr(spread, float64(len(e.sizes))),
		}
	}
	return effects, nil
}
