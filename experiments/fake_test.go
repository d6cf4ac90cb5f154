package experiments_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
	"github.com/plansim/plansim/policies"
	"github.com/plansim/plansim/processes/input"
)

// The errand model tests the runner without any real model: a walk takes a random time,
// to which the policy adds a detour.
type errand struct {
	Walk     random.Distribution `key:"walk" min:"0"`
	Deadline float64             `key:"deadline" default:"1"`
	Stops    []stop              `key:"stop,optional"`
	Break    string              `key:"break" default:"no"`
}

type stop struct {
	Name  string  `key:"name"`
	Hours float64 `key:"hours" min:"0"`
}

type route struct {
	Detour float64 `key:"detour" min:"0" default:"0"`
	Bias   float64 `key:"bias" default:"1"`  // plants an error in the prediction
	Noise  float64 `key:"noise" default:"0"` // of its own, which common random numbers do not cancel
	Jump   float64 `key:"jump" default:"0"`
	// Punctuality, if set, is the share of errands that it was asked to finish on time.
	Punctuality float64 `key:"punctuality" default:"0"`
}

func (e *errand) stopped() (hours float64) {
	for _, s := range e.Stops {
		hours += s.Hours
	}
	return hours
}

var errandModel = newErrandModel()

func newErrandModel() *experiments.Model[errand, *route] {
	model := &experiments.Model[errand, *route]{
		Name: "errand",
		Check: func(e *errand, report *input.Report) {
			if e.Deadline < 0 {
				report.Errorf("deadline", "is past")
			} else if e.Deadline > 100 {
				report.Warnf("deadline", "is far off")
			}
		},
		Metrics: func(e *errand) []experiments.Metric {
			metrics := []experiments.Metric{
				{Name: "time", Unit: "hours", Better: experiments.Lower, Curve: true}, {Name: "on_time", YesNo: true},
			}
			if e.Deadline > 1 {
				metrics = append(metrics, experiments.Metric{Name: "lateness", Optional: true})
			}
			return metrics
		},
		Objective: func(_ *errand, targets []experiments.Constraint) experiments.Objective {
			return experiments.Objective{Constraints: policies.Loosest(targets)}
		},
		Simulate: simulateErrand,
	}
	experiments.Register(model)
	experiments.AddPolicy(model, experiments.Policy[errand, *route, route]{Kind: "route", Solve: solveErrand,
		Restore: func(_ experiments.Problem[errand, route], stored experiments.Stored) (r *route, err error) {
			err = json.Unmarshal(stored.Plan, &r)
			return r, err
		}})
	return model
}

// The work that all runs have done.
var solves, simulations atomic.Int64

func simulateErrand(ctx context.Context, run *experiments.Replication, e *errand, r *route) error {
	walk := e.Walk.Sample(run.Source.Stream("walk"))
	simulations.Add(1)
	if r.Noise > 0 {
		walk += r.Noise * run.Source.Stream(fmt.Sprint(r.Detour)).Float64()
	}
	run.Sim.Spawn("walker", func(p *engine.Process) {
		p.Sleep(walk + r.Detour + e.stopped())
		if e.Break == "panic" && walk > 3 {
			panic("tripped")
		}
	})
	err := run.Sim.Run(ctx)
	time := run.Sim.Now()
	switch e.Break {
	case "panic outside":
		panic("lost the map")
	case "forget":
		return nil
	case "undefined":
		time = math.NaN()
	case "panic at the end":
		run.Sim.Spawn("idler", func(p *engine.Process) {
			defer func() { panic("on the way out") }()
			p.Sleep(1)
		})
		err = run.Sim.RunUntil(ctx, time)
	case "invent":
		run.Record("mood", 1)
	}
	run.Record("on_time", min(1, math.Floor(e.Deadline/time)))
	if e.Deadline > 1 && time > e.Deadline {
		run.Record("lateness", time-e.Deadline)
	}
	run.Record("time", time)
	return err
}

func solveErrand(_ context.Context, problem experiments.Problem[errand, route]) (experiments.Solution[*route], error) {
	e, r := problem.Params, problem.Options
	solves.Add(1)
	switch {
	case r.Detour > 1000:
		return experiments.Solution[*route]{}, input.Errorf("detour", "is too long")
	case e.Break == "solver":
		panic(errors.New("no route"))
	}
	extra := r.Detour + e.stopped()
	var targets []experiments.Constraint
	if r.Punctuality > 0 {
		targets = append(targets, policies.AtLeast("on_time", r.Punctuality))
	}
	predictions := map[string]experiments.Prediction{
		"time":    {Value: r.Bias * (e.Walk.Mean() + extra + r.Noise/2), Basis: experiments.Exact, Jump: r.Jump},
		"on_time": {Value: e.Walk.CDF(e.Deadline - extra), Basis: experiments.Exact},
	}
	return experiments.Solution[*route]{Rule: r, Plan: r, Predictions: predictions, Targets: targets}, nil
}

const errandFile = `model = "errand"
replications = 500
[parameters]
walk = { dist = "exponential", mean = 1 }
`

func write(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "e.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// overrides turns path, value, path, value, … into overrides.
func overrides(pairs []string) (all []experiments.Override) {
	for i := 0; i < len(pairs); i += 2 {
		all = append(all, experiments.Override{Path: pairs[i], Value: pairs[i+1]})
	}
	return all
}

func load(t *testing.T, text string, set ...string) *experiments.Experiment {
	t.Helper()
	e, err := experiments.Load(write(t, text), overrides(set)...)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func run(t *testing.T, e *experiments.Experiment, options experiments.Options) *experiments.Results {
	t.Helper()
	results, err := e.Run(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return results
}
