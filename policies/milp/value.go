package milp

import (
	"slices"
	"sync"

	"github.com/plansim/plansim/policies/milp/internal/network"
	"github.com/plansim/plansim/policies/milp/internal/search"
	"github.com/plansim/plansim/policies/milp/internal/set"
)

// A value is what a feature or a group earns a day.
type value struct {
	name     string
	features set.Set
	daily    float64
}

// addValues lists the values, and gives the search the services that stand for them.
func (pr *project) addValues() {
	for f, feature := range pr.Features {
		if feature.Value > 0 {
			pr.values = append(pr.values, value{feature.Name, set.Of(f), feature.Value})
		}
	}
	for _, group := range pr.Groups {
		if group.Value > 0 {
			pr.values = append(pr.values, value{group.Name, set.Of(pr.featureNumbers(group.Features)...), group.Value})
		}
	}
	for _, v := range pr.values { // as network.New numbers them
		pr.base.Requires = append(pr.base.Requires, set.Set{}, v.features, set.Set{})
	}
	if pr.values != nil {
		pr.base.Requires = append(pr.base.Requires, set.Set{})
	}
	total := pr.totalValue()
	for _, weight := range pr.weights {
		pr.base.Offset += weight * total
	}
	pr.withValues = sync.OnceValue(func() *network.Network { // most uses of a project need none
		if pr.values == nil {
			return pr.network
		}
		var amounts []float64
		for _, v := range pr.values {
			amounts = append(amounts, v.daily)
		}
		return network.New(pr.Params, amounts)
	})
}

func (pr *project) totalValue() (total float64) {
	for _, v := range pr.values {
		total += v.daily
	}
	return total
}

// valueOf is what some features earn a day.
func (pr *project) valueOf(features set.Set) (total float64) {
	for i := range pr.values {
		if pr.values[i].features.Within(&features) {
			total += pr.values[i].daily
		}
	}
	return total
}

// dailyValues gives what the features of a plan earn a day in each period.
func (pr *project) dailyValues(features search.Plan) []float64 {
	values, built := make([]float64, len(pr.weights)), pr.base.Built
	for period := range values {
		values[period] = pr.valueOf(built)
		if period < len(features) {
			built = built.Union(set.Of(features[period]...))
		}
	}
	return values
}

// net takes from each period's daily cost what a plan's features then earn.
func (pr *project) net(features search.Plan, costs []float64) []float64 {
	net := slices.Clone(costs)
	for period, value := range pr.dailyValues(features) {
		net[period] -= value
	}
	return net
}
