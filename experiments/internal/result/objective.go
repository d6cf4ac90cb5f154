package result

import (
	"cmp"
	"math"

	"github.com/plansim/plansim/policies"
)

// An Objective says what counts as best.
type Objective struct {
	Metric      string                `json:"metric"`
	Better      Direction             `json:"better,omitempty"`
	Constraints []policies.Constraint `json:"subject_to,omitempty"`
	// Implied says that it is the model's own, since the file has none. The runner sets it.
	Implied bool `json:"implied,omitempty"`
}

// Meets says whether the simulation bears out a constraint.
type Meets string

// A constraint is met if the mean's interval lies wholly on its right side, and broken if wholly on the wrong one.
const (
	Yes     Meets = "yes"
	No      Meets = "no"
	Unclear Meets = "unclear"
)

// Judge holds a mean's interval, which may be nil, against a constraint.
func Judge(constraint policies.Constraint, ci *[2]float64) Meets {
	if ci == nil {
		return Unclear
	}
	leastExcess, mostExcess := ci[0]-constraint.Limit, ci[1]-constraint.Limit
	if constraint.Relation == policies.GreaterOrEqual {
		leastExcess, mostExcess = -mostExcess, -leastExcess
	}
	// A plan that ends right on its limit must not break it by rounding.
	rounding := max(1e-9*math.Abs(constraint.Limit), 1e-12)
	switch {
	case mostExcess <= rounding:
		return Yes
	case leastExcess > rounding:
		return No
	default:
		return Unclear
	}
}

// A Target is what a policy was asked to achieve.
type Target struct {
	policies.Constraint
	// Meets is empty if nothing was simulated.
	Meets Meets `json:"meets,omitempty"`
}

// Presentation is the [report] table.
type Presentation struct {
	// Labels replace the names of metrics, policies, scenarios and swept keys.
	Labels map[string]string `json:"labels,omitempty"`
	// Charts lists the metrics that get charts. If it is nil, the report chooses.
	Charts []string `json:"charts,omitzero"`
}

// Label returns the label of a name, or else the name. The receiver may be nil.
func (p *Presentation) Label(name string) string {
	if p == nil {
		return name
	}
	return cmp.Or(p.Labels[name], name)
}
