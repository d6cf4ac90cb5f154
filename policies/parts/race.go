package parts

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A candidate is solved settings, with the NPV of each life that it has met.
type candidate struct {
	*combination
	settings Settings
	npvs     []float64
}

func (c *candidate) mean(lives int) (mean float64) {
	for _, npv := range c.npvs[:lives] {
		mean += npv / float64(lives)
	}
	return mean
}

// beats reports whether a candidate leads another by more than a standard error, so that a change
// which does nothing is seldom made.
func (c *candidate) beats(other *candidate, lives int) bool {
	own, others := c.mean(lives), other.mean(lives)
	if lives < 2 || math.IsInf(own, -1) || math.IsInf(others, -1) {
		return own > others
	}
	leads := floats.SubTo(make([]float64, lives), c.npvs[:lives], other.npvs[:lives])
	lead, deviation := stat.MeanStdDev(leads, nil)
	return lead > stat.StdErr(deviation, float64(lives))
}

// race drops the worse half of the field and doubles the lives, until one is left (successive halving;
// Karnin, Koren and Somekh, 2013). The first candidate stays to the end, and must be beaten.
func (s *search) race(ctx context.Context, field []*candidate) (winner *candidate, npv float64, err error) {
	effort := cmp.Or(s.options.Effort, 1)
	holder, others := field[0], slices.Clone(field[1:])
	for lives := int(math.Ceil(firstLives * effort)); ; lives *= 2 {
		isFinal := len(others) <= 1
		if isFinal {
			lives = int(math.Ceil(lastLives * effort))
		}
		if err := s.extend(ctx, append(slices.Clip(others), holder), lives); err != nil {
			return nil, 0, err
		}
		slices.SortStableFunc(others, func(a, b *candidate) int { return cmp.Compare(b.mean(lives), a.mean(lives)) })
		if !isFinal {
			others = others[:(len(others)+1)/2]
			continue
		}
		if len(others) == 1 && others[0].beats(holder, lives) {
			holder = others[0]
		}
		return holder, holder.mean(lives), nil
	}
}

// extend has each candidate meet the first so many lives. One whose faults have exploded is spared the rest.
func (s *search) extend(ctx context.Context, field []*candidate, lives int) error {
	var trials []trial
	var owners []*candidate
	for _, c := range field {
		hasExploded := slices.Contains(c.npvs, math.Inf(-1))
		for life := len(c.npvs); life < lives; life++ {
			if hasExploded {
				c.npvs = append(c.npvs, math.Inf(-1))
			} else {
				trials, owners = append(trials, trial{c.rule, life}), append(owners, c)
			}
		}
	}
	outcomes, err := s.runTrials(ctx, trials)
	for i, outcome := range outcomes {
		owners[i].npvs = append(owners[i].npvs, outcome.NPV)
	}
	s.record.Lives += len(trials)
	return err
}
