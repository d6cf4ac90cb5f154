package experiments

import (
	"cmp"
	"context"
	"runtime"
	"time"
)

// A Stage is a part of the work that progress is told for.
type Stage string

// The stages, in order.
const (
	Solving    Stage = "solving"
	Simulating Stage = "simulating"
)

// Options say how to run an experiment. None of them changes its results.
type Options struct {
	// Workers is the number of cores to use. Zero means all.
	Workers int
	// Out, if set, is the folder where Run saves its work and stores the results.
	Out string
	// Notify, if set, is told what was found in Out.
	Notify func(text string)
	// Report, if set, is called once the results are stored in Out, while the folder is still locked.
	Report func(ctx context.Context, dir string, results *Results) error
	// Progress, if set, is called often and never twice at once. It must be quick.
	Progress func(stage Stage, done, total int)
	// Status, if set, is told what a solver is doing, from any goroutine.
	Status func(text string)
}

func (o *Options) report(stage Stage, done, total int) {
	if o.Progress != nil {
		o.Progress(stage, done, total)
	}
}

func (o Options) withDefaults() Options {
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	if o.Notify == nil {
		o.Notify = func(string) {}
	}
	return o
}

// Solve returns the plans and the predictions, without simulating.
func (e *Experiment) Solve(ctx context.Context, options Options) (*Results, error) {
	started, options := time.Now(), options.withDefaults()
	solutions, err := e.solveAll(ctx, options, nil)
	if err != nil {
		return nil, err
	}
	results := e.predictedResults(solutions)
	results.Provenance = newProvenance(options.Workers, started)
	return results, nil
}

// Run solves each policy, simulates it and compares. With a folder it saves its work as it
// goes, and carries on from what is there. If only storing the results fails, it returns
// them along with the error.
func (e *Experiment) Run(ctx context.Context, options Options) (results *Results, err error) {
	started, options := time.Now(), options.withDefaults()
	out := &folder{}
	if options.Out != "" {
		if out, err = e.openFolder(options.Out, options.Notify); err != nil {
			return nil, err
		}
		defer func() { err = cmp.Or(err, out.close(err)) }()
	}
	solutions, err := e.solveAll(ctx, options, out.store)
	if err != nil {
		return nil, err
	}
	results = e.predictedResults(solutions)
	results.Replications = e.replications
	contests, err := e.simulateAll(ctx, options, solutions, results, out.store)
	if err != nil {
		return nil, err
	}
	results.Provenance = newProvenance(options.Workers, started)
	if out.store == nil {
		return results, nil
	}
	if err := out.finish(ctx, options.Workers, contests, results); err != nil || options.Report == nil {
		return results, err
	}
	return results, options.Report(ctx, options.Out, results)
}
