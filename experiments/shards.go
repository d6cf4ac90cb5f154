package experiments

import (
	"context"

	"github.com/plansim/plansim/experiments/internal/workdir"
)

// A Shard is one share of an experiment's replications: number Index, from 1, of Count.
type Shard = workdir.Shard

// RunShard simulates one share of the replications into the folder of the options, for [Merge].
// It carries on from what is there. Other shards may use the folder at the same time, from any
// machine, and only one of them solves the policies.
func (e *Experiment) RunShard(ctx context.Context, shard Shard, options Options) (err error) {
	if err := options.External.refuse(e.spec, nil); err != nil {
		return err
	}
	j := newJob(e.spec, options)
	defer j.close(&err)
	j.folder, err = workdir.OpenSharded(e.spec, options.place(), shard.Count)
	if err != nil {
		return err
	}
	plans, err := j.folder.Begin(ctx, j.runner, shard)
	if err != nil {
		return err
	}
	if err := j.sampleShard(ctx, plans); err != nil {
		return err
	}
	return j.folder.SimulateShard(ctx, j.runner, plans, shard)
}

// Merge joins the shards in the folder of the options, and stores there what [Experiment.Run]
// would have. It needs no other file, and simulates only what events.csv is to have.
// The shards may be of an earlier build,
// if all are of one. Shards that are missing, unfinished, damaged, of several builds,
// or of another experiment or plan give an [*InputError].
func Merge(ctx context.Context, options Options) (_ *Results, err error) {
	j := newJob(nil, options)
	defer j.close(&err)
	j.spec, err = workdir.LoadForMerge(options.Out)
	if err != nil {
		return nil, err
	}
	j.folder, err = workdir.OpenSharded(j.spec, options.place(), 1)
	if err != nil {
		return nil, err
	}
	j.merged, err = j.folder.Merge(ctx)
	if err != nil {
		return nil, err
	}
	if err := j.analyseDesign(ctx, j.merged.Plans, true); err != nil {
		return nil, err
	}
	points, canSimulate := j.folder.MergedPoints(ctx, j.runner, j.merged)
	return j.simulate(ctx, points, j.merged.Plans.Alpha(), canSimulate)
}

// A Backlog is the work that a folder still lacks, for handing to a scheduler. Its steps come in
// this order, and the shards may run side by side.
type Backlog struct {
	Solve  bool  // [Experiment.Solve]
	Shards []int // the Index of each [Experiment.RunShard]
	Merge  bool  // [Merge]

	folder *workdir.Folder
}

// Backlog says what is left to do in the folder of the options, if the experiment is split into so
// many shards. It refuses what [Experiment.RunShard] and [Merge] would, and changes nothing.
func (e *Experiment) Backlog(ctx context.Context, shards int, options Options) (*Backlog, error) {
	if err := options.External.refuse(e.spec, nil); err != nil {
		return nil, err
	}
	folder, err := workdir.OpenSharded(e.spec, options.place(), shards)
	if err != nil {
		return nil, err
	}
	left := &Backlog{folder: folder}
	left.Solve, left.Shards, err = folder.Lacking(ctx, shards)
	if err != nil {
		return nil, err
	}
	left.Merge = left.Solve || left.Shards != nil || !folder.HasResults()
	return left, nil
}

// Prepare saves the experiment and its data in the folder, so that the steps can [Load] it from
// there whatever becomes of the user's files.
func (b *Backlog) Prepare() error { return b.folder.Claim() }
