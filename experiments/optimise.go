package experiments

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/search"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/tree"
	"github.com/plansim/plansim/experiments/internal/workdir"
)

// Searching is the stage of [Experiment.Optimise] that comes before the others.
const Searching Stage = "searching"

type (
	// An Optimum is what the search of one scenario found.
	Optimum = result.Optimum
	// A SearchPoint is a point as the search saw it.
	SearchPoint = result.SearchPoint
	// A SearchEstimate is a mean that was simulated, or else an exact prediction.
	SearchEstimate = result.SearchEstimate
)

// Optimise searches each scenario for the best values of the keys that [optimise] varies. It then
// does what Run does with those values, on replications that the search has not seen. With a
// folder the search too carries on from what is there.
func (e *Experiment) Optimise(ctx context.Context, options Options) (_ *Results, err error) {
	if e.spec.Search == nil {
		return nil, fault.BadInput(e.spec.File, "there is nothing to optimise; add an [optimise] table with a line "+
			"such as vary.KEY = { min = 1, max = 12 }, and an [objective]")
	}
	if err := options.External.refuse(e.spec, nil); err != nil {
		return nil, err
	}
	var journal *workdir.SearchJournal
	if options.Out != "" {
		journal, err = workdir.OpenSearch(e.spec, options.place())
		if err != nil {
			return nil, err
		}
		defer func() { err = cmp.Or(err, journal.Close()) }()
	}
	optima, chosen, err := e.searchAll(ctx, options, journal)
	if err != nil {
		return nil, err
	}
	final, err := e.spec.WithChosen(chosen)
	if err != nil {
		return nil, err
	}
	final.Optima = optima
	return (&Experiment{spec: final}).Run(ctx, options)
}

func (e *Experiment) searchAll(
	ctx context.Context, options Options, journal *workdir.SearchJournal,
) (optima []Optimum, chosen []*tree.Node, err error) {
	s, progress := e.spec, options.Progress
	r := options.newQuietRunner()
	defer func() { err = cmp.Or(err, r.Close()) }()
	for i := range s.Count() {
		evaluator := newEvaluator(s, s.Scenario(i), r, journal)
		problem, err := evaluator.problem()
		if err != nil {
			return nil, nil, err
		}
		if budget := s.Search.Budget; progress != nil {
			problem.Progress = func(spent int) { progress(Searching, i*budget+spent, s.Count()*budget) }
		}
		found, err := search.Run(ctx, problem)
		if errors.Is(err, search.ErrAllRefused) {
			first := found.Candidates[0]
			return nil, nil, fault.BadInput(s.File, "in scenario %q, all %d points that were tried were refused; "+
				"change the ranges of optimise.vary. At %s: %s",
				evaluator.scenario.Name, len(found.Candidates), s.Search.Values(first.Point), first.Refusal)
		} else if err != nil {
			return nil, nil, err
		}
		optima = append(optima, evaluator.optimum(found))
		chosen = append(chosen, s.Search.Values(found.Best.Point))
	}
	return optima, chosen, nil
}

func (e *evaluator) problem() (search.Problem, error) {
	s := e.spec
	point, err := s.Point(e.scenario.Index)
	if err != nil {
		return search.Problem{}, err
	}
	e.policy = point.Policies[s.Search.Policy].Name
	problem := search.Problem{
		Start: s.Search.StartIn(e.scenario), Maximise: s.Objective.Better == Higher,
		Constraints: s.Objective.Constraints, Budget: s.Search.Budget, Evaluate: e.evaluate,
		Draws: random.NewSource(uint64(s.Seed), 0).Stream("search points"),
	}
	for _, varied := range s.Search.Varied {
		problem.Variables = append(problem.Variables, varied.Variable)
	}
	metrics := point.Runnable.Metrics
	for _, name := range e.metrics {
		problem.YesNo = append(problem.YesNo, metrics[result.MetricIndex(metrics, name)].YesNo)
	}
	return problem, nil
}

func (e *evaluator) optimum(found *search.Result) Optimum {
	points := func(candidates []*search.Candidate) (points []SearchPoint) {
		for _, c := range candidates {
			point := e.searchPoint(c)
			point.Chosen = c == found.Best
			points = append(points, point)
		}
		return points
	}
	optimum := Optimum{
		Scenario: e.scenario.Name, Policy: e.policy, Values: valuesAt(e.spec.Search, found.Best.Point),
		Feasible: found.Best.Meets(), Evaluated: len(found.Candidates), Replications: found.Spent,
		Budget: e.spec.Search.Budget, Converged: found.Converged,
		Rivals: points(found.Rivals), Front: points(found.Front), Points: points(found.Candidates),
	}
	for i, v := range e.spec.Search.Varied {
		optimum.Paths = append(optimum.Paths, v.Path)
		if value := found.Best.Point[i]; v.Listed == nil && v.Min < v.Max && (value == v.Min || value == v.Max) {
			optimum.AtEdge = append(optimum.AtEdge, v.Path)
		}
	}
	return optimum
}

func (e *evaluator) searchPoint(c *search.Candidate) SearchPoint {
	point := SearchPoint{Values: valuesAt(e.spec.Search, c.Point), Replications: c.Replications(), Refusal: c.Refusal}
	if c.Refusal != "" {
		return point
	}
	point.Feasible, point.Metrics = c.Meets(), map[string]SearchEstimate{}
	for i, name := range e.metrics {
		mean, se, exact := c.Estimate(i)
		point.Metrics[name] = SearchEstimate{Mean: mean, SE: se, Exact: exact}
	}
	return point
}

func valuesAt(s *spec.Search, point []float64) map[string]json.RawMessage {
	values := map[string]json.RawMessage{}
	for _, field := range s.Values(point).Fields {
		values[field.Key] = field.Value.JSON()
	}
	return values
}
