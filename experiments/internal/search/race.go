package search

import (
	"cmp"
	"context"
	"slices"
)

// mostLeaders bounds the points that get more replications at once.
const mostLeaders = 12

// race gives the leaders more and more replications, and drops each once it is beaten, until one
// is left or the allowance is spent.
func (s *searcher) race(ctx context.Context, allowance int) error {
	end := s.spent + allowance
	for {
		s.dropBeaten()
		total, ok := s.nextTotal(end - s.spent)
		if len(s.leaders) < 2 || !ok {
			return nil
		}
		if err := s.replicate(ctx, s.leaders, total); err != nil {
			return err
		}
	}
}

// nextTotal doubles the fewest replications that a leader has, or raises them as far as the allowance goes.
func (s *searcher) nextTotal(allowance int) (total int, ok bool) {
	fewest := 0
	for _, c := range s.leaders {
		if had := c.Replications(); had > 0 && (fewest == 0 || had < fewest) {
			fewest = had
		}
	}
	for more := fewest; more > fewest/8; more /= 2 {
		cost := 0
		for _, c := range s.leaders {
			cost += c.lacks(fewest + more)
		}
		if cost <= allowance {
			return fewest + more, true
		}
	}
	return 0, false
}

func (s *searcher) dropBeaten() {
	ranked := rank(slices.DeleteFunc(s.leaders, (*Candidate).isRefused))
	s.leaders = nil
	for i, c := range ranked {
		if len(s.leaders) == mostLeaders {
			break
		}
		// Each is held against those ahead of it, and the first also against those behind.
		isBeaten := slices.ContainsFunc(s.leaders, func(ahead *Candidate) bool { return c.isBeatenBy(ahead, true) })
		if len(s.leaders) == 0 {
			behind := ranked[i+1 : min(len(ranked), i+1+mostLeaders)]
			isBeaten = slices.ContainsFunc(behind, func(other *Candidate) bool { return c.isBeatenBy(other, false) })
		}
		if !isBeaten {
			s.leaders = append(s.leaders, c)
		}
	}
}

// rank puts first the points whose means meet the constraints, by their objective, and then the
// others by their violation. Objectives are compared through the point with the most replications,
// since means over different replications differ by the luck of those.
func rank(candidates []*Candidate) []*Candidate {
	if len(candidates) == 0 {
		return nil
	}
	reference := slices.MaxFunc(candidates, func(a, b *Candidate) int { return a.Replications() - b.Replications() })
	type score struct{ violation, excess float64 }
	scores := map[*Candidate]score{}
	for _, c := range candidates {
		violation, _, _ := c.violation()
		scores[c] = score{violation, c.excessOver(reference).mean}
	}
	return slices.SortedStableFunc(slices.Values(candidates), func(a, b *Candidate) int {
		first, second := scores[a], scores[b]
		return cmp.Or(cmp.Compare(first.violation, second.violation), cmp.Compare(first.excess, second.excess))
	})
}

// selectBest lets every point that the leader has not clearly beaten back in, for the rest of the budget.
func (s *searcher) selectBest(ctx context.Context) error {
	// A point that was dropped for want of room, or beaten by a point that fell later, gets its turn in a later round.
	const rounds = 3
	for round := range rounds {
		best := s.leaders[0]
		s.leaders = []*Candidate{best}
		for _, c := range s.tried {
			if c != best && !c.isRefused() && !c.isBeatenBy(best, true) {
				s.leaders = append(s.leaders, c)
			}
		}
		if err := s.race(ctx, (s.Budget-s.spent)/(rounds-round)); err != nil {
			return err
		}
	}
	return nil
}

// front goes by the means, and is in order of the objective.
func (s *searcher) front() []*Candidate {
	if len(s.Constraints) == 0 {
		return s.leaders[:1]
	}
	dominates := func(a, b *Candidate) bool {
		isBetter := false
		for metric := range a.estimates {
			if a.loss(metric) > b.loss(metric) {
				return false
			}
			isBetter = isBetter || a.loss(metric) < b.loss(metric)
		}
		return isBetter
	}
	usable := slices.DeleteFunc(slices.Clone(s.tried), (*Candidate).isRefused)
	front := slices.DeleteFunc(slices.Clone(usable), func(c *Candidate) bool {
		// Another's lucky few replications must not push out the point that was chosen on many.
		isDominated := slices.ContainsFunc(usable, func(other *Candidate) bool { return dominates(other, c) })
		return isDominated && c != s.leaders[0]
	})
	slices.SortStableFunc(front, func(a, b *Candidate) int { return cmp.Compare(a.loss(0), b.loss(0)) })
	return front
}
