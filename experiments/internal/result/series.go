package result

import (
	"encoding/json"

	"github.com/plansim/plansim/policies"
)

// A Series is a number that changes during a replication.
type Series struct {
	Name, Unit string
	// Doc is what the models command says of it.
	Doc string
	// Main marks the one series that a report shows unasked. By default it is the first.
	Main bool
}

// SeriesNames lists the names of some series.
func SeriesNames(series []Series) []string {
	names := make([]string, len(series))
	for i := range series {
		names[i] = series[i].Name
	}
	return names
}

// A TimeSeries is what theory and the replications say of a series. Each list has a value for each
// Time, or is nil: all but Analytic before simulating, and SE with one replication.
type TimeSeries struct {
	Unit     string `json:"unit,omitempty"`
	TimeUnit string `json:"time_unit,omitempty"`
	// N is the number of replications.
	N    int       `json:"n,omitempty"`
	Time []float64 `json:"time"`
	Mean []float64 `json:"mean,omitempty"`
	SE   []float64 `json:"se,omitempty"`
	// The quantiles are of the replications' values at each time.
	Q5  []float64 `json:"q5,omitempty"`
	Q50 []float64 `json:"q50,omitempty"`
	Q95 []float64 `json:"q95,omitempty"`

	Analytic      []float64      `json:"analytic,omitempty"`
	AnalyticError float64        `json:"analytic_error,omitempty"`
	Basis         policies.Basis `json:"basis,omitempty"`
}

// OverTime returns the policy's Series, or else its Preview.
func (p *PolicyResult) OverTime() map[string]TimeSeries {
	if p.Series != nil {
		return p.Series
	}
	return p.Preview
}

// Previews are what a folder keeps beside the results' JSON, which has none of them.
type Previews struct {
	Format int `json:"format"`
	// Series are by the names of the scenario, the policy and the series.
	Series map[string]map[string]map[string]TimeSeries `json:"series"`
}

// Add takes a scenario's previews, if it has any.
func (p *Previews) Add(scenario *ScenarioResult) {
	for _, policy := range scenario.Policies {
		if policy.Preview == nil {
			continue
		}
		if p.Series == nil {
			p.Series = map[string]map[string]map[string]TimeSeries{}
		}
		if p.Series[scenario.Name] == nil {
			p.Series[scenario.Name] = map[string]map[string]TimeSeries{}
		}
		p.Series[scenario.Name][policy.Name] = policy.Preview
	}
}

// RestorePreviews gives results their previews from the JSON of [Previews]. It leaves out what is
// damaged, since a report can do without.
func RestorePreviews(results *Results, text []byte) {
	var previews Previews
	if json.Unmarshal(text, &previews) != nil || previews.Format != results.Format {
		return
	}
	for _, scenario := range results.Scenarios {
		for j, policy := range scenario.Policies {
			if series := previews.Series[scenario.Name][policy.Name]; AreWellFormed(series) {
				scenario.Policies[j].Preview = series
			}
		}
	}
}

// AreWellFormed reports whether each list of each series has a value for each time, or none.
func AreWellFormed(all map[string]TimeSeries) bool {
	for _, s := range all {
		for _, list := range [][]float64{s.Mean, s.SE, s.Q5, s.Q50, s.Q95, s.Analytic} {
			if list != nil && len(list) != len(s.Time) {
				return false
			}
		}
	}
	return true
}
