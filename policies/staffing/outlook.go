package staffing

import (
	"math"
	"slices"

	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/processes/maintenance"
)

// outlook returns the rest of a project as it looks at a review. Each mean and share is
// estimated from what has been seen, with what was expected counting as one observation, so
// that there is an estimate before there are data. The distributions keep their shapes.
func outlook(expected *maintenance.Params, status *maintenance.Status) *maintenance.Params {
	rest := *expected
	rest.Requests, rest.Backlog, rest.Warmup = new(max(0, *expected.Requests-status.Arrived)), 0, 0
	if *rest.Requests > 0 {
		sinceLast := []float64{status.Now - status.LastArrival}
		rest.Arrivals = refit(expected.Arrivals, status.Batches, status.LastArrival, sinceLast)
	}
	rest.Stages = slices.Clone(expected.Stages)
	for i, seen := range status.Stages {
		stage := &rest.Stages[i]
		stage.Effort = refit(stage.Effort, seen.Done, seen.Effort, seen.Underway)
		stage.Onward = reshare(stage.Onward, seen.Onward, seen.Done)
	}
	rest.Entry = reestimateEntry(expected.Entry, status)
	return &rest
}

func reestimateEntry(expected []float64, status *maintenance.Status) []float64 {
	entered, total := make([]int, len(status.Stages)), 0
	for i, seen := range status.Stages {
		entered[i] = seen.Entered
		total += seen.Entered
	}
	return reshare(expected, entered, total)
}

func reshare(expected []float64, counts []int, total int) []float64 {
	shares := make([]float64, len(expected))
	for i := range shares {
		shares[i] = (expected[i] + float64(counts[i])) / float64(1+total)
	}
	return shares
}

// refit scales a distribution to the mean of the values seen.
func refit(expected random.Distribution, finished int, sum float64, unfinished []float64) random.Distribution {
	prior := momentsOf(expected)
	mean := refitMean(prior, finished, sum, unfinished, 0)
	if prior.mean < 1e-100 {
		return random.Constant{Value: mean}
	}
	return random.Scale(expected, mean/prior.mean)
}

// refitMean estimates a mean, to within a share of it. The finished values alone would give too
// low a mean, since the long ones are still going on. So each unfinished one counts with what it
// has taken and what it is likely to take yet: a whole mean if the distribution is as variable as
// the exponential, the rest of one if it is constant, and a blend between.
func refitMean(prior moments, finished int, sum float64, unfinished []float64, tolerance float64) float64 {
	memoryless, mean := min(prior.scv, 1), prior.mean
	for range 50 {
		total := prior.mean + sum
		for _, spent := range unfinished {
			total += spent + memoryless*mean + (1-memoryless)*max(mean-spent, 0)
		}
		before := mean
		mean = total / float64(1+finished+len(unfinished))
		if math.Abs(mean-before) <= tolerance*mean {
			break
		}
	}
	return mean
}
