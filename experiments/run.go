package experiments

import (
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/plansim/plansim/engine"
	"github.com/plansim/plansim/engine/montecarlo"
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
	// Out, if set, is the folder where Run stores the results.
	Out string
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
	return o
}

// Solve returns the plans and the predictions, without simulating.
func (e *Experiment) Solve(ctx context.Context, options Options) (*Results, error) {
	started, options := time.Now(), options.withDefaults()
	solutions, err := e.solveAll(ctx, options)
	if err != nil {
		return nil, err
	}
	results := e.predictedResults(solutions)
	results.Provenance = newProvenance(options.Workers, started)
	return results, nil
}

// Run solves each policy, simulates it and compares. If only storing the results fails,
// it returns them along with the error.
func (e *Experiment) Run(ctx context.Context, options Options) (*Results, error) {
	started, options := time.Now(), options.withDefaults()
	var out *folder
	if options.Out != "" {
		var err error
		if out, err = e.openFolder(options.Out); err != nil {
			return nil, err
		}
		defer out.close()
	}
	solutions, err := e.solveAll(ctx, options)
	if err != nil {
		return nil, err
	}
	results := e.predictedResults(solutions)
	results.Replications = e.replications
	if err := e.simulateAll(ctx, options, solutions, results, out); err != nil {
		return nil, err
	}
	results.Provenance = newProvenance(options.Workers, started)
	if out != nil {
		if err := out.finish(results); err != nil || options.Report == nil {
			return results, err
		}
		return results, options.Report(ctx, options.Out, results)
	}
	return results, nil
}

// A round is one replication of all the policies of one cell.
type round struct {
	values []float64 // by policy, then by metric
	rows   []byte    // for replications.csv; formatted here so that the workers share that work
	run    Replication
}

// simulateAll runs the cells as one job, so that a sweep of short runs keeps all cores busy.
func (e *Experiment) simulateAll(ctx context.Context, options Options, solutions [][]*solved, results *Results, out *folder) error {
	total, alpha := len(e.cells)*e.replications, alphaPerCheck(solutions)
	var tally *cellTally
	options.report(Simulating, 0, total)
	return montecarlo.Run(ctx, montecarlo.Job[round]{
		Replications: total,
		Workers:      options.Workers,
		MaxBatch:     max(1, e.replications/(4*options.Workers)), // the next cell may be far slower
		Replicate: func(ctx context.Context, sim *engine.Simulation, job int, r *round) error {
			i, number := job/e.replications, job%e.replications+1
			err := e.playRound(ctx, sim, i, number, solutions[i], r)
			if out != nil && err == nil {
				r.rows = out.layout.appendRows(r.rows[:0], i, number, r.values)
			}
			return err
		},
		Fold: func(job int, r *round) error {
			i, number := job/e.replications, job%e.replications+1
			if number == 1 {
				tally = newCellTally(e.cells[i].metrics, len(solutions[i]))
			}
			if tally.add(r.values); number == e.replications {
				tally.conclude(&results.Scenarios[i], solutions[i], alpha)
			}
			options.report(Simulating, job+1, total)
			if out != nil {
				return out.writeRows(r.rows)
			}
			return nil
		},
	})
}

func (e *Experiment) playRound(ctx context.Context, sim *engine.Simulation, cell, number int, policies []*solved, r *round) error {
	width := len(e.cells[cell].metrics)
	r.values = slices.Grow(r.values[:0], width*len(policies))[:width*len(policies)]
	for j, policy := range policies {
		sim.Reset()
		r.run.Sim, r.run.values = sim, r.values[j*width:(j+1)*width]
		if err := e.replicate(ctx, trial{cell, j, number}, policy, &r.run); err != nil {
			return err
		}
	}
	return nil
}
