package milp

import (
	"maps"
	"math"
	"slices"

	"github.com/plansim/plansim/internal/business"
	"github.com/plansim/plansim/internal/names"
	"github.com/plansim/plansim/processes/releases"
)

// A Payment is the cash flow of one day. Outflows are negative.
type Payment struct {
	Day       int     `json:"day"`
	Business  float64 `json:"business"`
	Software  float64 `json:"software"`
	Resources float64 `json:"resources"`
	NPV       float64 `json:"npv"` // of all payments up to this one
}

// evaluate prices a plan as Appendix 1 does. The plan is the features of each release, or nil
// for no software project at all, and what the services cost a day in each period.
func evaluate(p *releases.Params, features [][]int, servicesPerDay []float64) (npv float64, cashFlow []Payment) {
	starts, first := []start{}, firstDays(p)
	for release := range features {
		for _, f := range features[release] {
			starts = append(starts, start{f, first[release]})
		}
	}
	if features == nil {
		starts = nil
	}
	return evaluateStarts(p, starts, servicesPerDay)
}

// A start is the day on which a feature's resources must be at hand.
type start struct{ feature, day int }

// evaluateStarts is evaluate for features that may start on any day. The starts must be in the order
// of their days, and are nil for no software project.
func evaluateStarts(p *releases.Params, starts []start, servicesPerDay []float64) (npv float64, cashFlow []Payment) {
	days := map[int]*Payment{}
	on := func(day int) *Payment {
		if days[day] == nil {
			days[day] = &Payment{Day: day}
		}
		return days[day]
	}
	for day, amount := range payments(p, p.PayDays, servicesPerDay) { // A2, 5 and 6
		on(day).Business -= amount
	}
	if starts != nil {
		for day, amount := range payments(p, p.Development.PayDays, softwarePerDay(p)) { // A8, 9 and 10
			on(day).Software -= amount
		}
	}
	bought := boughtAlready(p)
	for _, s := range starts { // A8, 11 to 15
		for _, resource := range p.Features[s.feature].Resources {
			if !bought[resource] {
				bought[resource] = true
				on(s.day).Resources -= p.Resources[resource]
			}
		}
	}
	for _, day := range slices.Sorted(maps.Keys(days)) { // A1, 2 and 3
		payment := *days[day]
		if combined := payment.Business + payment.Software + payment.Resources; combined != 0 {
			npv += combined * discount(p, day)
			payment.NPV = npv
			cashFlow = append(cashFlow, payment)
		}
	}
	return npv, cashFlow
}

func discount(p *releases.Params, day int) float64 { return math.Pow(1+p.DiscountRate, -float64(day)) }

// firstDays gives the first day of each period, and then the day after the horizon (A8, 4 and 5).
func firstDays(p *releases.Params) []int {
	first := []int{1}
	for release, days := range p.ReleaseDays {
		first = append(first, first[release]+days)
	}
	return append(first, p.Horizon+1)
}

// payments gives what is paid on each pay day: all that has accrued since the one before.
func payments(p *releases.Params, payDays []int, perDay []float64) map[int]float64 {
	paid, first, from := map[int]float64{}, firstDays(p), 1
	for _, payDay := range payDays {
		owed := 0.0
		for period, cost := range perDay {
			owed += cost * float64(max(0, min(payDay+1, first[period+1])-max(from, first[period])))
		}
		paid[payDay], from = owed, payDay+1
	}
	return paid
}

// softwarePerDay is the cost of development and operations in each period (A8, 6 to 8).
func softwarePerDay(p *releases.Params) (costs []float64) {
	team, size := p.Development, p.Development.InitialSize
	for release, days := range p.ReleaseDays {
		costs = append(costs, p.Capacity(release)/float64(days)*team.CostPerPoint+size*team.OperationsCost)
		size += p.Capacity(release)
	}
	return append(costs, size*team.OperationsCost)
}

// costPerDay adds up the labour, flow and fixed costs of the services that run (A6 and A7, 3 to 7).
func costPerDay(p *releases.Params, operations []releases.Operation) (cost float64) {
	for service, operation := range operations {
		if !operation.Running {
			continue
		}
		s, throughput := &p.Services[service], map[string]float64{}
		for i, driver := range business.Drivers(s.OutputsPerInput, s.InputsPerOutput) {
			for _, move := range driver {
				throughput[move.Flow] += move.Amount * operation.Throughput[i]
			}
		}
		for _, role := range names.Sorted(s.Time) {
			cost += p.Roles[role] * dot(s.Time[role], throughput)
		}
		cost += dot(s.CostPerUnit, throughput) + s.CostPerDay
	}
	return cost
}

func dot(perUnit, throughput map[string]float64) (sum float64) {
	for _, flow := range names.Sorted(perUnit) {
		sum += perUnit[flow] * throughput[flow]
	}
	return sum
}

func boughtAlready(p *releases.Params) map[string]bool {
	bought := map[string]bool{}
	for _, name := range p.Built {
		for _, resource := range p.Features[p.FeatureIndex(name)].Resources {
			bought[resource] = true
		}
	}
	return bought
}
