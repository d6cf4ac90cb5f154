package design

import (
	"math"
	"slices"

	"github.com/plansim/plansim/analytics/sensitivity"
	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/policies"
)

const confidence = 0.95

// A Subject is one scenario of a design.
type Subject struct {
	Scenario string
	Policies []string
	Metrics  []result.Metric
	// Objective has no Better if no policy is better than another.
	Objective result.Objective
	Factors   []Factor
}

// A Factor is an input that varies.
type Factor struct {
	Path string
	// At returns the value at a share of its distribution: as a number, and as a label if it is no number.
	// The number is then its position among the labels.
	At func(share float64) (number float64, label string)
}

// An Analysis takes the groups of one subject, in order.
type Analysis struct {
	layout  *Layout
	subject Subject
	goal    int      // the position of the objective's metric
	outputs []output // by policy, and then by metric
	// draws has the shares of each point that was run and counts as a draw of the inputs.
	draws   [][]float64
	choices []choice // by policy
	groups  int
	// replications has the values of one output at each point of a group, and keeps its memory.
	replications [][]float64
}

// An output is one metric of one policy.
type output struct {
	means []float64 // by draw; NaN where it has no value
	// Groups are independent of each other, but the points within one are not.
	groupMeans stats.Sample
	// within is the variance of a replication, and noise that of a point's mean.
	within, noise stats.Sample
	basis         policies.Basis // the weakest among its predictions, if it rests on those
	sobol         sensitivity.Sobol
	morris        sensitivity.Morris
	analysed      int // groups that the indices rest on
}

// NewAnalysis starts one.
func NewAnalysis(layout *Layout, subject Subject) *Analysis {
	return &Analysis{
		layout: layout, subject: subject, goal: result.MetricIndex(subject.Metrics, subject.Objective.Metric),
		outputs:      make([]output, len(subject.Policies)*len(subject.Metrics)),
		choices:      make([]choice, len(subject.Policies)),
		replications: make([][]float64, layout.GroupSize()),
	}
}

// A Summary is a point's estimate of one output. SE is NaN with fewer than two values.
type Summary struct{ Mean, SE float64 }

// Add takes the next group, and returns for each point its summaries by policy and then by metric.
// A refused point has none.
func (a *Analysis) Add(group []Outcome) ([][]Summary, error) {
	shares := a.layout.Group(a.groups)
	a.groups++
	summaries := make([][]Summary, len(group))
	for i, outcome := range group {
		if outcome.Refusal == "" {
			summaries[i] = make([]Summary, len(a.outputs))
		}
	}
	for position := range a.outputs {
		a.addMeans(position, group, summaries)
		if err := a.addToIndices(&a.outputs[position], shares, group); err != nil {
			return nil, err
		}
	}
	var draws [][]Summary
	for i := range group {
		if summaries[i] != nil && a.layout.isDraw(i) {
			a.draws = append(a.draws, shares[i])
			draws = append(draws, summaries[i])
		}
	}
	a.compare(draws)
	return summaries, nil
}

func (a *Analysis) addMeans(position int, group []Outcome, summaries [][]Summary) {
	o := &a.outputs[position]
	var inGroup stats.Sample
	for i, outcome := range group {
		if outcome.Refusal != "" {
			continue
		}
		a.replications[i] = outcome.values(position, a.replications[i])
		var sample stats.Sample
		for _, value := range a.replications[i] {
			if !math.IsNaN(value) {
				sample.Add(value)
			}
		}
		mean, se := sample.Mean(), sample.SE()
		summaries[i][position] = Summary{mean, se}
		if !a.layout.isDraw(i) {
			continue
		}
		o.means = append(o.means, mean)
		if sample.N() > 0 {
			inGroup.Add(mean)
		}
		if sample.N() > 1 {
			o.noise.Add(se * se)
			o.within.Add(se * se * float64(sample.N()))
		}
		basis := outcome.Bases[position]
		if outcome.Rounds == nil && slices.Index(bases, basis) > slices.Index(bases, o.basis) {
			o.basis = basis
		}
	}
	if inGroup.N() > 0 {
		o.groupMeans.Add(inGroup.Mean())
	}
}

// addToIndices takes the group only whole, and of its replications those in which every point has a value.
func (a *Analysis) addToIndices(o *output, shares [][]float64, group []Outcome) error {
	if len(group) == 1 || slices.ContainsFunc(group, func(point Outcome) bool { return point.Refusal != "" }) {
		return nil
	}
	kept := 0
	for r := range a.replications[0] {
		if slices.ContainsFunc(a.replications, func(values []float64) bool { return math.IsNaN(values[r]) }) {
			continue
		}
		for _, values := range a.replications {
			values[kept] = values[r]
		}
		kept++
	}
	if kept == 0 {
		return nil
	}
	for i := range a.replications {
		a.replications[i] = a.replications[i][:kept]
	}
	o.analysed++
	if a.layout.Method == Morris {
		return o.morris.Add(shares, a.replications)
	}
	return o.sobol.Add(a.replications)
}

// Conclude adds what was found to a design's results.
func (a *Analysis) Conclude(results *result.Design) {
	for position := range a.outputs {
		o := &a.outputs[position]
		if o.groupMeans.N() == 0 {
			continue
		}
		policy, metric := position/len(a.subject.Metrics), position%len(a.subject.Metrics)
		of := result.Output{
			Scenario: a.subject.Scenario, Policy: a.subject.Policies[policy], Metric: a.subject.Metrics[metric].Name,
		}
		pooled := o.pool(of, a.subject.Metrics[metric])
		if metric == a.goal {
			a.choices[policy].describe(&pooled)
			results.Curves = append(results.Curves, a.curves(of, o)...)
		}
		results.Pooled = append(results.Pooled, pooled)
		results.Sensitivity = append(results.Sensitivity, a.indices(of, o)...)
	}
}

// indices returns none for an output that the factors cannot be shown to move.
func (a *Analysis) indices(of result.Output, o *output) (all []result.Sensitivity) {
	begin := func(factor int) result.Sensitivity {
		return result.Sensitivity{Output: of, Factor: a.subject.Factors[factor].Path, LeftOut: a.groups - o.analysed}
	}
	indices, _ := o.sobol.Indices(confidence)
	for factor, index := range indices {
		s := begin(factor)
		s.First, s.Total, s.FirstCI, s.TotalCI = &index.First, &index.Total, &index.FirstCI, &index.TotalCI
		all = append(all, s)
	}
	effects, _ := o.morris.Effects()
	for factor, effect := range effects {
		s := begin(factor)
		s.Mu, s.MuStar, s.MuStarSE, s.Sigma = &effect.Mu, &effect.MuStar, &effect.MuStarSE, &effect.Sigma
		all = append(all, s)
	}
	return all
}
