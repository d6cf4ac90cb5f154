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
	// Set it to the package report's Write to get the page that the command line draws.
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

// Solve returns the plans and the predictions, without simulating. With a folder it saves the
// solved policies, and runs and shards that use the folder do not solve them again.
func (e *Experiment) Solve(ctx context.Context, options Options) (*Results, error) {
	started, options := time.Now(), options.withDefaults()
	solutions, err := e.solveInto(ctx, options)
	if err != nil {
		return nil, err
	}
	results := e.predictedResults(solutions)
	results.Provenance = newProvenance(options.Workers, started)
	return results, nil
}

func (e *Experiment) solveInto(ctx context.Context, options Options) ([][]*solved, error) {
	if options.Out == "" {
		return e.solveAll(ctx, options, nil)
	}
	out, err := e.openFolder(options, true)
	if err != nil {
		return nil, err
	}
	return out.solveOnce(ctx)
}

// Run solves each policy, simulates it and compares. With a folder it saves its work as it
// goes, and carries on from what is there. If only storing the results fails, it returns
// them along with the error.
func (e *Experiment) Run(ctx context.Context, options Options) (results *Results, err error) {
	started, options := time.Now(), options.withDefaults()
	out := &folder{Experiment: e, options: options}
	var solutions [][]*solved
	if options.Out == "" {
		solutions, err = e.solveAll(ctx, options, nil)
	} else if out, err = e.openFolder(options, false); err == nil {
		defer func() { err = cmp.Or(err, out.close()) }()
		solutions, err = out.begin(ctx, whole)
	}
	if err != nil {
		return nil, err
	}
	return out.complete(ctx, solutions, func() Provenance { return newProvenance(options.Workers, started) })
}

// complete simulates what the store lacks, and stores the results. Without a store it only simulates.
func (f *folder) complete(ctx context.Context, solutions [][]*solved, provenance func() Provenance) (*Results, error) {
	results := f.predictedResults(solutions)
	results.Replications = f.replications
	contests, err := f.simulateAll(ctx, f.options, solutions, results, f.store)
	if err != nil {
		return nil, err
	}
	var busy time.Duration
	for _, one := range contests {
		busy += one.busy
	}
	results.Provenance = provenance()
	if results.Provenance.BusySeconds = float64(busy.Milliseconds()) / 1000; f.store == nil {
		return results, nil
	}
	return results, f.finish(ctx, contests, results)
}
