package staffing

import (
	"context"

	"github.com/plansim/plansim/analytics/stats"
	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/maintenance"
)

const (
	batchSize = 5
	// The pilot runs are each at most so long, and together about so long.
	longestPilot, allPilots  = 1_000_000, 2_000_000
	fewestPilots, mostPilots = 5, 50
)

// A Warmup is how many arrivals to leave out, and what can then be predicted.
type Warmup struct {
	Requests    int
	Predictions map[string]policies.Prediction // by metric
	Warnings    []string
}

// FindWarmup applies MSER-5 to the responses of some pilot runs, averaged request by request.
// One cut then serves every replication: cutting each at its own best place would bias the means.
func FindWarmup(ctx context.Context, p *maintenance.Params, policy maintenance.Policy, seed uint64) (Warmup, error) {
	pilot := *p
	pilot.Requests, pilot.Warmup = new(max(1, min(p.Total()-p.Backlog, longestPilot))), 0
	runs := min(max(allPilots / *pilot.Requests, fewestPilots), mostPilots)
	_, restaffs := policy.(maintenance.Restaffer)
	if restaffs {
		runs = fewestPilots
	}
	batches := make([]engine.Tally, (*pilot.Requests+batchSize-1)/batchSize)
	observed := maintenance.Options{OnDeparture: func(d maintenance.Departure) {
		if arrival := d.Request - p.Backlog; arrival >= 0 && d.Fate == maintenance.Completed {
			batches[arrival/batchSize].Add(d.Response)
		}
	}}
	sim := engine.New()
	defer sim.Close()
	for run := range runs {
		sim.Reset()
		source := random.NewSource(seed, run).Sub("warm-up")
		if _, err := maintenance.SimulateWith(ctx, sim, source, &pilot, policy, observed); err != nil {
			return Warmup{}, err
		}
	}
	var series []float64
	var starts []int
	for i := range batches {
		if batches[i].Count() > 0 { // else all its requests were lost
			series, starts = append(series, batches[i].Mean()), append(starts, i*batchSize)
		}
	}
	drop, settled := stats.MSER(series)
	w := Warmup{Requests: batchSize}
	if drop > 0 {
		w.Requests = starts[drop]
	}
	if !settled {
		w.Warnings = []string{"the run never settled: responses still drift after half of the requests, " +
			"so no warm-up gives a steady state; simulate more requests, or see whether a stage is overloaded"}
	} else if !restaffs {
		n := newNetwork(p)
		n.Warmup = w.Requests
		teams := p.Teams()
		copy(teams, policy.Teams()) // which may have only the stages
		predicted, warnings := n.predict(teams)
		if len(predicted) > 0 { // else a stage is overloaded, which the policy has warned of
			w.Predictions, w.Warnings = predicted, warnings
		}
	}
	return w, nil
}
