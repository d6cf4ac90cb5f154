package experiments

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/search"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/workdir"
	"github.com/plansim/plansim/processes/input"
)

// mostKeptSolved bounds the solved points that wait for more replications.
const mostKeptSolved = 128

// An evaluator answers the requests of one scenario's search.
type evaluator struct {
	spec     *spec.Spec
	scenario spec.Scenario
	runner   *runner.Runner
	journal  *workdir.SearchJournal // nil without a folder
	policy   string
	metrics  []string // the objective, and then that of each constraint
	seed     int64
	// solved has the points that were used last at its end.
	solved []*runner.SolvedPoint
}

func newEvaluator(s *spec.Spec, scenario spec.Scenario, r *runner.Runner, journal *workdir.SearchJournal) *evaluator {
	e := &evaluator{spec: s, scenario: scenario, runner: r, journal: journal, metrics: []string{s.Objective.Metric}}
	for _, constraint := range s.Objective.Constraints {
		e.metrics = append(e.metrics, constraint.Metric)
	}
	// A seed of its own leaves the file's replications fresh for judging the choice.
	e.seed = int64(random.NewSource(uint64(s.Seed), 0).Stream("search").Uint64() >> 1)
	return e
}

// An evaluation is a request on its way to its response.
type evaluation struct {
	search.Request
	name     string // of its point
	point    *runner.SolvedPoint
	response *search.Response
}

func (v *evaluation) key() string { return fmt.Sprintf("%s, %d after %d", v.name, v.Count, v.Skip) }

func (e *evaluator) evaluate(ctx context.Context, requests []search.Request) (_ []search.Response, err error) {
	all := make([]*evaluation, len(requests))
	for i, request := range requests {
		v := &evaluation{Request: request}
		v.name = fmt.Sprintf("%s at %s", e.scenario.Name, e.spec.Search.Values(request.Point))
		if e.journal != nil {
			v.response, err = e.journal.Get(v.key())
			if err != nil {
				return nil, err
			}
		}
		all[i] = v
	}
	unanswered := func() []*evaluation {
		return slices.DeleteFunc(slices.Clone(all), func(v *evaluation) bool { return v.response != nil })
	}
	if err := e.solve(ctx, unanswered()); err != nil {
		return nil, err
	}
	if err := e.simulate(ctx, unanswered()); err != nil {
		return nil, err
	}
	responses := make([]search.Response, len(all))
	for i, v := range all {
		responses[i] = *v.response
	}
	return responses, nil
}

func (e *evaluator) answer(v *evaluation, response search.Response) error {
	v.response = &response
	if e.journal == nil {
		return nil
	}
	return e.journal.Put(v.key(), response)
}

// solve answers the evaluations that are refused or known exactly, and gives the others their solved points.
func (e *evaluator) solve(ctx context.Context, evaluations []*evaluation) error {
	var unsolved []*evaluation
	var points []*runner.Point
	for _, v := range evaluations {
		v.point = e.takeSolved(v.name)
		if v.point != nil {
			continue
		}
		point, refusal, err := e.bind(v)
		if err == nil && refusal != "" {
			err = e.answer(v, search.Response{Refusal: refusal})
		} else if err == nil {
			unsolved, points = append(unsolved, v), append(points, point)
		}
		if err != nil {
			return err
		}
	}
	all := runner.Points{Count: len(points), At: func(i int) (*runner.Point, error) { return points[i], nil }}
	for point, err := range e.runner.Solve(ctx, all, nil) {
		v := unsolved[0]
		unsolved, v.point = unsolved[1:], point
		if refusal, ok := errors.AsType[*input.Error](err); ok {
			err = e.answer(v, search.Response{Refusal: refusal.Error()})
		} else if err == nil {
			err = e.answerIfExact(v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// answerIfExact spares a solved point its simulation if every metric has an exact prediction.
func (e *evaluator) answerIfExact(v *evaluation) error {
	means := e.exactMeans(v.point)
	if len(means) < len(e.metrics) {
		return nil
	}
	return e.answer(v, search.Response{Exact: means})
}

func (e *evaluator) takeSolved(name string) *runner.SolvedPoint {
	i := slices.IndexFunc(e.solved, func(point *runner.SolvedPoint) bool { return point.Name == name })
	if i < 0 {
		return nil
	}
	point := e.solved[i]
	e.solved = slices.Delete(e.solved, i, i+1)
	return point
}

// bind returns a point with only the policy that is optimised, or else why there is none.
func (e *evaluator) bind(v *evaluation) (_ *runner.Point, refusal string, _ error) {
	bound, refusal, err := e.spec.BindWith(e.scenario, e.spec.Search.Values(v.Point))
	if bound == nil || err != nil {
		return nil, refusal, err
	}
	for _, name := range e.metrics {
		if result.MetricIndex(bound.Runnable.Metrics, name) < 0 {
			return nil, fmt.Sprintf("it has no metric %q", name), nil
		}
	}
	policy := e.spec.Search.Policy
	return &runner.Point{
		Name: v.name, Seed: e.seed, Metrics: bound.Runnable.Metrics, Bytes: bound.Runnable.Bytes,
		Policies: bound.Runnable.Policies[policy : policy+1],
	}, "", nil
}

// exactMeans has the predictions that stand in for simulating, by the search's numbers of the metrics.
func (e *evaluator) exactMeans(point *runner.SolvedPoint) map[int]float64 {
	means := map[int]float64{}
	for i, name := range e.metrics {
		if prediction := point.Solutions[0].Predictions[name]; prediction.Basis == Exact {
			means[i] = prediction.Value
		}
	}
	return means
}

func (e *evaluator) simulate(ctx context.Context, evaluations []*evaluation) error {
	job := runner.Job{Count: len(evaluations), KeepRounds: true, NoResult: true}
	job.Points = func(yield func(*runner.SolvedPoint, error) bool) {
		for _, v := range evaluations {
			v.point.Skip, v.point.Length = v.Skip, runner.Length{Replications: v.Count}
			if !yield(v.point, nil) {
				return
			}
		}
	}
	done := 0
	job.OnOutcome = func(outcome *runner.Outcome) error {
		v := evaluations[done]
		done++
		e.solved = append(e.solved, v.point)
		response := search.Response{Exact: e.exactMeans(v.point)}
		for _, name := range e.metrics {
			response.Values = append(response.Values, outcome.Values(0, result.MetricIndex(outcome.Metrics, name)))
		}
		return e.answer(v, response)
	}
	err := e.runner.Simulate(ctx, job)
	e.solved = slices.Delete(e.solved, 0, max(0, len(e.solved)-mostKeptSolved))
	if failure, ok := errors.AsType[*ReplicationError](err); ok {
		// The usual command to replay it would not have the search's values and seed.
		return fmt.Errorf("the search failed in %s: %w; to replay that, trace replication %d with those values "+
			"and --seed %d", failure.Scenario, failure.Err, failure.Replication, e.seed)
	}
	return err
}
