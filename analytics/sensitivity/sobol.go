package sensitivity

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/gonum/stat/samplemv"
)

// A SobolDesign is Saltelli's design for first-order and total indices (Saltelli and others,
// Computer Physics Communications 181, 2010), on a scrambled Halton sequence.
type SobolDesign struct{ rows [][]float64 }

// NewSobolDesign returns a design of so many groups, each of factors + 2 points.
func NewSobolDesign(factors, groups int, source rand.Source) (*SobolDesign, error) {
	if err := checkSize(factors, groups); err != nil {
		return nil, err
	}
	halton := samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(2*factors, nil), Src: source}
	return &SobolDesign{sample(halton, groups, 2*factors)}, nil
}

// Group returns a group's points: A, B, and for each factor A with that factor taken from B.
func (d *SobolDesign) Group(i int) [][]float64 {
	factors := len(d.rows[i]) / 2
	a, b := d.rows[i][:factors], d.rows[i][factors:]
	points := [][]float64{slices.Clone(a), slices.Clone(b)}
	for factor := range factors {
		mixed := slices.Clone(a)
		mixed[factor] = b[factor]
		points = append(points, mixed)
	}
	return points
}

// A Sobol estimates the indices of one output. The zero Sobol has no groups yet.
type Sobol struct{ groups []sobolGroup }

type sobolGroup struct {
	a, b  float64 // the means at those points
	noise float64 // the variance that noise gives them, on average
	moves []sobolMove
}

// A sobolMove is what taking one factor from B does to the mean at A.
type sobolMove struct {
	change float64
	// The covariances that noise gives the change with itself, and with the mean at B.
	noise, noiseWithB float64
}

// Add takes the outputs of a group, by point and then by replication.
func (s *Sobol) Add(outputs [][]float64) error {
	points := max(len(outputs), 3)
	if len(s.groups) > 0 {
		points = len(s.groups[0].moves) + 2
	}
	if err := checkGroup(outputs, points); err != nil {
		return err
	}
	a, b := outputs[0], outputs[1]
	group := sobolGroup{
		a: stat.Mean(a, nil), b: stat.Mean(b, nil), noise: (noiseCovariance(a, a) + noiseCovariance(b, b)) / 2,
		moves: make([]sobolMove, points-2),
	}
	changes := make([]float64, len(a))
	for factor, mixed := range outputs[2:] {
		floats.SubTo(changes, mixed, a)
		group.moves[factor] = sobolMove{
			change: stat.Mean(changes, nil),
			noise:  noiseCovariance(changes, changes), noiseWithB: noiseCovariance(changes, b),
		}
	}
	s.groups = append(s.groups, group)
	return nil
}

// An Index says what share of the variance of the expected output is due to a factor. First is
// its share alone, and Total includes its interactions with the others. Estimates of a share near
// 0 or 1 can fall just outside that range.
type Index struct {
	First, Total     float64
	FirstCI, TotalCI [2]float64
}

// ErrNoVariance says that the factors cannot be shown to move the expected output at all, so that
// there is nothing to share out.
var ErrNoVariance = errors.New("the output does not vary with the factors by more than its noise")

// Indices returns each factor's indices, with intervals at a confidence such as 0.95. It uses
// Saltelli's estimator for the first and Jansen's for the total. The intervals are by the delta
// method, and take the groups as independent, which makes them somewhat wider than need be.
func (s *Sobol) Indices(confidence float64) ([]Index, error) {
	n := len(s.groups)
	if n < 2 {
		return nil, errors.New("indices take at least 2 groups")
	}
	critical := distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile((1 + confidence) / 2)
	centre := 0.0
	for _, g := range s.groups {
		centre += (g.a + g.b) / float64(2*n)
	}
	variances, noises := make([]float64, n), 0.0
	for i, g := range s.groups {
		variances[i] = ((g.a-centre)*(g.a-centre)+(g.b-centre)*(g.b-centre))/2 - g.noise
		noises += g.noise
	}
	const rounding = 1e-12
	variance, spread := stat.MeanStdDev(variances, nil)
	isNoise := noises > 0 && variance <= critical*spread/math.Sqrt(float64(n))
	if isNoise || variance <= (rounding*centre)*(rounding*centre) {
		return nil, ErrNoVariance
	}

	indices := make([]Index, len(s.groups[0].moves))
	firsts, totals := make([]float64, n), make([]float64, n)
	for factor := range indices {
		for i, g := range s.groups {
			move := g.moves[factor]
			firsts[i] = (g.b-centre)*move.change - move.noiseWithB
			totals[i] = (move.change*move.change - move.noise) / 2
		}
		index := &indices[factor]
		index.First, index.FirstCI = ratioOfMeans(firsts, variances, critical)
		index.Total, index.TotalCI = ratioOfMeans(totals, variances, critical)
	}
	return indices, nil
}

func ratioOfMeans(numerators, denominators []float64, critical float64) (ratio float64, interval [2]float64) {
	denominator := stat.Mean(denominators, nil)
	ratio = stat.Mean(numerators, nil) / denominator
	residuals := floats.AddScaledTo(make([]float64, len(numerators)), numerators, -ratio, denominators)
	half := critical * stat.StdErr(stat.StdDev(residuals, nil), float64(len(residuals))) / denominator
	return ratio, [2]float64{ratio - half, ratio + half}
}
