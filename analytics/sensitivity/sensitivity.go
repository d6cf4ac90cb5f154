// Package sensitivity tells which inputs of a model matter, from its outputs at well-chosen points.
//
// A point has a coordinate between 0 and 1 for each factor, which the caller turns into a value
// through the factor's quantile function. A design's points come in groups, and an estimator takes
// the outputs one group at a time.
//
// The model may be noisy. Give each point two or more replications, and the estimators take the
// noise out, so that it is credited to no factor. The points of a group may share their random
// numbers replication by replication, which makes the estimates far more precise. Different
// groups must not.
package sensitivity

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"
)

// MaxFactors is the most factors that a design may have.
const MaxFactors = 100

func checkSize(factors, count int) error {
	if factors < 1 || factors > MaxFactors || count < 1 {
		return fmt.Errorf("a design takes 1 to %d factors and at least 1 sample, not %d and %d",
			MaxFactors, factors, count)
	}
	return nil
}

// LatinHypercube returns points of which one lies in each of as many equal parts of every
// factor's range (McKay, Beckman and Conover, Technometrics 21, 1979).
func LatinHypercube(factors, points int, source rand.Source) ([][]float64, error) {
	if err := checkSize(factors, points); err != nil {
		return nil, err
	}
	return sample(samplemv.LatinHypercube{Q: distmv.NewUnitUniform(factors, nil), Src: source}, points, factors), nil
}

// sample keeps off 0 and 1, where a quantile function may be infinite.
func sample(sampler samplemv.Sampler, points, dimensions int) [][]float64 {
	const margin = 0x1p-53
	batch := mat.NewDense(points, dimensions, nil)
	sampler.Sample(batch)
	rows := make([][]float64, points)
	for i := range rows {
		rows[i] = batch.RawRowView(i)
		for j, u := range rows[i] {
			rows[i][j] = min(max(u, margin), 1-margin)
		}
	}
	return rows
}

// checkGroup wants as many replications of each point, all finite.
func checkGroup(outputs [][]float64, points int) error {
	if len(outputs) != points {
		return fmt.Errorf("a group has %d points, not %d", points, len(outputs))
	}
	for _, replications := range outputs {
		if len(replications) == 0 || len(replications) != len(outputs[0]) {
			return fmt.Errorf("the points of a group have %d and %d replications; give each the same number, "+
				"and at least 1", len(outputs[0]), len(replications))
		}
		for _, value := range replications {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				return fmt.Errorf("an output is %v", value)
			}
		}
	}
	return nil
}

// noiseCovariance is the covariance that noise gives the means of two paired samples. Taking it
// from the product of the means leaves an unbiased estimate of the product of their expectations.
func noiseCovariance(x, y []float64) float64 {
	if len(x) < 2 {
		return 0
	}
	return stat.Covariance(x, y, nil) / float64(len(x))
}
