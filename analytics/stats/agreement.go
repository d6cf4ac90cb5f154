package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// An Expectation is what a theory says of a mean.
type Expectation struct {
	Value float64
	// Error bounds the numerical error of Value.
	Error float64
	// Certain says that every observation is Value, so that any difference is a disagreement.
	Certain bool
	// Jump is how far a rare outcome could move one observation. If it is 0, a sample that
	// never varied is taken to hide jumps as large as the value itself.
	Jump float64
}

// rounding is the relative difference that two exact computations in float64 may show.
const rounding = 1e-9

// CanJudge reports whether the sample is large enough for Agrees to mean anything.
func (s *Sample) CanJudge(e Expectation) bool { return s.n >= 2 || (s.n == 1 && e.Certain) }

// Agrees reports whether the sample is consistent with the expectation. It wrongly says no
// with a chance of about alpha at most.
//
// A plain t test raises false alarms on skewed data: a sample that missed the long tail has
// both too low a mean and too small a variance. So, as in Wilson's interval, the variance is
// the one that would go with the expected mean: the sample's, plus distance × jump, where jump
// is the size of the outcomes that the sample may be short of.
func (s *Sample) Agrees(e Expectation, alpha float64) bool {
	scale := max(math.Abs(e.Value), math.Abs(s.mean))
	distance := math.Abs(e.Value-s.mean) - e.Error - rounding*scale
	if distance <= 0 || e.Certain {
		return distance <= 0
	}
	variance, jump := s.squares/(s.n-1), e.Jump
	if sd := math.Sqrt(variance); sd > rounding*scale {
		// What has not been seen may lie well beyond what has, on the side of the expectation.
		furthest := s.high - s.mean
		if e.Value < s.mean {
			furthest = s.mean - s.low
		}
		jump = max(jump, 2*furthest, 2*sd)
	} else if jump == 0 {
		jump = scale
	}
	return distance <= studentCritical(alpha, s.n-1)*math.Sqrt((variance+distance*jump)/s.n)
}

// ShareAgrees is Agrees for a sample of zeros and ones, by the exact binomial test.
func (s *Sample) ShareAgrees(e Expectation, alpha float64) bool {
	ones := s.ones()
	share, slack := ones/s.n, e.Error+rounding
	nearest := min(max(share, e.Value-slack), e.Value+slack)
	switch {
	case nearest == share:
		return true
	case nearest <= 0 || nearest >= 1:
		return false
	case share > nearest:
		return chanceOfAtLeast(ones, s.n, nearest) > alpha/2
	default:
		return chanceOfAtLeast(s.n-ones, s.n, 1-nearest) > alpha/2
	}
}

// chanceOfAtLeast is the binomial distribution's upper tail, for k of at least 1.
func chanceOfAtLeast(k, n, p float64) float64 { return mathext.RegIncBeta(k, n-k+1, p) }
