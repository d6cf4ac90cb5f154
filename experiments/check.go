package experiments

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/plansim/plansim/experiments/internal/spec"
)

// CheckOptions say how long [Check] may take.
type CheckOptions struct {
	// Within, if set, is about how long it may take. Half of that is for checking scenarios, and those of
	// a large sweep are taken in an order that reaches its corners and each of its values early.
	Within time.Duration
	// All has it check every scenario, however long that takes.
	All bool
	// Workers is the number of cores to estimate for. Zero means all.
	Workers int
	// External lets the trial start the programs that the file names. Without that there is none.
	External External
}

// Checked is what [Check] has found out about a file that has no fault, as far as it looked.
type Checked struct {
	Design   Design
	Warnings []Fault
	// Scenarios is how many were checked.
	Scenarios int
	// Cost is nil if the trial finished no scenario in its time.
	Cost *Cost
	// NeedsExternal says that there was no trial, since it would have started a program.
	NeedsExternal bool
}

// A Cost is a rough estimate of what a run takes, with the least replications that it can have.
type Cost struct {
	// Seconds are those of all workers together.
	Seconds float64
	// Memory is the peak of a run whose results are abridged, and Disk the size of its folder, in bytes.
	Memory, Disk float64
}

// Check is [Load] for a quick answer: it may stop before it has checked each scenario, and then tries
// out a few. If only that trial fails, it returns what it has found along with the error.
func Check(ctx context.Context, file string, options CheckOptions, overrides ...Override) (*Checked, error) {
	source, started := spec.Source{File: file, Overrides: overrides}, time.Now()
	if !options.All {
		source.Patience = options.Within / 2
	}
	e, err := load(source)
	if err != nil {
		return nil, err
	}
	checked := &Checked{Design: e.Design(), Warnings: e.Warnings(), Scenarios: e.spec.Checked}
	checked.NeedsExternal = e.spec.HasPrograms() && !options.External.Allow
	if checked.NeedsExternal {
		return checked, nil
	}
	trialCtx := ctx
	if options.Within > 0 {
		var cancel context.CancelFunc
		trialCtx, cancel = context.WithTimeout(ctx, max(options.Within-time.Since(started), options.Within/3))
		defer cancel()
	}
	checked.Cost, err = e.estimate(trialCtx, cmp.Or(options.Workers, runtime.GOMAXPROCS(0)), options.External)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return checked, nil
	}
	return checked, err
}
