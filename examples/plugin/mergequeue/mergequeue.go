// Package mergequeue is a model of testing changes in batches before they are merged.
// A batch takes one build. If that fails, each of its changes is built alone.
package mergequeue

import (
	"context"
	_ "embed" // for the starter
	"fmt"
	"math"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
)

type params struct {
	Changes   int                 `key:"changes" min:"1" max:"100000" doc:"waiting to be merged"`
	Broken    float64             `key:"broken" min:"0" max:"1" doc:"the chance that a change fails"`
	BuildTime random.Distribution `key:"build_time" min:"0" unit:"minutes" doc:"of one build"`
}

// A batchSize is all that a policy decides here. A richer model asks an interface.
type batchSize int

func simulate(ctx context.Context, run *experiments.Replication, q *params, size batchSize) error {
	// Each source of chance has a stream, so that all policies meet the same broken changes.
	faults, times := run.Source.Stream("faults"), run.Source.Stream("times")
	run.Sim.Spawn("builder", func(p *engine.Process) {
		for left := q.Changes; left > 0; left -= int(size) {
			batch, failed := min(left, int(size)), false
			for range batch {
				failed = faults.Bernoulli(q.Broken) || failed
			}
			p.Sleep(q.BuildTime.Sample(times))
			for i := 0; failed && batch > 1 && i < batch; i++ {
				p.Sleep(q.BuildTime.Sample(times))
			}
		}
	})
	err := run.Sim.Run(ctx)
	run.Record("time", run.Sim.Now())
	return err
}

type options struct {
	Size int `key:"size" min:"1" default:"1" doc:"changes in a batch"`
}

func solve(_ context.Context, problem experiments.Problem[params, options]) (experiments.Solution[batchSize], error) {
	q, size, builds := problem.Params, problem.Options.Size, 0.0
	for left := q.Changes; left > 0; left -= size {
		builds++
		if batch := float64(min(left, size)); batch > 1 {
			builds += batch * (1 - math.Pow(1-q.Broken, batch))
		}
	}
	return experiments.Solution[batchSize]{
		Rule:   batchSize(size),
		Advice: fmt.Sprintf("test %d at a time, in %.1f builds", size, builds),
		Predictions: map[string]experiments.Prediction{
			"time": {Value: builds * q.BuildTime.Mean(), Basis: experiments.Exact},
		},
	}, nil
}

//go:embed starter.toml
var starter string

func init() {
	model := &experiments.Model[params, batchSize]{
		Name:    "merge-queue",
		Summary: "how many changes to test in one build",
		Starter: starter,
		Metrics: func(*params) []experiments.Metric {
			return []experiments.Metric{{Name: "time", Unit: "minutes", Better: experiments.Lower}}
		},
		Simulate: simulate,
	}
	experiments.Register(model)
	experiments.AddPolicy(model, experiments.Policy[params, batchSize, options]{
		Kind: "batch", Summary: "batches of one size", Solve: solve,
	})
}
