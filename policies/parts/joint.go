package parts

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
	"github.com/plansim/plansim/processes/lifecycle"
	"github.com/plansim/plansim/processes/releases"
	"github.com/plansim/plansim/processes/scheduling"
)

const (
	// A race gives each candidate firstLives, and its last two at least lastLives.
	firstLives, lastLives = 32, 512
	maxRounds             = 3
	maxEffort             = 100
)

// JointOptions are those of [Joint].
type JointOptions struct {
	// Plan is by default the optimal one, and the search then also chooses whether the team works ahead.
	Plan Part[releases.Params, releases.Policy]
	// Assign is as in [Options].
	Assign Part[scheduling.Params, scheduling.Policy]
	// Effort multiplies the lives that are simulated. Zero means 1.
	Effort float64
}

// Check reports what is wrong with the options. [Joint] calls it.
func (o *JointOptions) Check(p *lifecycle.Params, report *input.Report) {
	if !(o.Effort >= 0 && o.Effort <= maxEffort) {
		report.Errorf("effort", "is %v; it must be above 0 and at most %d", o.Effort, maxEffort)
	}
	(&Options{Plan: o.Plan, Assign: o.Assign}).Check(p, report)
}

// A Search is how [Joint] came to its choice.
type Search struct {
	Chosen Settings `json:"chosen"`
	// Steps has the papers' best combination, and then each change that did better. Their means are of
	// the search's own lives, and flatter it.
	Steps      []Step `json:"steps"`
	Candidates int    `json:"candidates"`
	Lives      int    `json:"lives"`
}

// A Step is settings that won a race.
type Step struct {
	Settings Settings `json:"settings"`
	NPV      float64  `json:"npv"`
}

// Joint chooses the capacity, the ways to remove faults and their settings, and the support's teams
// together, for the highest mean NPV. It starts from the best combination of the papers' own optimal
// policies, and changes one thing at a time for as long as that does better. All candidates meet the
// same lives, which are not those that the result is judged on.
func Joint(
	ctx context.Context, problem policies.Problem[lifecycle.Params, JointOptions],
) (policies.Solution[lifecycle.Policy], error) {
	options := cmp.Or(problem.Options, &JointOptions{})
	c, err := newCombiner(problem, options.Check)
	if err != nil {
		return solution{}, err
	}
	s := &search{combiner: c, options: options, candidates: map[string]*candidate{}}
	best, err := s.run(ctx)
	if err != nil {
		return solution{}, err
	}
	solved, err := best.solution(c.params)
	if err != nil {
		return solution{}, err
	}
	s.record.Chosen, s.record.Candidates = best.settings, len(s.candidates)
	solved.Plan.(*Plan).Search = &s.record
	solved.Advice = best.settings.describe(c.params)
	solved.Tables = append([]policies.Table{s.record.table(c.params)}, solved.Tables...)
	return solved, nil
}

// RestoreJoint makes the rule of [Joint] again, from what was stored of its solution.
func RestoreJoint(
	ctx context.Context, problem policies.Problem[lifecycle.Params, JointOptions], stored policies.Stored,
) (lifecycle.Policy, error) {
	options := cmp.Or(problem.Options, &JointOptions{})
	c, err := newCombiner(problem, options.Check)
	if err != nil {
		return nil, err
	}
	var plan struct{ Search Search }
	if err := json.Unmarshal(stored.Plan, &plan); err != nil {
		return nil, fmt.Errorf("reading its saved plan: %w", err)
	}
	return c.restore(ctx, plan.Search.Chosen.parts(options), stored)
}

type search struct {
	*combiner
	options    *JointOptions
	candidates map[string]*candidate // nil for settings that a part refuses
	refusal    error                 // the first of those
	record     Search
}

func (s *search) run(ctx context.Context) (*candidate, error) {
	best, err := s.challenge(ctx, nil, byTheBook(s.params))
	if err != nil {
		return nil, err
	}
	if best == nil {
		return nil, s.refusal
	}
	for round := range maxRounds {
		before := best
		for _, alternatives := range s.dimensions() {
			s.problem.Say("round %d: %d candidates tried", round+1, len(s.candidates))
			best, err = s.challenge(ctx, best, alternatives(best))
			if err != nil {
				return nil, err
			}
		}
		if best == before {
			break
		}
	}
	if slices.Contains(best.npvs, math.Inf(-1)) {
		return nil, errExplosion()
	}
	return best, nil
}

// challenge returns the winner of a race between the best so far, which may be nil, and other settings.
func (s *search) challenge(ctx context.Context, best *candidate, others []Settings) (*candidate, error) {
	var field []*candidate
	if best != nil {
		field = append(field, best)
	}
	for _, settings := range others {
		c, err := s.candidateFor(ctx, settings)
		if err != nil {
			return nil, err
		}
		if c != nil && !slices.ContainsFunc(field, c.actsLike) {
			field = append(field, c)
		}
	}
	if len(field) == 0 || (len(field) == 1 && best != nil) {
		return best, nil
	}
	winner, npv, err := s.race(ctx, field)
	if err == nil && winner != best && !math.IsInf(npv, -1) {
		s.record.Steps = append(s.record.Steps, Step{winner.settings, npv})
	}
	return winner, err
}

// actsLike reports whether two candidates differ at most in capacities that give the same plan.
func (c *candidate) actsLike(other *candidate) bool {
	settings := other.settings
	settings.Capacity = c.settings.Capacity
	return settings.key() == c.settings.key() &&
		slices.EqualFunc(c.rule.plan.Promise(), other.rule.plan.Promise(), slices.Equal)
}

// candidateFor returns nil for settings that some part refuses.
func (s *search) candidateFor(ctx context.Context, settings Settings) (*candidate, error) {
	if known, ok := s.candidates[settings.key()]; ok {
		return known, nil
	}
	combined, err := s.combine(ctx, settings.parts(s.options))
	if _, isRefusal := errors.AsType[*input.Error](err); isRefusal {
		s.candidates[settings.key()], s.refusal = nil, cmp.Or(s.refusal, err)
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	c := &candidate{combination: combined, settings: settings}
	s.candidates[settings.key()] = c
	return c, nil
}
