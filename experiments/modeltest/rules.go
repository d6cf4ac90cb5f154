package modeltest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments"
)

// recordsEveryMetric looks for what the runner lets pass: it has already refused any
// replication that left out a metric that is not optional.
func (s *subject) recordsEveryMetric(context.Context) error {
	for i, metric := range s.reference.metrics {
		if !slices.ContainsFunc(s.reference.rows, func(r row) bool { return r.values[i] != "" }) {
			return fmt.Errorf("no replication recorded %q; record it, or test with a file in which it occurs", metric)
		}
	}
	return nil
}

// agrees runs in a setting that must make no difference, and gives the cure if it does.
func (s *subject) agrees(ctx context.Context, in setting, cure string) error {
	o, err := s.run(ctx, in)
	if err == nil {
		err = cmp.Or(o.solutionDifferenceFrom(s.reference), o.differenceFrom(s.reference))
	}
	if err != nil {
		return fmt.Errorf("%w; %s", err, cure)
	}
	return nil
}

func (s *subject) repeats(ctx context.Context) error {
	return s.agrees(ctx, plain("again"),
		"draw only from Replication.Source and Problem.Seed, and depend on no clock, global or order of a map")
}

func (s *subject) varies(ctx context.Context) error {
	in := plain("other seed")
	in.seed++
	o, err := s.run(ctx, in)
	if err == nil && o.differenceFrom(s.reference) == nil {
		return errors.New("two seeds gave the same replications; draw from Replication.Source, " +
			"and test with a file that has something random")
	}
	return err
}

func (s *subject) isSafeInParallel(ctx context.Context) error {
	in := plain("parallel")
	in.workers = 8
	return s.agrees(ctx, in, "replications share the parameters and the rule, so change neither, "+
		"and let no solution depend on Problem.Workers")
}

func (s *subject) keepsTheFirst(ctx context.Context) error {
	in := plain("fewer")
	in.replications /= 2
	return s.agrees(ctx, in, "keep nothing from one replication to the next")
}

func (s *subject) restores(ctx context.Context) error {
	in := plain("resumed")
	in.replications = 2
	if _, err := s.run(ctx, in); err != nil {
		return err
	}
	return s.agrees(ctx, plain("resumed"),
		"Restore must make the very rule that Solve made, from the Plan and the State")
}

// traces replays the last replication of each policy in the first scenario.
func (s *subject) traces(ctx context.Context) error {
	experiment, err := s.load(plain(""))
	if err != nil {
		return err
	}
	last := slices.DeleteFunc(slices.Clone(s.reference.rows), func(r row) bool {
		return r.scenario != s.reference.rows[0].scenario || r.replication != strconv.Itoa(replications)
	})
	for i, r := range last {
		traced, err := experiment.Trace(ctx,
			experiments.Trial{Policy: s.reference.Scenarios[0].Policies[i].Name, Replication: replications},
			func(engine.Record) {})
		if err != nil {
			return err
		}
		for j, value := range traced.Values { // the first scenario's metrics are the first columns
			inRun, _ := strconv.ParseFloat(cmp.Or(r.values[j], "NaN"), 64) // the runner wrote it
			if value != inRun && (!math.IsNaN(value) || !math.IsNaN(inRun)) {
				return fmt.Errorf("%v: %s was %v in the run and %v in the trace; "+
					"draw and decide nothing under Tracing, "+
					"and keep nothing from one replication to the next", r.trial, traced.Metrics[j].Name, inRun, value)
			}
		}
	}
	return nil
}

// stops cancels each policy of the first scenario before it is solved, and as its simulation starts.
func (s *subject) stops(ctx context.Context) error {
	experiment, err := s.load(plain(""))
	if err != nil {
		return err
	}
	for _, policy := range experiment.Design().Policies {
		for _, beforeSolving := range []bool{true, false} {
			if err := s.cancel(ctx, experiment, policy, beforeSolving); err != nil {
				return fmt.Errorf("policy %q %w; pass the context to Sim.Run, and watch it in long loops", policy, err)
			}
		}
	}
	return nil
}

func (s *subject) cancel(ctx context.Context, experiment *experiments.Experiment, policy string,
	beforeSolving bool) error {
	const mostLateRecords = 10_000 // the engine looks at its context every few hundred events
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if beforeSolving {
		cancel()
	}
	var late atomic.Int64
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer cancel() // a model may have no events
		// Whether it ends in an error or just in time does not matter.
		_, _ = experiment.Trace(ctx, experiments.Trial{Policy: policy, Replication: 1}, func(engine.Record) {
			cancel()
			late.Add(1)
		})
	}()
	<-ctx.Done()
	select {
	case <-ended:
	case <-time.After(s.patience):
		return fmt.Errorf("was still at work %v after it was cancelled", s.patience)
	}
	if n := late.Load(); n > mostLateRecords {
		return fmt.Errorf("simulated %d more steps after it was cancelled", n)
	}
	return nil
}
