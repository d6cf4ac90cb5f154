package analytics

import (
	"math"
	"slices"
)

// A Selection finds the system with the largest mean by the fully sequential procedure KN
// (Kim and Nelson, ACM TOMACS 11(3), 2001). If the best leads by the indifference or more
// and the observations are normal, it is chosen with the stated confidence, with or without
// common random numbers.
type Selection struct {
	indifference float64
	firstStage   int
	hSquared     float64
	surprise     float64

	n           int
	totals      []float64
	differences [][]Sample // [i][l] for l < i, over the first stage
	survivors   []int
}

// NewSelection starts a selection among two or more systems. Their variances are estimated
// from the first firstStage observations, of which there must be two at least. Zeros and ones
// may not differ at all in so few, so for yesNo the variances allow for one more difference of 1.
func NewSelection(systems, firstStage int, indifference, confidence float64, yesNo bool) *Selection {
	freedom := float64(firstStage - 1)
	eta := (math.Pow(2*(1-confidence)/float64(systems-1), -2/freedom) - 1) / 2
	s := &Selection{indifference: indifference, firstStage: firstStage, hSquared: 2 * eta * freedom, totals: make([]float64, systems)}
	if yesNo {
		s.surprise = 1
	}
	for i := range systems {
		s.differences, s.survivors = append(s.differences, make([]Sample, i)), append(s.survivors, i)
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
	for _, i := range s.survivors {
		// Only differences count, and totals of those keep their digits.
		s.totals[i] += observations[i] - observations[s.survivors[0]]
		for l := 0; l < i && s.n <= s.firstStage; l++ {
			s.differences[i][l].Add(observations[i] - observations[l])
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
		variance := (s.differences[max(i, l)][min(i, l)].squares + s.surprise) / float64(s.firstStage-1)
		margin := max(0, (s.hSquared*variance/s.indifference-s.indifference*float64(s.n))/2)
		lead := s.totals[l] - s.totals[i]
		return lead > margin || (margin == 0 && lead == 0 && l < i)
	})
}
