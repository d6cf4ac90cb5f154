package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// IsSkewed reports whether a long tail makes the t interval unreliable. Cochran's rule asks
// for 25 × skewness² observations; below 10 × skewness² a 95% interval covers about 93% or less.
func (s *Sample) IsSkewed() bool {
	if s.squares <= s.n*rounding*rounding*s.mean*s.mean {
		return false
	}
	skewness := math.Sqrt(s.n) * (s.cubes / s.squares) / math.Sqrt(s.squares)
	return s.n < 10*skewness*skewness
}

// steadyAfter is how many equal observations are taken to show that nothing else occurs.
const steadyAfter = 1000

// IsWithin reports whether a sequential run may stop because the interval's half-width is at
// most limit. A rule that stops as soon as that seems so favours samples whose variance is
// too small by luck. So it takes the variance at its upper 95% bound, with room for unseen
// outcomes of the size that theory knows of. And it distrusts a sample that is skewed or,
// unless that is certain, one that has not yet varied.
func (s *Sample) IsWithin(limit, confidence float64, theory Expectation) bool {
	if s.n < 2 || s.IsSkewed() || (s.squares == 0 && !theory.Certain && s.n < steadyAfter) {
		return false
	}
	freedom := s.n - 1
	// Wilson and Hilferty's approximation to the chi-squared quantile, over its degrees of freedom.
	unlucky := math.Pow(1-2/(9*freedom)+distuv.UnitNormal.Quantile(0.05)*math.Sqrt(2/(9*freedom)), 3)
	variance := s.squares/freedom/unlucky + unseenSquares(theory.Jump)/s.n
	return studentCritical(1-confidence, freedom)*math.Sqrt(variance/s.n) <= limit
}

// unseenSquares is what a rare outcome could add to a sum of squares. One that is expected
// three times is still missed by 1 sample in 20.
func unseenSquares(jump float64) float64 { return 3 * jump * jump }
