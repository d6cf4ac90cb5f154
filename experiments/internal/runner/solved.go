package runner

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/policies"
)

// A SolveInput is the part of a problem that is the same for all models.
type SolveInput struct {
	Seed    uint64
	Workers int
	Status  func(string)
	// First gives the streams of the first replication.
	First random.Source
	// Illustrated asks for charts.
	Illustrated bool
	// Earlier, if set, is what a store kept of this policy. Only the rule is then wanted.
	Earlier *Solved
}

// Solved is a solution of any type. Its JSON is what a store keeps of it.
type Solved struct {
	Plan        json.RawMessage                `json:"plan,omitempty"`
	State       []byte                         `json:"state,omitempty"`
	Details     map[string]float64             `json:"details,omitempty"`
	Advice      string                         `json:"advice,omitempty"`
	Tables      []policies.Table               `json:"tables,omitempty"`
	Charts      []chart.Chart                  `json:"charts,omitempty"`
	Warnings    []string                       `json:"warnings,omitempty"`
	Predictions map[string]policies.Prediction `json:"predictions"`
	Targets     []policies.Constraint          `json:"targets,omitempty"`
	Sampling    *Sampling                      `json:"sampling,omitempty"`

	curves map[string]policies.SeriesPrediction // until the Sampling is made
	// Simulate runs one replication by the rule. It is nil in what a store gives back.
	Simulate func(context.Context, *Replication) error `json:"-"`
}

var bases = []policies.Basis{policies.Exact, policies.Approximate, policies.Assumed}

// NewSolved checks a solution, and keeps all of it but the rule. If it was solved for assumed
// parameters, its predictions say so.
func NewSolved[D any](solution *policies.Solution[D], metrics []result.Metric, assumed bool) (*Solved, error) {
	s := &Solved{
		State: solution.State, Details: solution.Details, Advice: solution.Advice, Tables: solution.Tables,
		Warnings: solution.Warnings, Predictions: map[string]policies.Prediction{},
	}
	if solution.Plan != nil {
		var err error
		s.Plan, err = json.Marshal(solution.Plan)
		if err != nil {
			return nil, fmt.Errorf("its plan cannot be stored: %w", err)
		}
	}
	for _, table := range s.Tables {
		if slices.ContainsFunc(table.Rows, func(row []string) bool { return len(row) != len(table.Columns) }) {
			return nil, fmt.Errorf("its table %q has a row that does not fit the columns", table.Title)
		}
	}
	for _, target := range solution.Targets {
		if err := checkConstraint(target); err != nil {
			return nil, fmt.Errorf("its target %w", err)
		}
	}
	s.Targets = measurable(solution.Targets, metrics)
	s.curves = maps.Clone(solution.Series)
	for name, curve := range s.curves {
		if assumed {
			curve.Basis = policies.Assumed
			s.curves[name] = curve
		}
	}
	for _, metric := range metrics {
		prediction, ok := solution.Predictions[metric.Name]
		switch {
		case !ok:
			continue
		case !isFinite(prediction.Value + prediction.Error + prediction.Jump):
			return nil, fmt.Errorf("its prediction of %s is not finite: %+v", metric.Name, prediction)
		case !slices.Contains(bases, prediction.Basis):
			return nil, fmt.Errorf("its prediction of %s has no basis", metric.Name)
		case assumed:
			prediction.Basis = policies.Assumed
		}
		s.Predictions[metric.Name] = prediction
	}
	return s, nil
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// bytes is about how much memory the solution takes. The rule is taken to be as large as its plan.
func (s *Solved) bytes() int {
	const perPrediction, perCell = 150, 40
	size := 2*(len(s.Plan)+len(s.State)) + perPrediction*len(s.Predictions) + 16*s.Sampling.Width()
	for _, table := range s.Tables {
		size += perCell * len(table.Rows) * len(table.Columns)
	}
	return size
}

// A SolvedPoint is a point whose policies are solved.
type SolvedPoint struct {
	*Point
	Solutions []*Solved // by policy
	// Known, if set, is asked for each replication before it is simulated, from any goroutine. If it
	// has it, it fills in the values and the samples, of which there may be none.
	Known func(policy, number int, values, samples []float64) bool

	objective *result.Objective // nil if the first metric decides, without constraints
	goal      int               // the position of the metric that decides
}

// Size is about how many bytes of memory the point takes with its solutions.
func (p *SolvedPoint) Size() int {
	size := p.Bytes
	for _, s := range p.Solutions {
		size += s.bytes()
	}
	return size
}

// Predicted returns the point's results as far as they are known before simulating. The
// parameters are left to whoever made the point.
func (p *SolvedPoint) Predicted() result.ScenarioResult {
	scenario := result.ScenarioResult{Name: p.Name, Metrics: p.Metrics, Objective: p.objective}
	for j, s := range p.Solutions {
		policy := result.PolicyResult{
			Name: p.Policies[j].Name, Kind: p.Policies[j].Kind, Advice: s.Advice, Details: s.Details,
			Tables: s.Tables, Charts: s.Charts, Warnings: s.Warnings, Plan: s.Plan,
			Metrics: make(map[string]result.Estimate, len(p.Metrics)),
		}
		for _, metric := range p.Metrics {
			if prediction, ok := s.Predictions[metric.Name]; ok {
				policy.Metrics[metric.Name] = result.Estimate{
					Analytic: new(prediction.Value), AnalyticError: prediction.Error, Basis: prediction.Basis,
				}
			}
		}
		for _, target := range measurable(s.Targets, p.Metrics) {
			policy.Targets = append(policy.Targets, result.Target{Constraint: target})
		}
		s.Sampling.predictSeries(&policy)
		scenario.Policies = append(scenario.Policies, policy)
	}
	return scenario
}
