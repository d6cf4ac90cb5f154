package experiments

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strconv"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/workdir"
	"github.com/plansim/plansim/internal/spelling"
)

// A Trial names one replication of one policy.
type Trial struct {
	// Scenario and Policy are names, or positions from 1. Empty means the first.
	Scenario, Policy string
	// Replication counts from 1.
	Replication int
}

// A Traced is the outcome of one replication.
type Traced struct {
	Trial   // by name
	Metrics []Metric
	Values  []float64 // NaN for an optional metric that was left out
}

// Trace runs one replication exactly as Run does, and tells hook of each event. An experiment that was
// loaded from a folder, or from the experiment.toml in one, uses the plans that are saved there.
func (e *Experiment) Trace(ctx context.Context, wanted Trial, hook func(engine.Record)) (traced *Traced, err error) {
	err = e.TraceEach(ctx, wanted, TraceOptions{OnRecord: hook, OnEnd: func(t *Traced) { traced = t }})
	return traced, err
}

// TraceOptions say what [Experiment.TraceEach] runs and tells. All are optional.
type TraceOptions struct {
	// Last is the last replication to run. By default there is only one.
	Last int
	// OnRecord is told of all that happens, as by Trace.
	OnRecord func(engine.Record)
	// CSV is given the model's events, as events.csv has them.
	CSV io.Writer
	// OnEnd is given each replication's outcome.
	OnEnd func(*Traced)
	// External lets the policy start the programs that the file names.
	External External
}

// TraceEach is Trace for several replications in a row, for which it solves the policy once.
func (e *Experiment) TraceEach(ctx context.Context, first Trial, options TraceOptions) (err error) {
	last := cmp.Or(options.Last, first.Replication)
	if last < first.Replication {
		return fault.BadInput("", "there are no replications from %d to %d; give the lower number first",
			first.Replication, last)
	} else if options.CSV != nil && !e.spec.HasEvents() {
		return fault.BadInput(e.spec.File, "model %q logs no events, so it has only a trace in words", e.spec.Model)
	}
	point, policy, err := e.find(first)
	if err != nil {
		return err
	}
	if err := options.External.refuse(e.spec, point.Policies[policy]); err != nil {
		return err
	}
	j := newJob(e.spec, Options{External: options.External})
	defer j.close(&err)
	solved, err := e.solveToTrace(ctx, j.runner, *point.Runnable, policy)
	if err != nil {
		return err
	}
	var log *workdir.EventLog
	if options.CSV != nil {
		log = workdir.NewEventLog(options.CSV)
	}
	sim := engine.New()
	defer sim.Close()
	sim.SetTrace(options.OnRecord)
	for i := range last - first.Replication + 1 {
		trial := Trial{point.Name, point.Policies[policy].Name, first.Replication + i}
		sim.Reset()
		if log != nil {
			log.Begin(trial.Scenario, trial.Policy, trial.Replication)
			sim.SetLog(func(r engine.Record) {
				log.Add(r)
				if log.Err() != nil {
					sim.Stop()
				}
			})
		}
		values, err := j.runner.Replicate(ctx, sim, solved, policy, trial.Replication)
		if log != nil {
			err = cmp.Or(log.Err(), err)
		}
		if err != nil {
			return err
		}
		if options.OnEnd != nil {
			options.OnEnd(&Traced{trial, point.Runnable.Metrics, values})
		}
	}
	return nil
}

// solveToTrace returns the point with one policy solved, or restored from the experiment's folder.
func (e *Experiment) solveToTrace(ctx context.Context, r *runner.Runner, point runner.Point,
	policy int) (*runner.SolvedPoint, error) {
	point.Recording, point.Illustrated = nil, false
	solved, err := workdir.RestorePolicy(ctx, r, e.spec, &point, policy)
	if solved == nil && err == nil {
		solved, err = r.SolvePolicy(ctx, &point, policy)
	}
	solutions := make([]*runner.Solved, len(point.Policies))
	solutions[policy] = solved
	return &runner.SolvedPoint{Point: &point, Solutions: solutions}, e.spec.Explain(err)
}

func (e *Experiment) find(wanted Trial) (point *spec.Point, policy int, err error) {
	if wanted.Replication < 1 {
		return nil, 0, fault.BadInput("", "there is no replication %d; they count from 1", wanted.Replication)
	}
	index, err := e.pick("scenario", wanted.Scenario, e.Design().Scenarios)
	if err != nil {
		return nil, 0, err
	}
	point, err = e.spec.Point(index)
	if err != nil {
		return nil, 0, err
	}
	policy, err = e.pick("policy", wanted.Policy, point.Runnable.PolicyNames())
	return point, policy, err
}

func (e *Experiment) pick(what, wanted string, names []string) (int, error) {
	if i := slices.Index(names, wanted); i >= 0 || wanted == "" {
		return max(i, 0), nil
	}
	if position, err := strconv.Atoi(wanted); err == nil && position >= 1 && position <= len(names) {
		return position - 1, nil
	}
	return 0, fault.BadInput(e.spec.File, "there is no %s %q; %s (a position from 1 to %d will also do)",
		what, wanted, spelling.Suggest(wanted, names), len(names))
}
