package stats

import (
	"math"
	"slices"
)

// A Selection finds the system with the largest mean by the fully sequential procedure KN
// (Kim and Nelson, ACM TOMACS 11(3), 2001). If the best leads by the indifference or more
// and the observations are normal, it is chosen with the stated confidence, with or without
// common random numbers.
//
// KN trusts the variances of its first stage, which is too short to see a rare outcome. So
// each is raised to that of all observations so far, with room for outcomes not yet seen,
// and nobody is eliminated on differences that are still skewed.
type Selection struct {
	indifference float64
	firstStage   int
	hSquared     float64
	unseen       float64

	n         int
	totals    []float64
	pairs     [][]pair // [i][l] for l < i
	survivors []int
}

type pair struct {
	differences   Sample
	firstVariance float64
}

// NewSelection starts a selection among two or more systems. Nobody is eliminated before
// firstStage observations, which must be two at least. jump is how far a rare outcome could
// move one observation, or 0 if none is known; for zeros and ones it is 1.
func NewSelection(systems, firstStage int, indifference, confidence, jump float64) *Selection {
	freedom := float64(firstStage - 1)
	eta := (math.Pow(2*(1-confidence)/float64(systems-1), -2/freedom) - 1) / 2
	s := &Selection{
		indifference: indifference, firstStage: firstStage, hSquared: 2 * eta * freedom,
		unseen: unseenSquares(jump), totals: make([]float64, systems),
	}
	for i := range systems {
		s.pairs = append(s.pairs, make([]pair, i))
		s.survivors = append(s.survivors, i)
	}
	return s
}

// Survivors lists the systems that are still in contention, in order. The last one left is the choice.
func (s *Selection) Survivors() []int { return s.survivors }

// Leader returns the survivor with the largest mean so far, and the first among equals.
func (s *Selection) Leader() int {
	best := s.survivors[0]
	for _, i := range s.survivors {
		if s.totals[i] > s.totals[best] {
			best = i
		}
	}
	return best
}

// Add takes one observation of each survivor, by system, and eliminates those that have fallen too far behind.
func (s *Selection) Add(observations []float64) {
	s.n++
	for position, i := range s.survivors {
		// Only differences count, and totals of those keep their digits.
		s.totals[i] += observations[i] - observations[s.survivors[0]]
		for _, l := range s.survivors[:position] {
			p := &s.pairs[i][l]
			p.differences.Add(observations[i] - observations[l])
			if s.n == s.firstStage {
				p.firstVariance = p.differences.squares / float64(s.n-1)
			}
		}
	}
	if s.n >= s.firstStage && slices.ContainsFunc(s.survivors, s.isBeaten) {
		s.survivors = slices.DeleteFunc(slices.Clone(s.survivors), s.isBeaten)
	}
}

func (s *Selection) isBeaten(i int) bool {
	return slices.ContainsFunc(s.survivors, func(l int) bool {
		if l == i {
			return false
		}
		p := &s.pairs[max(i, l)][min(i, l)]
		variance := max(p.firstVariance, (p.differences.squares+s.unseen)/float64(s.n-1))
		margin := max(0, (s.hSquared*variance/s.indifference-s.indifference*float64(s.n))/2)
		lead := s.totals[l] - s.totals[i]
		if margin == 0 { // what is left to learn is below the indifference
			return lead > 0 || (lead == 0 && l < i)
		}
		return lead > margin && !p.differences.IsSkewed()
	})
}
