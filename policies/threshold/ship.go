package threshold

import (
	"context"
	"fmt"
	"math"

	"github.com/plansim/plansim/internal/numeric"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/coordination"
	"github.com/plansim/plansim/processes/input"
)

// Limits on the search for the price of a shipped fault.
const (
	maxPrice      = 1e40 // and its inverse, in person-hours
	maxBisections = 60
)

// Shipping is the thresholds that meet a deadline with the fewest faults shipped.
type Shipping struct {
	// FaultPrice is the residual penalty at which these thresholds would be the cheapest: the
	// person-hours that shipping one more fault saves. It is infinite if none need be shipped.
	FaultPrice Limit `json:"fault_price"`
	Thresholds
}

func (r *Shipping) String() string {
	modules := len(r.Faults)
	if float64(r.FaultPrice) == never {
		return "no fault need be shipped: always coordinate at the last release"
	}
	if last := float64(r.Faults[modules-1]); last < never {
		return fmt.Sprintf("skip the last coordination, unless there are %s or more", counted(last, "fault"))
	}
	for release := modules - 1; release >= 1; release-- {
		if r.Probabilities[release-1] >= 1e-4 {
			return fmt.Sprintf("coordinate up to release %d, and ship the faults that arise after", release)
		}
	}
	return "do not coordinate, and ship all faults"
}

// ShipForDeadline finds the thresholds that ship the fewest faults on average, among those whose
// expected duration is at most the deadline (§5). The project needs a residual penalty, whose
// value bears only on the predicted cost. The rule is a [*Shipping].
func ShipForDeadline(
	ctx context.Context, problem policies.Problem[coordination.Params, DeadlineOptions],
) (policies.Solution[coordination.Policy], error) {
	var report input.Report
	CheckShipForDeadline(problem.Params, problem.Options, &report)
	if len(report.Errors) > 0 {
		return solution{}, report.Errors[0]
	}
	m, err := newModel(newWorkMeter(ctx), problem.Params)
	if err != nil {
		return solution{}, err
	}
	deadline, _ := optionsOf(problem).deadline(problem.Params)
	best, err := priceSearch{m, deadline}.run()
	if err != nil {
		return solution{}, err
	}
	f, err := m.completePlan(best.rule, precise)
	if err != nil {
		return solution{}, err
	}
	rule := &Shipping{FaultPrice: Limit(best.price), Thresholds: *best.rule}
	return withDeadline(solutionOf(rule, f), deadline), nil
}

// A priceSearch finds the Lagrange multiplier of the deadline. The thresholds that are cheapest at
// some price for a shipped fault ship the fewest faults of all rules that take no longer, and a
// higher price makes them take longer.
type priceSearch struct {
	*model
	deadline float64
}

// A pricedRule is the cheapest rule at one price.
type pricedRule struct {
	price    float64
	rule     *Thresholds
	duration float64 // expected, with its error allowed for
	idle     bool    // it never coordinates, so no rule is faster
}

func (s priceSearch) meets(r pricedRule) bool { return numeric.Reached(s.deadline, r.duration) }

func (s priceSearch) at(price float64) (pricedRule, error) {
	priced, params := *s.model, *s.Params
	priced.Params, params.ResidualPenalty = &params, &price
	if price == never {
		params.ResidualPenalty = nil
	}
	rule, err := priced.bestThresholds(medium)
	if err != nil {
		return pricedRule{}, err
	}
	f, err := s.predict(rule.bands(), medium)
	result := pricedRule{price, rule, f.duration.Value, f.coordinations.Value < 1e-9}
	switch {
	case f.duration.Certain:
	case result.idle: // nothing would do better, so it gets the benefit of the doubt
		result.duration -= f.duration.Error
	default:
		result.duration += f.duration.Error
	}
	return result, err
}

func (s priceSearch) run() (pricedRule, error) {
	clean, err := s.at(never)
	if err != nil || s.meets(clean) {
		return clean, err
	}
	low, high, err := s.bracket()
	if err != nil || s.faultless() {
		return low, err
	}
	for range maxBisections {
		if high < low.price*(1+1e-7) || low.duration > s.deadline*(1-1e-7) || s.spent > maxTrialsWork {
			break
		}
		middle, err := s.at(math.Sqrt(low.price * high))
		switch {
		case err != nil:
			return pricedRule{}, err
		case s.meets(middle):
			low = middle
		default:
			high = middle.price
		}
	}
	return low, nil
}

// bracket returns a rule that meets the deadline, and a higher price that is not known to.
func (s priceSearch) bracket() (low pricedRule, high float64, err error) {
	high = maxPrice
	// Any start above the fix cost would do. One that ignores the penalty keeps the plan free of it.
	for price, fall := 2*s.FixCostAt(s.Modules)+1, 4.0; ; price, fall = max(price/fall, 1/maxPrice), fall*fall {
		low, err = s.at(price)
		if err != nil || s.meets(low) {
			return low, high, err
		}
		if low.idle || price <= 1/maxPrice {
			return low, high, input.Errorf("deadline", "is %g hours, but even the fastest rule is expected to take "+
				"%.6g; give a later deadline or a larger team", s.deadline, low.duration)
		}
		high = price
	}
}
