package result

import (
	"encoding/json"

	"github.com/plansim/plansim/policies"
)

// A Design is what the points of a [design] table gave, in every scenario.
type Design struct {
	Method  string   `json:"method"`
	Factors []string `json:"factors"`
	// Groups is the size of the sample, and Points how many it makes in each scenario.
	Groups int `json:"groups"`
	Points int `json:"points"`
	// Replications are those of each point, or 0 if the numbers are predictions.
	Replications int           `json:"replications,omitempty"`
	Sensitivity  []Sensitivity `json:"sensitivity,omitempty"`
	Pooled       []Pooled      `json:"pooled"`
	// Curves show the objective against each factor.
	Curves []FactorCurve `json:"curves,omitempty"`
	// Refused counts the points that could not be run, and Refusals names the first.
	Refused  int             `json:"refused"`
	Refusals []DesignRefusal `json:"refusals,omitempty"`
}

// An Output is one metric of one policy in one scenario.
type Output struct {
	Scenario string `json:"scenario"`
	Policy   string `json:"policy"`
	Metric   string `json:"metric"`
}

// A Sensitivity says how much one factor moves an output, by Sobol's indices or by Morris's effects.
type Sensitivity struct {
	Output
	Factor  string      `json:"factor"`
	First   *float64    `json:"first,omitempty"`
	Total   *float64    `json:"total,omitempty"`
	FirstCI *[2]float64 `json:"first_ci,omitempty"`
	TotalCI *[2]float64 `json:"total_ci,omitempty"`

	Mu       *float64 `json:"mu,omitempty"`
	MuStar   *float64 `json:"mu_star,omitempty"`
	MuStarSE *float64 `json:"mu_star_se,omitempty"`
	Sigma    *float64 `json:"sigma,omitempty"`
	// LeftOut counts the groups in which a point was refused or had no value. The numbers are then
	// not those of the stated distributions.
	LeftOut int `json:"left_out,omitempty"`
}

// A Pooled is an output over all draws of the inputs.
type Pooled struct {
	Output
	Points int `json:"points"`
	// Basis is the weakest among the predictions, if it rests on those.
	Basis policies.Basis `json:"basis,omitempty"`
	Mean  float64        `json:"mean"`
	CI    *[2]float64    `json:"ci,omitempty"` // at 95%, for the inputs and the simulation together
	// Quantiles of the points' means are keyed by percent.
	Quantiles map[string]float64 `json:"quantiles"`
	// InputShare is the share of a replication's variance that comes from the inputs.
	InputShare *float64 `json:"input_share,omitempty"`

	// IsObjective marks the metric that decides, which alone has the rest.
	IsObjective bool `json:"objective,omitempty"`
	// MeetsShare is that of the points at which its means meet the constraints, if there are any.
	MeetsShare *float64 `json:"meets_share,omitempty"`
	// BestShare is that of the points at which it is the best policy that meets them. Ties are split.
	BestShare *float64 `json:"best_share,omitempty"`
	// Regret is its mean distance from that best policy, over the points at which it meets them.
	Regret   *float64    `json:"regret,omitempty"`
	RegretCI *[2]float64 `json:"regret_ci,omitempty"`
	Regret95 *float64    `json:"regret_q95,omitempty"`
}

// A FactorCurve is an output's mean in bins of one factor, while the others vary.
type FactorCurve struct {
	Output
	Factor string `json:"factor"`
	// Share estimates the factor's first-order index from the bins, for any method. It is nil unless
	// they differ by more than chance.
	Share *float64    `json:"share,omitempty"`
	Bins  []FactorBin `json:"bins"`
}

// A FactorBin is the points at which a factor has about one value. One that is no number has a Label.
type FactorBin struct {
	Value  float64     `json:"value"`
	Label  string      `json:"label,omitempty"`
	Points int         `json:"points"`
	Mean   float64     `json:"mean"`
	CI     *[2]float64 `json:"ci,omitempty"`
}

// A DesignRefusal names a point that could not be run.
type DesignRefusal struct {
	Scenario string          `json:"scenario"`
	Point    int             `json:"point"` // from 1
	Values   json.RawMessage `json:"values"`
	Reason   string          `json:"reason"`
}
