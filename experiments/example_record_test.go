package experiments_test

import (
	"context"
	"fmt"
	"os"
	"strconv"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/experiments"
)

type params struct {
	Changes int `key:"changes" min:"1"`
}

var merged = eventlog.Kind{Event: eventlog.Departure, Activity: "merge", Sentence: "change {case} is merged"}

func mergeInTurn(ctx context.Context, run *experiments.Replication, q *params, minutes float64) error {
	waiting := q.Changes
	run.Sim.Publish("waiting", func() float64 { return float64(waiting) })
	run.Sim.Spawn("builder", func(p *engine.Process) {
		for change := 1; change <= q.Changes; change++ {
			p.Sleep(minutes)
			waiting--
			run.Sim.Log(merged, eventlog.Entry{Case: strconv.Itoa(change)})
		}
	})
	err := run.Sim.Run(ctx)
	run.Record("time", run.Sim.Now())
	return err
}

func init() {
	model := &experiments.Model[params, float64]{
		Name:    "merges",
		Metrics: func(*params) []experiments.Metric { return []experiments.Metric{{Name: "time"}} },
		Series: func(*params) []experiments.Series {
			return []experiments.Series{{Name: "waiting", Unit: "changes"}}
		},
		TimeUnit: "minutes",
		Events:   []eventlog.Kind{merged},
		Simulate: mergeInTurn,
	}
	experiments.Register(model)
	type problem = experiments.Problem[params, struct{}]
	experiments.AddPolicy(model, experiments.Policy[params, float64, struct{}]{
		Kind: "in-turn",
		Solve: func(context.Context, problem) (experiments.Solution[float64], error) {
			return experiments.Solution[float64]{Rule: 10}, nil
		},
	})
}

func ExampleExperiment_TraceEach() {
	experiment, _ := experiments.LoadText("study.toml", `model = "merges"
parameters.changes = 2
record = { every = 5, until = 25 }`)
	results, _ := experiment.Run(context.Background(), experiments.Options{})
	fmt.Println(results.Scenarios[0].Policies[0].Series["waiting"].Mean)

	first := experiments.Trial{Replication: 1}
	_ = experiment.TraceEach(context.Background(), first, experiments.TraceOptions{CSV: os.Stdout})
	// Output:
	// [2 2 1 1 0 0]
	// scenario,policy,replication,time,case,activity,event,resource,value
	// base,in-turn,1,10,1,merge,departure,,
	// base,in-turn,1,20,2,merge,departure,,
}
