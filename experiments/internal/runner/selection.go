package runner

import (
	"cmp"
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/policies"
)

// secondLook is the count at which constraints are judged again, if the first stage left one unclear.
const secondLook = 1000

// A selection looks for a point's best policy. Any constraints are judged first, since a policy
// that breaks one must not eliminate others.
type selection struct {
	point     *SolvedPoint
	metric    int
	sign      float64 // makes more better
	survivors []int

	// While constraints are judged, early has the signed metric by round and then by policy.
	constraints []policies.Constraint
	early       []float64

	// After that, the procedure compares the entrants, by their positions in that list.
	entrants     []int
	procedure    *stats.Selection
	observations []float64
}

func newSelection(point *SolvedPoint) *selection {
	goal := point.Length.Selection
	s := &selection{point: point, metric: result.MetricIndex(point.Metrics, goal.Metric), sign: 1}
	if cmp.Or(goal.Better, point.Metrics[s.metric].Better) == result.Lower {
		s.sign = -1
	}
	for j := range point.Policies {
		s.survivors = append(s.survivors, j)
	}
	if point.objective != nil && len(point.objective.Constraints) > 0 {
		s.constraints = point.objective.Constraints
	} else {
		s.beginComparing(goal.FirstStage)
	}
	return s
}

// add takes the round of that number, which the tally has already.
func (s *selection) add(values []float64, number int, t *tally) {
	value := func(policy int) float64 { return s.sign * values[t.at(policy, s.metric)] }
	if s.procedure != nil {
		s.compare(value)
		return
	}
	for j := range s.point.Policies {
		s.early = append(s.early, value(j))
	}
	goal := s.point.Length.Selection
	isLast := number >= min(max(goal.FirstStage, secondLook), goal.MaxReplications)
	if number != goal.FirstStage && !isLast {
		return
	}
	isUnclear := func(j int) bool { return t.meets(j, s.constraints...) == result.Unclear }
	if !isLast && slices.ContainsFunc(s.survivors, isUnclear) {
		return
	}
	s.survivors = slices.DeleteFunc(slices.Clone(s.survivors), func(j int) bool {
		return t.meets(j, s.constraints...) == result.No
	})
	if len(s.survivors) < 2 {
		return
	}
	s.beginComparing(max(number, goal.FirstStage))
	for round := range slices.Chunk(s.early, len(s.point.Policies)) {
		s.compare(func(policy int) float64 { return round[policy] })
	}
	s.early = nil
}

func (s *selection) beginComparing(firstStage int) {
	goal := s.point.Length.Selection
	s.entrants, s.observations = s.survivors, make([]float64, len(s.survivors))
	jump := s.point.jump(goal.Metric)
	s.procedure = stats.NewSelection(len(s.entrants), firstStage, goal.Indifference, goal.Confidence, jump)
}

// compare gives the procedure a round, unless a survivor has no value in it.
func (s *selection) compare(value func(policy int) float64) {
	for _, entrant := range s.procedure.Survivors() {
		s.observations[entrant] = value(s.entrants[entrant])
		if math.IsNaN(s.observations[entrant]) {
			return
		}
	}
	s.procedure.Add(s.observations)
	if left := s.procedure.Survivors(); len(left) < len(s.survivors) {
		s.survivors = make([]int, len(left))
		for i, entrant := range left {
			s.survivors[i] = s.entrants[entrant]
		}
	}
}

func (s *selection) conclude(replications int, eliminatedAt []int) *result.Selection {
	goal, names := s.point.Length.Selection, s.point.PolicyNames()
	outcome := &result.Selection{
		Metric: goal.Metric, Indifference: goal.Indifference, Confidence: goal.Confidence,
		Decided: len(s.survivors) <= 1, Replications: replications, Eliminated: map[string]int{},
	}
	if s.procedure != nil {
		outcome.Best = names[s.entrants[s.procedure.Leader()]]
	} else if len(s.survivors) > 0 {
		outcome.Best = names[s.survivors[0]]
	}
	for j, last := range eliminatedAt {
		if last > 0 {
			outcome.Eliminated[names[j]] = last
		}
	}
	return outcome
}
