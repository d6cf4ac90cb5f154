package modeltest

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/eventlog"
	"github.com/plansim/plansim/engine/random"
	"github.com/plansim/plansim/experiments"
)

// The flawed model keeps every rule but for its flaw. Its shared state is atomic, so that
// the rules must catch it and not the race detector.
type flawed struct {
	Flaw string `key:"flaw"`
	Size int    `key:"size"`
	busy *atomic.Int64
}

var ever, sinceSolving atomic.Int64

func (f *flawed) simulate(ctx context.Context, run *experiments.Replication, stake float64) error {
	luck, steps := run.Source.Stream("luck"), 1
	switch f.Flaw {
	case "global":
		stake += float64(ever.Add(1))
	case "own seed":
		luck = random.NewSource(7, 7).Stream("luck")
	case "shared scratch":
		stake += float64(f.busy.Add(1))
		time.Sleep(200 * time.Microsecond)
		f.busy.Add(-1)
	case "carries over":
		stake += float64(sinceSolving.Add(1))
	case "draws to trace":
		if run.Sim.Tracing() {
			run.Sim.Notef("luck is %v", luck.Float64())
		}
	case "draws to sample":
		if run.Sim.Sampling() {
			luck.Float64()
		}
	case "logs unannounced":
		run.Sim.Log(eventlog.Kind{Event: eventlog.Loss}, eventlog.Entry{})
	case "deaf simulation":
		ctx, steps = context.WithoutCancel(ctx), 6000
	case "long":
		steps = 6000
	}
	if f.Flaw != "no series" {
		run.Sim.Publish("clock", run.Sim.Now)
	}
	run.Sim.Spawn("player", func(p *engine.Process) {
		for range steps {
			p.Sleep(1)
		}
	})
	if f.Flaw != "no gain" {
		run.Record("gain", stake*luck.Float64())
	}
	if f.Flaw == "own seed" || (f.Flaw != "no bonus" && luck.Bernoulli(0.5)) {
		run.Record("bonus", 1)
	}
	return run.Sim.Run(ctx)
}

func init() {
	model := &experiments.Model[flawed, float64]{
		Name: "flawed",
		Metrics: func(f *flawed) []experiments.Metric {
			f.busy = new(atomic.Int64)
			return []experiments.Metric{{Name: "gain"}, {Name: "bonus", Optional: true}}
		},
		Series: func(*flawed) []experiments.Series { return []experiments.Series{{Name: "clock"}} },
		Simulate: func(ctx context.Context, run *experiments.Replication, f *flawed, stake float64) error {
			return f.simulate(ctx, run, stake)
		},
	}
	experiments.Register(model)
	experiments.AddPolicy(model, experiments.Policy[flawed, float64, struct{}]{
		Kind: "bet",
		Solve: func(ctx context.Context, problem experiments.Problem[flawed, struct{}]) (experiments.Solution[float64],
			error) {
			sinceSolving.Store(0)
			plan := 1
			if problem.Params.Flaw == "counts workers" {
				plan = problem.Workers
			} else if problem.Params.Flaw == "deaf solver" && ctx.Err() != nil {
				time.Sleep(time.Hour)
			}
			return experiments.Solution[float64]{Rule: 1.5, Plan: plan}, nil
		},
		Restore: func(problem experiments.Problem[flawed, struct{}], _ experiments.Stored) (float64, error) {
			if problem.Params.Flaw == "rounds its rule" {
				return 2, nil
			}
			return 1.5, nil
		},
	})
}

func fileWith(t *testing.T, flaw string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "study.toml")
	text := "model = 'flawed'\nparameters.flaw = '" + flaw +
		"'\nsweep.size = [1, 2]\npolicy = [{ kind = 'bet', name = '=1+1' }]"
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestASoundModelPasses(t *testing.T) {
	Run(t, fileWith(t, "none"))
	Run(t, fileWith(t, "none"), experiments.Override{Path: "flaw", Value: "long"})
}

func TestEachRuleCatchesAModelThatBreaksIt(t *testing.T) {
	caught := map[string]bool{}
	for _, c := range []struct {
		flaw, rule, message string
		others              bool // it cannot help breaking other rules too
	}{
		{"no bonus", "every metric", `no replication recorded "bonus"`, false},
		{"global", "the same seed", "replication 1: gain was", true},
		{"own seed", "another seed", "two seeds gave the same", false},
		{"shared scratch", "workers", "gain was", false},
		{"counts workers", "workers", "its plan or its predictions changed", false},
		{"carries over", "more replications", "keep nothing", true},
		{"rounds its rule", "a restored policy", "replication 3: gain was", false},
		{"draws to trace", "a trace", "in the trace", false},
		{"draws to sample", "recording", "gain was", false},
		{"no series", "recording", "the series clock is NaN", false},
		{"logs unannounced", "every event", `logged the event "loss"`, false},
		{"deaf simulation", "the context", "more steps after it was cancelled", false},
		{"deaf solver", "the context", "still at work", false},
	} {
		t.Run(c.flaw, func(t *testing.T) {
			s, err := newSubject(t.Context(), t.TempDir(), fileWith(t, c.flaw), nil)
			if err != nil {
				t.Fatal(err)
			}
			if c.flaw == "deaf solver" {
				s.patience = 10 * time.Millisecond
			}
			for _, rule := range rules {
				switch err := rule.check(s, t.Context()); {
				case strings.HasPrefix(rule.name, c.rule):
					caught[rule.name] = true
					if err == nil || !strings.Contains(err.Error(), c.message) {
						t.Errorf("%s: got %v, want %q", rule.name, err, c.message)
					}
				case err != nil && !c.others:
					t.Errorf("%s: false alarm: %v", rule.name, err)
				}
			}
		})
	}
	if i := slices.IndexFunc(rules, func(r rule) bool { return !caught[r.name] }); i >= 0 {
		t.Errorf("no flaw breaks the rule %q", rules[i].name)
	}
}

func TestAMissingMetricEndsTheTest(t *testing.T) {
	if _, err := newSubject(t.Context(), t.TempDir(), fileWith(t, "no gain"), nil); err == nil ||
		!strings.Contains(err.Error(), `did not record "gain"`) {
		t.Errorf("got %v", err)
	}
}
