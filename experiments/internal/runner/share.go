package runner

import (
	"cmp"
	"context"
	"iter"
	"sort"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
)

// A Share is some of a point's replications: Count of them, from First on, Step apart.
type Share struct {
	First, Step, Count int
}

// A ShareJob is replications to simulate and store, without estimating anything from them.
type ShareJob struct {
	Points iter.Seq2[*SolvedPoint, error]
	Share  func(*Point) Share
	// Total is the count of all shares together, for the progress.
	Total int
	// OnRound is given the rounds in order, each with any samples. It must not keep their memory.
	OnRound func(point *Point, round []float64) error
}

// SimulateShares does a job. It pays no heed to the points' Length.
func (r *Runner) SimulateShares(ctx context.Context, job ShareJob) error {
	r.options.Progress(Simulating, 0, job.Total)
	var group shareGroup
	done := 0
	for point, err := range job.Points {
		if err != nil {
			return err
		}
		group.add(point, job.Share(point.Point))
		if group.bytes < batchBytes {
			continue
		}
		if err := r.simulateGroup(ctx, job, &group, done); err != nil {
			return err
		}
		done += group.rounds
		group = shareGroup{}
	}
	return r.simulateGroup(ctx, job, &group, done)
}

// A shareGroup is the shares that are simulated side by side. Their rounds are numbered through from 0.
type shareGroup struct {
	points        []*SolvedPoint
	shares        []Share
	ends          []int // of each share's rounds
	rounds, bytes int
}

func (g *shareGroup) add(point *SolvedPoint, share Share) {
	if share.Count <= 0 {
		return
	}
	g.rounds += share.Count
	g.bytes += point.Size()
	g.points, g.shares, g.ends = append(g.points, point), append(g.shares, share), append(g.ends, g.rounds)
}

// locate returns the point and the replication's number of one of the group's rounds.
func (g *shareGroup) locate(round int) (point *SolvedPoint, number int) {
	i := sort.SearchInts(g.ends, round+1)
	share := g.shares[i]
	return g.points[i], share.First + (round-g.ends[i]+share.Count)*share.Step
}

func (r *Runner) simulateGroup(ctx context.Context, job ShareJob, group *shareGroup, doneBefore int) error {
	shortest := group.rounds
	for _, share := range group.shares {
		shortest = min(shortest, share.Count)
	}
	return montecarlo.Run(ctx, montecarlo.Job[round]{
		Replications: group.rounds,
		Workers:      r.Workers(),
		MaxBatch:     r.maxBatch(shortest),
		Replicate: func(ctx context.Context, sim *engine.Simulation, i int, into *round) error {
			point, number := group.locate(i)
			r.simulateRound(ctx, sim, point, number, nil, into)
			return cmp.Or(ctx.Err(), into.failure())
		},
		Fold: func(i int, from *round) error {
			r.options.Progress(Simulating, doneBefore+i+1, job.Total)
			point, _ := group.locate(i)
			return job.OnRound(point.Point, from.stored())
		},
	})
}
