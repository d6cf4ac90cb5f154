// Package runner turns points into replications, and replications into estimates. It knows no
// file and no folder: whoever has the points hands them over, and may give stores for finished work.
//
// Pass a sequence of points through [Runner.Solve] to [Runner.Simulate], which hold only the points
// in hand. [Runner.SolveAll] first solves all, as verdicts on predictions require.
//
// A round is one replication of all the policies of a point. Its values are laid out by policy,
// and then by metric, with NaN where there is none.
package runner

import (
	"runtime"

	"github.com/plansim/plansim/experiments/internal/protocol"
)

// A Stage is a part of the work that progress is told for.
type Stage string

// The stages, in order.
const (
	Solving    Stage = "solving"
	Simulating Stage = "simulating"
)

// Options say how to work. None of them changes a result.
type Options struct {
	// Workers is the number of cores to use. Zero means all.
	Workers int
	// Progress, if set, is called often and never twice at once.
	Progress func(stage Stage, done, total int)
	// Status, if set, is told what a solver is doing, from any goroutine.
	Status func(text string)
	// Previews has the recordings made that are only for a report.
	Previews bool
	// Launcher, if set, lets policies use programs.
	Launcher *protocol.Launcher
}

// A Runner does one piece of work at a time. It must be closed.
type Runner struct {
	options   Options
	resources resourcePool
}

// New returns a runner.
func New(options Options) *Runner {
	if options.Workers <= 0 {
		options.Workers = runtime.GOMAXPROCS(0)
	}
	if options.Progress == nil {
		options.Progress = func(Stage, int, int) {}
	}
	return &Runner{options: options}
}

// Workers is the number of cores that the runner uses.
func (r *Runner) Workers() int { return r.options.Workers }

// Close tears down what replications have set up with [PerWorker].
func (r *Runner) Close() error { return r.resources.close() }
