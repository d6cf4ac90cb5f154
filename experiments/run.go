package experiments

import (
	"context"
	"io"

	"github.com/plansim/plansim/experiments/internal/runner"
	"github.com/plansim/plansim/experiments/internal/workdir"
)

// A Stage is a part of the work that progress is told for.
type Stage = runner.Stage

// The stages, in order.
const (
	Solving    = runner.Solving
	Simulating = runner.Simulating
)

// Options say how to run an experiment. None of them changes a number.
type Options struct {
	// Workers is the number of cores to use. Zero means all.
	Workers int
	// Out, if set, is the folder where Run saves its work and stores the results.
	Out string
	// Reuse lets Run replace a different experiment in Out, and keep its work on each policy and
	// scenario that has not changed.
	Reuse bool
	// Notify, if set, is told what was found in Out, or what is left out for want of it.
	Notify func(text string)
	// Report, if set, is called once the results are stored in Out, while the folder is still locked.
	// Set it to the package report's Write to get the page that the command line draws.
	Report func(ctx context.Context, dir string, results *Results) error
	// Progress, if set, is called often and never twice at once. It must be quick.
	Progress func(stage Stage, done, total int)
	// Status, if set, is told what a solver is doing, from any goroutine.
	Status func(text string)
	// External lets policies start the programs that the file names.
	External External

	// JSON, if set, is given the whole results as by WriteJSON. Those of a large experiment are
	// written while it runs, so a failure may leave them cut off.
	JSON io.Writer
	// Abridge lets the returned results of a large experiment be abridged, so that memory follows the
	// scenarios in hand. JSON and the files in Out still get everything.
	Abridge bool
	// NoCurves leaves out of each plan its member "curves", which is most of some plans.
	NoCurves bool
	// NoDesign leaves out the points of a [design] table, and keeps to the file's own scenarios.
	NoDesign bool
}

func (o Options) newRunner() *runner.Runner {
	return runner.New(runner.Options{
		Workers: o.Workers, Progress: o.Progress, Status: o.Status, Previews: o.Out != "",
		Launcher: o.External.launcher(),
	})
}

// newQuietRunner is for work that tells its own progress.
func (o Options) newQuietRunner() *runner.Runner {
	o.Progress = nil
	return o.newRunner()
}

func (o Options) place() workdir.Place { return workdir.Place{Dir: o.Out, Notify: o.Notify} }

// Solve returns the plans and the predictions, without simulating. With a folder it saves the
// solved policies, and runs and shards that use the folder do not solve them again.
func (e *Experiment) Solve(ctx context.Context, options Options) (_ *Results, err error) {
	j := newJob(e.spec, options)
	defer j.close(&err)
	plans, err := j.solve(ctx)
	if err != nil {
		return nil, err
	}
	if err := j.analyseDesign(ctx, plans, false); err != nil {
		return nil, err
	}
	return j.predict(ctx, plans)
}

// Run solves each policy, simulates it and compares. With a folder it saves its work as it
// goes, and carries on from what is there. If only storing the results fails, it returns
// them along with the error.
func (e *Experiment) Run(ctx context.Context, options Options) (_ *Results, err error) {
	if e.spec.LoggedReplications() > 0 && options.Out == "" && options.Notify != nil {
		options.Notify("warning: record.events logs nothing without a folder; add --out DIR to get events.csv")
	}
	j := newJob(e.spec, options)
	defer j.close(&err)
	plans, err := j.begin(ctx)
	if err != nil {
		return nil, err
	}
	if err := j.analyseDesign(ctx, plans, true); err != nil {
		return nil, err
	}
	return j.simulate(ctx, plans.Restored(ctx, j.runner), plans.Alpha(), true)
}
