package network

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/plansim/plansim/analytics/fit"
	"github.com/plansim/plansim/cmd/internal/calibrate"
	"github.com/plansim/plansim/cmd/internal/tickets"
	"github.com/plansim/plansim/experiments"
)

// resolving has the hours that cases take from their start to their end.
type resolving struct{ mean, median, p85 float64 }

// A comparison is of the log with the network, simulated from empty for as many cases.
type comparison struct {
	logged, simulated resolving
	isMade            bool
}

// compare runs the very file that is printed, so that it also shows that the file is sound.
func (n *Network) compare(ctx context.Context) error {
	const visitsSimulated = 200_000
	var sample fit.Sample
	for _, c := range n.cases {
		sample.Values = append(sample.Values, min(c.Closed, n.log.Now)-c.Created)
		sample.Open = append(sample.Open, c.Outcome == tickets.Open)
	}
	s := summarise(sample)
	n.check.logged = resolving{s.mean, s.quantile(0.5), s.quantile(0.85)}
	n.noteOverloads()
	n.noteParallelWork()

	experiment, err := experiments.LoadText("the calibrated network", n.parameters(),
		experiments.Override{Path: "backlog", Value: "0"},
		experiments.Override{Path: "replications", Value: strconv.Itoa(n.replicationsFor(visitsSimulated))})
	if err != nil {
		return fmt.Errorf("the log gives a network that cannot be run (%w); --stages none gives one queue", err)
	}
	results, err := experiment.Run(ctx, experiments.Options{})
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		n.doubt("the network could not be simulated: %v", err)
		return nil
	}
	metrics := results.Scenarios[0].Policies[0].Metrics
	mean := func(name string) float64 { return *metrics[name].Mean }
	n.check.simulated, n.check.isMade = resolving{mean("response"), mean("response_p50"), mean("response_p85")}, true
	n.noteMismatch()
	return nil
}

func (n *Network) noteOverloads() {
	for _, p := range n.pools {
		if p.load >= 1 {
			n.doubt("the work at %q is %s of what its people can do, so its queue will grow", p.name, percent(p.load))
		}
	}
}

func (n *Network) noteParallelWork() {
	parallel := 0
	for _, c := range n.cases {
		for i := 1; i < len(c.Visits); i++ {
			if c.Visits[i].Entered < c.Visits[i-1].Ended-instant {
				parallel++
				break
			}
		}
	}
	if share := float64(parallel) / float64(len(n.cases)); share >= 0.05 {
		n.doubt("%s of the cases had activities at the same time; in the network they come one after another, "+
			"which takes longer", percent(share))
	}
}

func (n *Network) noteMismatch() {
	const mostRatio = 1.5
	logged, simulated := n.check.logged, n.check.simulated
	isFar := func(a, b float64) bool { return max(a, b) > mostRatio*min(a, b) && math.Abs(a-b) > n.log.Step }
	if isFar(logged.mean, simulated.mean) || isFar(logged.median, simulated.median) {
		n.doubt("the network does not explain the log well: simulated, "+
			"cases take a mean of %s hours and a median of %s, "+
			"against %s and %s in the log", calibrate.Rounded(simulated.mean), calibrate.Rounded(simulated.median),
			calibrate.Rounded(logged.mean), calibrate.Rounded(logged.median))
	}
}

// requests is how many a run of the experiment has: as many as one of the log's, within bounds.
func (n *Network) requests() int {
	const fewest, most = 30, 20_000
	return min(max(len(n.cases)/n.arrivals.runs, fewest), most)
}

// replicationsFor bounds the work of a run by the visits that it simulates.
func (n *Network) replicationsFor(visits float64) int {
	const fewest, most = 3, 1000
	logged := 0
	for _, s := range n.stages {
		logged += len(s.visits)
	}
	perRun := float64(n.requests()+n.open) * float64(logged) / float64(len(n.cases))
	for _, p := range n.pools {
		if p.shifts != nil { // A day of shifts costs about as much as a visit.
			perRun += (float64(n.requests())*n.arrivals.gaps.Mean*max(1, p.load) + n.check.logged.mean) / day
		}
	}
	return int(min(max(visits/perRun, fewest), most))
}
