// Package search finds the best values of some variables, where each point can only be simulated.
// It knows no model and no file.
//
// It spreads points over the ranges, and then polls the neighbours of the leading ones at shorter
// and shorter steps. Under constraints it also polls around the best points that break them, as
// the progressive barrier does (Audet and Dennis, SIAM Journal on Optimization 20, 2009). All
// points meet the same random numbers. A new one gets few replications, and more only while it
// could be the best. What is left of the budget goes into a selection among those.
package search

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
)

const (
	// MaxPoints bounds a search, also where points need no replications.
	MaxPoints = 2000
	// searchShare of the budget may be spent before the selection.
	searchShare = 0.7
	// fewestFirst and mostFirst bound the replications that a new point gets.
	fewestFirst, mostFirst = 4, 32
)

// A Problem is what to search. Its metrics are numbered: 0 is the objective, and i + 1 is that of constraint i.
type Problem struct {
	Variables []Variable
	// Start, if set, is tried first.
	Start       []float64
	Maximise    bool
	Constraints []policies.Constraint
	// YesNo says for each metric whether its values are 0 or 1.
	YesNo []bool
	// Budget is the most replications to spend.
	Budget int
	// Draws picks the points, and must be unrelated to the replications' random numbers.
	Draws *random.Stream
	// Evaluate answers each request, in order.
	Evaluate func(context.Context, []Request) ([]Response, error)
	// Progress, if set, is told the replications that have been spent.
	Progress func(spent int)
}

// A Request asks for some replications of a point, after those that it has had.
type Request struct {
	Point       []float64
	Skip, Count int
}

// A Response has, for each metric, either its exact mean or its value in each replication.
type Response struct {
	// Refusal, if set, says why the point cannot be run.
	Refusal string
	Exact   map[int]float64
	// Values is nil if all metrics are exact. A replication that has no value gives NaN.
	Values [][]float64
}

// A Result is what a search found.
type Result struct {
	// Candidates are all points, in the order in which they were first tried.
	Candidates []*Candidate
	// Best is the point that meets the constraints with the best objective, or else that which comes closest.
	Best *Candidate
	// Rivals could not be told from Best within the budget.
	Rivals []*Candidate
	// Front has the points that no other beats in the objective and all constrained metrics at once.
	Front []*Candidate
	Spent int
	// Converged is false if the budget ran out while neighbours were still to be tried.
	Converged bool
}

// ErrAllRefused says that no point could be run. The result has the reasons.
var ErrAllRefused = errors.New("every point was refused")

type searcher struct {
	*Problem
	first   int // replications of a new point
	spent   int
	tried   []*Candidate
	byPoint map[string]*Candidate
	// leaders could still be the best, and the first is the best so far.
	leaders []*Candidate
}

// Run does the search. The same responses always lead to the same requests.
func Run(ctx context.Context, problem Problem) (*Result, error) {
	s := &searcher{Problem: &problem, byPoint: map[string]*Candidate{}}
	s.first = min(max(problem.Budget/(100*len(problem.Variables)), fewestFirst), mostFirst)
	converged, err := s.explore(ctx)
	if err != nil {
		return nil, err
	}
	if len(s.leaders) == 0 {
		return &Result{Candidates: s.tried}, ErrAllRefused
	}
	if err := s.selectBest(ctx); err != nil {
		return nil, err
	}
	return &Result{
		Candidates: s.tried, Best: s.leaders[0], Rivals: s.leaders[1:], Front: s.front(),
		Spent: s.spent, Converged: converged,
	}, nil
}

// room is how many more points the search can afford.
func (s *searcher) room() int {
	left := int(searchShare*float64(s.Budget)) - s.spent
	return max(0, min(left/s.first, MaxPoints-len(s.tried)))
}

// try lets some points challenge the leaders, and reports whether there was room for all.
func (s *searcher) try(ctx context.Context, points [][]float64) (all bool, err error) {
	all, err = s.enter(ctx, points)
	if err != nil {
		return false, err
	}
	return all, s.raceWhileSearching(ctx)
}

// raceWhileSearching spends a fixed share of what is left, which keeps something for the shorter steps.
func (s *searcher) raceWhileSearching(ctx context.Context) error {
	const share = 0.1
	return s.race(ctx, int(share*(searchShare*float64(s.Budget)-float64(s.spent))))
}

// enter evaluates the points that are new, as far as there is room, and puts them among the leaders.
func (s *searcher) enter(ctx context.Context, points [][]float64) (all bool, err error) {
	var fresh []*Candidate
	all = true
	for room := s.room(); len(points) > 0; points = points[1:] {
		key := fmt.Sprint(points[0])
		if s.byPoint[key] != nil {
			continue
		}
		if len(fresh) == room {
			all = false
			break
		}
		s.byPoint[key] = &Candidate{Point: points[0], problem: s.Problem}
		fresh = append(fresh, s.byPoint[key])
	}
	if err := s.replicate(ctx, fresh, s.first); err != nil {
		return false, err
	}
	s.tried = append(s.tried, fresh...)
	s.leaders = append(s.leaders, slices.DeleteFunc(fresh, (*Candidate).isRefused)...)
	return all, nil
}

// replicate brings candidates up to a number of replications, unless they are known exactly.
func (s *searcher) replicate(ctx context.Context, candidates []*Candidate, total int) error {
	var requests []Request
	var asked []*Candidate
	for _, c := range candidates {
		if count := c.lacks(total); count > 0 {
			requests = append(requests, Request{Point: c.Point, Skip: c.Replications(), Count: count})
			asked = append(asked, c)
		}
	}
	if len(requests) == 0 {
		return ctx.Err()
	}
	responses, err := s.Evaluate(ctx, requests)
	if err != nil {
		return err
	}
	for i, c := range asked {
		s.spent -= c.Replications()
		c.add(responses[i])
		s.spent += c.Replications()
	}
	if s.Progress != nil {
		s.Progress(s.spent)
	}
	return nil
}
