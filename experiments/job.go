package experiments

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"time"

	"github.com/plansim/plansim/experiments/internal/fault"
	"github.com/plansim/plansim/experiments/internal/result"
	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/spec"
	"github.com/plansim/plansim/experiments/internal/workdir"
)

// A job is one call of Solve, Run, RunShard or Merge. It joins the spec, the runner and the folder.
type job struct {
	spec     *spec.Spec
	options  Options
	started  time.Time
	runner   *runner.Runner
	folder   *workdir.Folder // nil without one
	overflow workdir.Overflow
	design   *DesignResult   // nil unless there is one
	merged   *workdir.Merged // nil unless it is a merge
}

func newJob(s *spec.Spec, options Options) *job {
	return &job{spec: s, options: options, started: time.Now(), runner: options.newRunner()}
}

// close releases all that the job holds, and adds a failure of that to its error.
func (j *job) close(err *error) {
	*err = cmp.Or(*err, j.runner.Close())
	if j.folder != nil {
		*err = cmp.Or(*err, j.folder.Close())
	}
	j.overflow.Remove()
}

// solve gets all policies solved, into the folder if there is one, for runs and shards to use.
func (j *job) solve(ctx context.Context) (_ *runner.Plans, err error) {
	if j.options.Out != "" || j.spec.RecordsSeries() { // the span of a series is found by simulating
		if err := j.options.External.refuse(j.spec, nil); err != nil {
			return nil, err
		}
	}
	if j.options.Out == "" {
		return j.solveWithoutFolder(ctx)
	}
	j.folder, err = workdir.OpenShared(j.spec, j.options.place())
	if err != nil {
		return nil, err
	}
	return j.folder.SolveOnce(ctx, j.runner)
}

// begin is solve for a run, which also takes the folder.
func (j *job) begin(ctx context.Context) (_ *runner.Plans, err error) {
	if err := j.options.External.refuse(j.spec, nil); err != nil {
		return nil, err
	}
	if j.options.Reuse {
		if err := workdir.SetAsideOther(j.spec, j.options.place()); err != nil {
			return nil, err
		}
	}
	if j.options.Out == "" {
		return j.solveWithoutFolder(ctx)
	}
	j.folder, err = workdir.Open(j.spec, j.options.place())
	if err != nil {
		return nil, err
	}
	return j.folder.Begin(ctx, j.runner, workdir.Whole)
}

func (j *job) solveWithoutFolder(ctx context.Context) (*runner.Plans, error) {
	plans, err := j.runner.SolveAll(ctx, j.spec.Points(), runner.SolveOptions{Overflow: &j.overflow})
	return plans, j.spec.Explain(err)
}

func (j *job) provenance() Provenance {
	provenance := result.NewProvenance(j.runner.Workers(), j.started)
	if j.merged != nil {
		provenance.Shards, provenance.CPU = j.merged.Shards, j.merged.CPUs
		provenance.ShardBuild = j.merged.OtherBuild
	}
	return provenance
}

// predict returns the results as far as they are known before simulating.
func (j *job) predict(ctx context.Context, plans *runner.Plans) (*Results, error) {
	collector := j.newCollector()
	for point, err := range plans.Stored() {
		if err != nil {
			return nil, err
		}
		if err := collector.add(ctx, point.Index, new(point.Predicted())); err != nil {
			return nil, err
		}
	}
	collector.results.Provenance = j.provenance()
	return collector.results, collector.finish(ctx)
}

// simulate does the replications that the folder lacks, and stores the results there.
func (j *job) simulate(ctx context.Context, points iter.Seq2[*runner.SolvedPoint, error],
	alpha float64, canLogEvents bool) (*Results, error) {
	collector := j.newCollector()
	results := collector.results
	results.Replications = j.spec.Length.Replications
	work := runner.Job{Points: points, Count: j.spec.Count(), Alpha: alpha}
	var output *workdir.Output
	if j.folder != nil {
		work.Store, output = j.folder.Rounds(), j.folder.NewOutput(results, j.runner.Workers())
		defer output.Discard()
		work.Points = j.folder.WithEarlierWork(points)
		if canLogEvents {
			output.LogEvents(j.runner)
		}
	}
	var busy time.Duration
	work.OnOutcome = func(outcome *runner.Outcome) error {
		busy += outcome.Busy
		if err := collector.add(ctx, outcome.Index, &outcome.Result); err != nil {
			return err
		}
		if output != nil {
			output.Add(ctx, outcome)
		}
		return nil
	}
	if err := j.runner.Simulate(ctx, work); errors.Is(err, runner.ErrPolicyDropped) {
		return nil, fault.BadInput(j.options.Out, "its run dropped a policy that this lower select.max_replications "+
			"keeps; raise that again, or choose another folder")
	} else if err != nil {
		return nil, j.spec.Explain(err)
	}
	results.Provenance = j.provenance()
	results.Provenance.BusySeconds = float64(busy.Milliseconds()) / 1000
	// The folder comes first, so that a reader of the JSON who has gone costs no work.
	err := j.store(ctx, output, results)
	return results, cmp.Or(err, collector.finish(ctx))
}

func (j *job) store(ctx context.Context, output *workdir.Output, results *Results) error {
	if output == nil {
		return nil
	}
	if err := output.Commit(ctx); err != nil || j.options.Report == nil {
		return err
	}
	return j.options.Report(ctx, j.options.Out, results)
}
