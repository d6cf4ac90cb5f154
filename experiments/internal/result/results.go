// Package result has what an experiment finds, as it is stored. Package experiments publishes its types.
package result

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/plansim/plansim/experiments/chart"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/policies"
)

// Results are what an experiment found. A value that does not exist is nil or zero, and is
// left out of the JSON. Only Provenance differs between two runs of one experiment.
type Results struct {
	Format       int           `json:"format"`
	Model        string        `json:"model"`
	Seed         int64         `json:"seed"`
	Replications int           `json:"replications,omitempty"`
	Report       *Presentation `json:"report,omitempty"`
	// Design is there if the file has that table. Its points are not among the scenarios.
	Design *Design `json:"design,omitempty"`
	// Optimum is there after a search, for the first scenario. OtherOptima are for the rest.
	Optimum     *Optimum         `json:"optimum,omitempty"`
	OtherOptima []Optimum        `json:"other_optima,omitempty"`
	Scenarios   []ScenarioResult `json:"scenarios"`
	// Abridged is set if the scenarios lack details, to save memory. Stored results never do.
	Abridged *Abridgement `json:"abridged,omitempty"`
	// Warnings are the doubtful values of the file, less their places.
	Warnings   []string   `json:"warnings,omitempty"`
	Provenance Provenance `json:"provenance"`
}

// A ScenarioResult is one scenario at one point of the sweep.
type ScenarioResult struct {
	Name string `json:"name"`
	// Label is the name in the words of the [report] table, if those differ.
	Label      string          `json:"label,omitempty"`
	Sweep      json.RawMessage `json:"sweep,omitempty"` // the value of each swept key
	Parameters json.RawMessage `json:"parameters"`
	Metrics    []Metric        `json:"metrics"`
	// Objective is nil if the first metric decides, without constraints.
	Objective   *Objective     `json:"objective,omitempty"`
	Policies    []PolicyResult `json:"policies"`
	Comparisons []Comparison   `json:"comparisons,omitzero"`
	Winner      *Winner        `json:"winner,omitempty"` // nil if there is a Selection
	Selection   *Selection     `json:"selection,omitempty"`
	Precision   *Precision     `json:"precision,omitempty"`
}

// A Selection is the outcome of a [select] table.
type Selection struct {
	Metric       string  `json:"metric"`
	Indifference float64 `json:"indifference"`
	Confidence   float64 `json:"confidence"`
	// Best is, with that confidence, the best policy if any leads by Indifference.
	// It is empty if all break a constraint.
	Best string `json:"best"`
	// Decided is false if the limit on replications came first. Best then only has the best mean of those left.
	Decided      bool `json:"decided"`
	Replications int  `json:"replications"`
	// Eliminated gives the replication after which each loser was simulated no more.
	Eliminated map[string]int `json:"eliminated"`
}

// A Precision is the outcome of a [precision] table.
type Precision struct {
	Metric   string  `json:"metric"`
	Relative float64 `json:"relative,omitempty"`
	Absolute float64 `json:"absolute,omitempty"`
	// Reached is false if the limit on replications came first.
	Reached      bool `json:"reached"`
	Replications int  `json:"replications"`
}

// Policy returns the policy of that name, or nil.
func (s *ScenarioResult) Policy(name string) *PolicyResult {
	for i := range s.Policies {
		if s.Policies[i].Name == name {
			return &s.Policies[i]
		}
	}
	return nil
}

// Comparison returns a policy's comparison with the baseline in a metric, or nil.
func (s *ScenarioResult) Comparison(policy, metric string) *Comparison {
	for i, c := range s.Comparisons {
		if c.Policy == policy && c.Metric == metric {
			return &s.Comparisons[i]
		}
	}
	return nil
}

// A PolicyResult is one policy in one scenario.
type PolicyResult struct {
	Name     string              `json:"name"`
	Kind     string              `json:"kind"`
	Advice   string              `json:"advice,omitempty"`
	Details  map[string]float64  `json:"details,omitempty"`
	Tables   []policies.Table    `json:"tables,omitempty"`
	Charts   []chart.Chart       `json:"charts,omitempty"`
	Warnings []string            `json:"warnings,omitempty"`
	Plan     json.RawMessage     `json:"plan,omitempty"`
	Metrics  map[string]Estimate `json:"metrics"`
	// Series are those that [record] asks for.
	Series map[string]TimeSeries `json:"series,omitempty"`
	// Preview is the model's main series, which a run into a folder samples for the report if there are none.
	Preview map[string]TimeSeries `json:"-"`
	// Meets says whether it keeps to the constraints of the Objective, if there is one.
	Meets   Meets    `json:"meets,omitempty"`
	Targets []Target `json:"targets,omitempty"`
}

// A Verdict says whether the simulation bears out an exact prediction.
type Verdict string

// The verdicts.
const (
	Agrees    Verdict = "agrees"
	Disagrees Verdict = "disagrees"
)

// An Estimate is a metric's predicted and simulated mean.
type Estimate struct {
	Analytic      *float64       `json:"analytic,omitempty"`
	AnalyticError float64        `json:"analytic_error,omitempty"`
	Basis         policies.Basis `json:"basis,omitempty"`
	Mean          *float64       `json:"mean,omitempty"`
	SE            *float64       `json:"se,omitempty"`
	CI            *[2]float64    `json:"ci,omitempty"` // at 95%
	N             int            `json:"n,omitempty"`
	Gap           *float64       `json:"gap,omitempty"` // Mean - Analytic
	Verdict       Verdict        `json:"verdict,omitempty"`
	// HeavyTail says that CI is likely to be too narrow.
	HeavyTail bool `json:"heavy_tail,omitempty"`
	// Quantiles of the replications are keyed by percent: "5", "50", "80" and "95".
	Quantiles map[string]float64 `json:"quantiles,omitempty"`
	// Distribution has the quantile at each of [DistributionLevels]. A yes/no metric has neither.
	Distribution []float64 `json:"distribution,omitempty"`
	// Curve is there if the metric asks for it. A scenario's policies share its values.
	Curve []CurvePoint `json:"curve,omitempty"`
}

// QuantilePercents are the keys of an [Estimate]'s Quantiles.
var QuantilePercents = []int{5, 50, 80, 95}

// DistributionLevels returns the shares at which an [Estimate] gives its distribution.
func DistributionLevels() []float64 {
	levels := []float64{0.01, 0.025}
	for percent := 5.0; percent <= 95; percent += 5 {
		levels = append(levels, percent/100)
	}
	return append(levels, 0.975, 0.99)
}

// A CurvePoint is the share of replications in which a metric was at most some value.
type CurvePoint struct {
	AtMost     float64    `json:"at_most"`
	Likelihood float64    `json:"likelihood"`
	CI         [2]float64 `json:"ci"` // Wilson's, at 95%
}

// A Comparison is a policy minus another, paired by replication.
type Comparison struct {
	Metric     string      `json:"metric"`
	Policy     string      `json:"policy"`
	Baseline   string      `json:"baseline"`
	Difference float64     `json:"difference"`
	SE         *float64    `json:"se,omitempty"`
	CI         *[2]float64 `json:"ci,omitempty"` // at 95%
}

// A Winner compares the policy with the best mean with the runner-up, of those that break no constraint.
type Winner struct {
	Comparison
	// Clear says that it beats every other of those, at 95% confidence for all pairs together.
	Clear bool `json:"clear"`
	// Unopposed says that all others break a constraint. The Baseline is then the best of them.
	Unopposed bool `json:"unopposed,omitempty"`
}

// WriteJSON writes the results as the --json flag prints them.
func (r *Results) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(r)
}

// Verdicts counts the exact predictions that were judged, and those that disagreed.
func (r *Results) Verdicts() (judged, disagreed int) {
	if left := r.Abridged; left != nil {
		judged, disagreed = left.Agreed+left.Disagreed, left.Disagreed
	}
	for _, scenario := range r.Scenarios {
		for _, policy := range scenario.Policies {
			for _, estimate := range policy.Metrics {
				if estimate.Verdict != "" {
					judged++
				}
				if estimate.Verdict == Disagrees {
					disagreed++
				}
			}
		}
	}
	return judged, disagreed
}

// SolverWarnings lists what the solvers warned of, each once however many scenarios share it.
func (r *Results) SolverWarnings() (warnings []fault.Fault) {
	var set fault.Set[fault.Fault]
	for i, scenario := range r.Scenarios {
		for _, policy := range scenario.Policies {
			for _, text := range policy.Warnings {
				set.AddIn(fault.Fault{Key: fmt.Sprintf("policy %q", policy.Name), Message: text}, i, scenario.Name)
			}
		}
	}
	for _, warning := range set.All() {
		warning.Message += set.Where(warning, len(r.Scenarios))
		warnings = append(warnings, warning)
	}
	return warnings
}
