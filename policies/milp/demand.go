package milp

import (
	"math"
	"slices"

	"github.com/plansim/plansim/processes/releases"
)

// demands has the daily amount of each demanded flow, by period.
type demands [][]float64

func plannedDemands(p *releases.Params) demands {
	d := make(demands, len(p.ReleaseDays)+1)
	for period := range d {
		for _, flow := range p.Demanded() {
			d[period] = append(d[period], p.MeanDemand(flow, period))
		}
	}
	return d
}

func (d demands) clone() demands {
	clone := make(demands, len(d))
	for period := range d {
		clone[period] = slices.Clone(d[period])
	}
	return clone
}

// repeats reports whether a period has the demand of the one before it.
func (d demands) repeats(period int) bool { return period > 0 && slices.Equal(d[period], d[period-1]) }

// learn returns the demands to expect after the status's period, or nil if all that has been seen
// is within the noise around the planned ones.
func (pr *project) learn(status *releases.Status) (expected demands) {
	now := status.Period
	for i, flow := range pr.Demanded() {
		place, ok := slices.BinarySearch(status.Project.Demanded(), flow)
		if !ok || place >= len(status.Demand) {
			continue
		}
		seen, planned := status.Demand[place], pr.demands[now][i]
		factor, added := 0.0, seen // noise never moves a demand to or from 0, so such a change is certain
		if seen > 0 && planned > 0 {
			factor, added = lastingChange(pr.demandRatios(status, i, place), pr.DemandNoise), 0
		}
		if factor == 1 || (seen == 0 && planned == 0) {
			continue
		}
		if expected == nil {
			expected = pr.demands.clone()
		}
		for _, demand := range expected[now+1:] {
			demand[i] = factor*demand[i] + added
		}
	}
	return expected
}

// demandRatios divides what was seen of a flow by what was planned, from the present period back
// to one in which either was 0. The flow has one place in the plan and another in the status.
func (pr *project) demandRatios(status *releases.Status, flow, place int) []float64 {
	ratios := []float64{status.Demand[place] / pr.demands[status.Period][flow]}
	for period, seen := range slices.Backward(status.PastDemand) {
		if seen[place] == 0 || pr.demands[period][flow] == 0 {
			break
		}
		ratios = append(ratios, seen[place]/pr.demands[period][flow])
	}
	return ratios
}

// changeThreshold is the standard errors by which a demand must be off to count as changed.
const changeThreshold = 3

// lastingChange estimates the factor by which a demand has changed, from its ratios to the plan,
// the latest first. It takes the run of latest periods that lognormal noise explains worst, as the
// likelihood-ratio test for a change point does, and returns 1 if noise explains that too.
func lastingChange(ratios []float64, cv float64) float64 {
	variance := math.Log1p(cv * cv)
	if variance == 0 {
		return ratios[0]
	}
	factor, worst, sum := 1.0, float64(changeThreshold), 0.0
	for i, ratio := range ratios {
		count := float64(i + 1)
		sum += math.Log(ratio) + variance/2
		errors := math.Abs(sum) / math.Sqrt(count*variance)
		if errors > worst {
			factor, worst = math.Exp(sum/count), errors
		}
	}
	return factor
}
