package milp

import (
	"math"
	"slices"

	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/releases"
)

// predict enters what the plan gives without noise, which is exact where no noise touches it.
func (pr *project) predict(s *solution, plan *Plan) {
	delivered, npv, cashFlow := plan.Releases, plan.NPV, plan.CashFlow
	if ahead := plan.WorkAhead; ahead != nil {
		delivered, npv, cashFlow = ahead.Releases, ahead.NPV, ahead.CashFlow
	}
	onTime := len(slices.Concat(delivered...)) == 0 || (pr.SizeNoise == 0 && pr.ProductivityNoise == 0)
	certain := onTime && pr.DemandNoise == 0
	s.Predictions = map[string]policies.Prediction{
		"npv":     {Value: npv, Basis: basis(certain), Certain: certain},
		"slipped": {Value: 0, Basis: basis(onTime), Certain: onTime},
	}

	var points, worth steps
	total, largest := 0.0, 0.0
	for release, names := range delivered {
		for _, f := range pr.featureNumbers(names) {
			total += pr.Features[f].Size
		}
		points.add(plan.Periods[release].LastDay, total)
	}
	for _, payment := range cashFlow {
		worth.add(payment.Day, payment.NPV)
		largest = max(largest, math.Abs(payment.NPV))
	}
	const rounding = 1e-10 // the process adds the same amounts in another order
	s.Series = map[string]policies.SeriesPrediction{
		releases.PointsSeries: {Mean: points.at, Basis: basis(onTime), Error: rounding * total},
		releases.NPVSeries:    {Mean: worth.at, Basis: basis(certain), Error: rounding * largest},
	}
}

func basis(exact bool) policies.Basis {
	if exact {
		return policies.Exact
	}
	return policies.Approximate
}

// approximate withdraws a solution's claims to be exact.
func approximate(s *solution) {
	for name, prediction := range s.Predictions {
		s.Predictions[name] = policies.Prediction{Value: prediction.Value, Basis: policies.Approximate}
	}
	for name, prediction := range s.Series {
		s.Series[name] = policies.SeriesPrediction{Mean: prediction.Mean, Basis: policies.Approximate}
	}
}

// steps is a value that starts at 0 and changes at the ends of some days.
type steps struct{ days, values []float64 }

func (s *steps) add(day int, value float64) {
	s.days, s.values = append(s.days, float64(day)), append(s.values, value)
}

func (s *steps) at(time float64) float64 {
	passed, _ := slices.BinarySearch(s.days, math.Floor(time)+1)
	if passed == 0 {
		return 0
	}
	return s.values[passed-1]
}
