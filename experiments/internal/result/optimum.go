package result

import "encoding/json"

// An Optimum is what the search of one scenario found. The scenario's own results are those of
// the chosen values, on replications that the search has not seen.
type Optimum struct {
	Scenario string `json:"scenario"`
	Policy   string `json:"policy"`
	// Paths are the keys that were varied, in the file's order, and Values the chosen ones by path.
	Paths  []string                   `json:"paths"`
	Values map[string]json.RawMessage `json:"values"`
	// Feasible is false if no point met the constraints. The chosen one then came closest.
	Feasible bool `json:"feasible"`
	// AtEdge lists the paths whose chosen value is an end of its range.
	AtEdge []string `json:"at_edge,omitempty"`
	// Evaluated counts the points that were tried, and Replications those that they had together.
	Evaluated    int `json:"evaluated"`
	Replications int `json:"replications"`
	Budget       int `json:"budget"`
	// Converged is false if the budget ran out while neighbours were still to be tried.
	Converged bool `json:"converged"`
	// Rivals could not be told from the chosen point.
	Rivals []SearchPoint `json:"rivals,omitempty"`
	// Front has the points that no other beats on the objective and the constrained metrics together.
	Front []SearchPoint `json:"front"`
	// Points has all that were tried, in order.
	Points []SearchPoint `json:"points"`
}

// A SearchPoint is a point as the search saw it.
type SearchPoint struct {
	Values       map[string]json.RawMessage `json:"values"`
	Replications int                        `json:"replications"`
	// Metrics has the objective and the constrained metrics, unless the point was refused.
	Metrics map[string]SearchEstimate `json:"metrics,omitempty"`
	// Feasible says that those means meet the constraints.
	Feasible bool   `json:"feasible"`
	Chosen   bool   `json:"chosen,omitempty"`
	Refusal  string `json:"refusal,omitempty"`
}

// A SearchEstimate is a mean that was simulated, or else an exact prediction.
type SearchEstimate struct {
	Mean  float64 `json:"mean"`
	SE    float64 `json:"se"`
	Exact bool    `json:"exact,omitempty"`
}
